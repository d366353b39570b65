//! Any text, read as a sequence or a log, and any container of packets.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| denshark::fuzzing::file(bytes));
