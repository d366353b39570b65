//! A virtual device in umockdev, and the descriptors and traffic that the tests give it.

use std::fs;

use tempfile::NamedTempFile;

use crate::support::terminal::Terminal;
use crate::support::{Run, file, finish, shell};
use crate::traffic::container::Container;
use crate::traffic::{Action, Format, Traffic, hex};

pub const CONFIGURATION: &str = "09021900010100A0FA09040000010300000007058103080014";
pub const SHINKANSEN_DEVICE: &str = "12011001FF050008E40A0500020101020301";
pub const TYPE2_DEVICE: &str = "12011001FF040008E40A0400020101020301";
pub const OTHER_DEVICE: &str = "12011001FF00000809120100000101020301";
/// A HID interface with a report descriptor, and the endpoints 0x81 and 0x02.
const PRO_CONFIGURATION: &str =
    "090229000101008032 090400000203000000 092111010001220700 07058103080008 07050203080008";
pub const JOYSTICK: &str = "05 01 09 04 a1 01 c0";
/// Ctrl-S blocks every write to a terminal, until Ctrl-Q.
pub const FREEZE: &str = "\x13";
pub const THAW: &str = "\x11";
pub const CLEAR: &str = "00000000ffffffff";

/// A device at 1.2 that expects exactly some traffic.
pub struct Device {
    description: NamedTempFile,
    expected: NamedTempFile,
}

impl Device {
    /// A device descriptor alone gets a controller's configuration.
    pub fn new(device: &str, expected: &Traffic) -> Self {
        Self::playing(device, &expected.write(Format::Usbmon, Container::PCAP))
    }

    pub fn playing(device: &str, capture: &[u8]) -> Self {
        let descriptors = if device.len() > 36 {
            device.to_owned()
        } else {
            format!("{device}{CONFIGURATION}")
        };
        let descriptors = descriptors.replace(' ', "").to_uppercase();
        let description = format!(
            "P: /devices/usb1/1-1\nN: bus/usb/001/002={descriptors}\nE: DEVNAME=/dev/bus/usb/001/002\n\
         E: DEVTYPE=usb_device\nE: SUBSYSTEM=usb\nE: BUSNUM=001\nE: DEVNUM=002\nA: busnum=1\\n\nA: devnum=2\\n\n\
         A: speed=1.5\\n\nA: bConfigurationValue=1\\n\nH: descriptors={descriptors}\n"
        );
        Self {
            description: file(description.as_bytes()),
            expected: file(capture),
        }
    }

    /// The device as Linux leaves it behind a hub that has too little power.
    pub fn unconfigured(self) -> Self {
        let description = fs::read_to_string(&self.description).unwrap();
        let description = description.replace("bConfigurationValue=1\\n", "bConfigurationValue=");
        Self {
            description: file(description.as_bytes()),
            ..self
        }
    }

    /// A shell command that runs the program, which is `$0`, with the device attached.
    pub fn script(&self, words: &str) -> String {
        let [description, expected] =
            [&self.description, &self.expected].map(|file| file.path().display());
        format!(
            r#"umockdev-run -d {description} -p /sys/devices/usb1/1-1={expected} -- "$0" {words}"#
        )
    }

    /// Like [`Self::script`], for shell commands that share the one device.
    pub fn shell(&self, commands: &str) -> String {
        let quoted = commands.replace('\'', r"'\''");
        self.script("")
            .replace(r#""$0""#, &format!(r#"sh -c '{quoted}' "$0""#))
    }

    /// Runs shell commands in a terminal that may be frozen. umockdev's own messages are dropped,
    /// because writing them there would freeze the device too.
    pub fn terminal(&self, commands: &str) -> Terminal {
        Terminal::run(&(self.shell(&format!("exec 2>&1; {commands}")) + "2>/dev/null"))
    }
}

pub fn with_device(device: &str, expected: Traffic, words: &str) -> Run {
    let device = Device::new(device, &expected);
    finish(&mut shell(&device.script(words)), &[])
}

/// What a recording starts by reading.
pub fn described(traffic: Traffic, ids: &str) -> Traffic {
    traffic
        .descriptor(2, ids)
        .control(2, "80 06 0002 0000 ff00", CONFIGURATION)
}

pub fn pro() -> String {
    format!("1201000200000040DD330600000101020301{PRO_CONFIGURATION}")
}

pub fn described_pro() -> Traffic {
    Traffic::new()
        .descriptor(2, "33dd:0006")
        .control(2, "80 06 0002 0000 ff00", PRO_CONFIGURATION)
        .control(2, "81 06 0022 0000 0700", JOYSTICK)
}

pub fn lamp_reports(traffic: Traffic, reports: &[&str]) -> Traffic {
    reports.iter().fold(traffic, |traffic, data| {
        traffic.act(
            2,
            Action::Interrupt {
                endpoint: 0x02,
                data: hex(data),
            },
        )
    })
}

pub fn restored() -> Traffic {
    Traffic::new().panel(2, "0000800112003000")
}
