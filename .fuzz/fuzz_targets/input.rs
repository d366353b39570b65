//! Any bytes, read as a capture and as a sequence, must neither panic nor hang.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    denshark::fuzzing::capture(bytes);
    denshark::fuzzing::sequence(bytes);
});
