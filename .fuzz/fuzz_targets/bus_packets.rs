//! The packets on a bus, as a sniffer gives them.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| denshark::fuzzing::bus_packets(bytes));
