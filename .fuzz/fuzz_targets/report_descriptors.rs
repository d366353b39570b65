//! A HID report descriptor, and reports for it.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| denshark::fuzzing::report_descriptor(bytes));
