//! Devices that have a HID report descriptor.

use crate::traffic::Traffic;

pub const MOUSE: &str = "0501 0902 a101 0509 1901 2903 1500 2501 7501 9503 8102 9505 8101 \
    0501 0930 0931 1601f8 26ff07 750c 9502 8106 c0";

/// A device of no known maker at 1.3, with one interface.
pub fn device(descriptor: &str) -> Traffic {
    Traffic::new().configure_hid(3, "1209:0001", &[(0x81, descriptor)])
}
