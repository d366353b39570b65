//! The names that the specifications give to control requests.

use super::Setup;
use super::setup::GET_DESCRIPTOR;

impl Setup {
    /// The request's name, or else its kind, such as `vendor request`.
    pub(crate) fn name(self) -> &'static str {
        match self.specified_name() {
            Some(name) => name,
            None if self.is_standard() => "standard request",
            None if self.is_class() => "class request",
            None if self.is_vendor() => "vendor request",
            None => "request of a reserved type",
        }
    }

    /// `None` for a request that neither the USB nor the HID specification defines.
    pub(crate) fn specified_name(self) -> Option<&'static str> {
        if self.is_standard() {
            return if self.request == GET_DESCRIPTOR {
                Some(self.descriptor_read())
            } else {
                standard(self.request)
            };
        }
        Some(match (self.request_type, self.request) {
            // HID 1.11, section 7.2.
            (0xa1, 0x01) => "GET_REPORT",
            (0xa1, 0x02) => "GET_IDLE",
            (0xa1, 0x03) => "GET_PROTOCOL",
            (0x21, 0x09) => "SET_REPORT",
            (0x21, 0x0a) => "SET_IDLE",
            (0x21, 0x0b) => "SET_PROTOCOL",
            // USB 2.0, section 11.24.2.
            (0xa0, 0x00) => "GET_STATUS hub",
            (0xa3, 0x00) => "GET_STATUS port",
            (0x20, 0x01) => "CLEAR_FEATURE hub",
            (0x23, 0x01) => "CLEAR_FEATURE port",
            (0x20, 0x03) => "SET_FEATURE hub",
            (0x23, 0x03) => "SET_FEATURE port",
            (0xa0, GET_DESCRIPTOR) => "GET_DESCRIPTOR hub",
            (0x23, 0x08) => "CLEAR_TT_BUFFER",
            (0x23, 0x09) => "RESET_TT",
            _ => return None,
        })
    }

    /// USB 2.0, table 9-5, and HID 1.11, section 7.1.
    fn descriptor_read(self) -> &'static str {
        let [descriptor_type, _index] = self.value.to_be_bytes();
        match descriptor_type {
            0x01 => "GET_DESCRIPTOR device",
            0x02 => "GET_DESCRIPTOR configuration",
            0x03 => "GET_DESCRIPTOR string",
            0x06 => "GET_DESCRIPTOR device qualifier",
            0x07 => "GET_DESCRIPTOR other speed configuration",
            0x0f => "GET_DESCRIPTOR BOS",
            0x21 => "GET_DESCRIPTOR HID",
            0x22 => "GET_DESCRIPTOR report",
            0x23 => "GET_DESCRIPTOR physical",
            _ => "GET_DESCRIPTOR",
        }
    }
}

/// USB 2.0, table 9-4.
fn standard(request: u8) -> Option<&'static str> {
    Some(match request {
        0 => "GET_STATUS",
        1 => "CLEAR_FEATURE",
        3 => "SET_FEATURE",
        5 => "SET_ADDRESS",
        7 => "SET_DESCRIPTOR",
        8 => "GET_CONFIGURATION",
        9 => "SET_CONFIGURATION",
        10 => "GET_INTERFACE",
        11 => "SET_INTERFACE",
        12 => "SYNCH_FRAME",
        _ => return None,
    })
}
