//! Any bytes, read as a capture, a sequence, a model file and a HID device, must neither panic nor hang.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    denshark::fuzzing::capture(bytes);
    denshark::fuzzing::sequence(bytes);
    denshark::fuzzing::model_file(bytes);
    denshark::fuzzing::hid_device(bytes);
});
