//! Packets with the headers of usbmon, USBPcap and macOS.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| denshark::fuzzing::link_headers(bytes));
