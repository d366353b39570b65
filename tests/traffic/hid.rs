//! HID devices, which declare their reports when they are plugged in.

use super::{Action, Traffic, hex};

/// A joystick with the Zuiki controller's layout: 14 buttons, a hat, four axes and a byte of
/// padding.
pub const JOYSTICK: &str = "0501 0905 a101 1500 2501 7501 950e 0509 1901 290e 8102 9502 8101 \
    0501 2507 7504 9501 0939 8142 8101 26ff00 0930 0931 0932 0935 7508 9504 8102 9501 8101 c0";

/// A pad with report id 1: two signed 16-bit axes, eight buttons, and 58 vendor-defined bytes.
pub const PAD: &str = "0501 0905 a101 8501 0930 0931 160080 26ff7f 7510 9502 8102 \
    0509 1901 2908 1500 2501 7501 9508 8102 0600ff 0920 26ff00 7508 953a 8102 c0";

impl Traffic {
    /// Enumerates a device that has an interface for each of these endpoints and report
    /// descriptors.
    pub fn configure_hid(self, address: u8, ids: &str, interfaces: &[(u8, &str)]) -> Self {
        let length = 9 + 16 * interfaces.len();
        let mut configuration = format!("0902 {length:02x}00 {:02x} 0100a0fa", interfaces.len());
        for (number, (endpoint, _)) in interfaces.iter().enumerate() {
            configuration +=
                &format!("0904 {number:02x} 000103000000 0705 {endpoint:02x} 03400004");
        }
        let traffic = self
            .descriptor(address, ids)
            .control(
                address,
                &format!("80 06 0002 0000 {length:02x}00"),
                &configuration,
            )
            .control(address, "00 09 0100 0000 0000", "");
        (0..)
            .zip(interfaces)
            .fold(traffic, |traffic, (number, (_, descriptor))| {
                traffic
                    .control(address, &format!("21 0a 0000 {number:02x}00 0000"), "")
                    .report_descriptor(address, number, descriptor)
            })
    }

    pub fn report_descriptor(self, address: u8, interface: u8, descriptor: &str) -> Self {
        let data = hex(descriptor);
        let [low, high] = (data.len() as u16).to_le_bytes();
        self.act(
            address,
            Action::Control {
                setup: vec![0x81, 6, 0, 0x22, interface, 0, low, high],
                data,
            },
        )
    }

    pub fn on_endpoint(
        self,
        address: u8,
        endpoint: u8,
        payloads: impl IntoIterator<Item = Vec<u8>>,
    ) -> Self {
        payloads.into_iter().fold(self, |traffic, data| {
            traffic.act(address, Action::Interrupt { endpoint, data })
        })
    }
}
