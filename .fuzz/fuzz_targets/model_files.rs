//! Any text, read as a model file.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| denshark::fuzzing::model_file(bytes));
