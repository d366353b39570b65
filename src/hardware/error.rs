//! Hardware trouble, each kind with its own advice.

use crate::usb::DeviceAddress;

/// The systems differ in what libusb's errors mean, and in what helps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum System {
    Linux,
    MacOs,
    Windows,
}

impl System {
    pub const CURRENT: Self = if cfg!(windows) {
        Self::Windows
    } else if cfg!(target_os = "macos") {
        Self::MacOs
    } else {
        Self::Linux
    };
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error(
        "no USB subsystem is available ({0}); in a container, a virtual machine or WSL, pass the USB bus through"
    )]
    NoSubsystem(rusb::Error),
    #[error("no controller is attached; plug one in, or add --wait to wait for it")]
    NoController,
    #[error("no controller is attached at {0}; `denshark devices` lists those that are")]
    NotAtTarget(DeviceAddress),
    #[error("several controllers are attached ({0}); choose one with --target BUS.ADDRESS")]
    Several(String),
    #[error("this is for the {wanted}, but the controller at {address} is a {attached}; {advice}")]
    WrongModel { wanted: String, attached: String, address: DeviceAddress, advice: &'static str },
    #[error("no permission to open the controller at {0}; {1}")]
    NoPermission(DeviceAddress, &'static str),
    #[error("the controller at {0} is busy; close the game, emulator or other denshark that is using it")]
    Busy(DeviceAddress),
    #[error("the controller at {0} cannot be opened: {1}")]
    NoDriver(DeviceAddress, &'static str),
    #[error("the device at {0} is a {1}, and denshark does not open keyboards, mice or hubs")]
    Forbidden(DeviceAddress, &'static str),
    #[error("the device at {0} has no interrupt endpoint to read reports from")]
    NoEndpoint(DeviceAddress),
    #[error("the controller at {0} was unplugged")]
    Unplugged(DeviceAddress),
    #[error("the controller at {0} failed ({1}); check its cable, and plug it in again")]
    Failed(DeviceAddress, rusb::Error),
    /// A replay that could not go on, in words that say where it stopped.
    #[error("{0}")]
    Stopped(String),
}

impl Error {
    /// `has_driver` says whether the system has a driver of its own for such a device, as for HID.
    pub(super) fn on_opening(
        address: DeviceAddress,
        error: rusb::Error,
        system: System,
        has_driver: bool,
    ) -> Self {
        use rusb::Error::{Access, Busy, NoDevice, NotFound, NotSupported};
        match (error, system) {
            (Access, System::Linux) => Self::NoPermission(
                address,
                "install the rules that `denshark devices --udev-rules` prints, then plug it in again",
            ),
            (Access | Busy, System::MacOs) if has_driver => Self::NoPermission(
                address,
                "the system's driver has it, so run denshark with sudo, and close any program that uses it",
            ),
            // These two report another program's exclusive use as a lack of access.
            (Access | Busy, _) => Self::Busy(address),
            (NotSupported | NotFound, System::Windows) => Self::NoDriver(
                address,
                "it has no WinUSB driver; bind WinUSB to it with Zadig (zadig.akeo.ie)",
            ),
            (NotSupported | NotFound, _) => {
                Self::NoDriver(address, "the system does not hand it over; plug it in again")
            }
            (NoDevice, _) => Self::Unplugged(address),
            (other, _) => Self::Failed(address, other),
        }
    }

    /// A word or two, for a table or a script.
    pub fn state(&self) -> &'static str {
        match self {
            Self::NoPermission(..) => "no-permission",
            Self::Busy(_) => "busy",
            Self::NoDriver(..) => "no-driver",
            _ => "error",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lack_of_access_gets_each_systems_own_advice() {
        let error = |system, has_driver| {
            Error::on_opening(DeviceAddress::new(1, 2), rusb::Error::Access, system, has_driver)
        };
        assert!(error(System::Linux, false).to_string().contains("--udev-rules"));
        assert!(error(System::MacOs, true).to_string().contains("sudo"));
        assert_eq!([System::MacOs, System::Windows].map(|system| error(system, false).state()), ["busy"; 2]);
    }
}
