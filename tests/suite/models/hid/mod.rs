//! `--model hid` reads a device by its report descriptor. `descriptors` has written ones, and
//! `generated` has fields of any width.

mod descriptors;
mod generated;

const HID: &str = "--device 1.3 --model hid";
