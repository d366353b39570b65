//! Hardware trouble, each kind with its own advice.

use super::guard::Forbidden;
use super::host::{Host, System};
use crate::model::Model;
use crate::usb::DeviceAddress;

/// Linux does not configure a device that wants more current than its hub can give.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error(
    "Linux has left the controller at {address} unconfigured; it wants {milliamps} mA, so it needs \
     a port of the computer or a powered hub"
)]
pub(crate) struct LackOfPower {
    pub(super) address: DeviceAddress,
    pub(super) milliamps: u16,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum DeviceError {
    #[error(
        "no USB subsystem is available ({0}); in a container, a virtual machine or WSL, \
         pass the USB bus through"
    )]
    NoSubsystem(rusb::Error),
    #[error("no controller is attached; plug one in, or add --wait to wait for it")]
    NoController,
    #[error("no attached device has the ids of {file} ({wanted}); {others}")]
    NoDeviceForFile {
        file: String,
        wanted: String,
        others: String,
    },
    #[error("no controller is attached at {0}; `denshark devices` lists those that are")]
    NotAtTarget(DeviceAddress),
    #[error("several controllers are attached ({0}); choose one with --target BUS.ADDRESS")]
    Several(String),
    #[error("this is for the {wanted}, but the controller at {address} is a {attached}; {advice}")]
    WrongModel {
        wanted: String,
        attached: String,
        address: DeviceAddress,
        advice: &'static str,
    },
    #[error("no permission to open the controller at {0}; {1}")]
    NoPermission(DeviceAddress, &'static str),
    #[error(
        "the controller at {0} is busy; close the game, emulator or other denshark that is using it"
    )]
    Busy(DeviceAddress),
    #[error("the controller at {0} cannot be opened: {1}")]
    NoDriver(DeviceAddress, &'static str),
    #[error(transparent)]
    Unpowered(LackOfPower),
    #[error("the device at {0} is a {1}, and denshark does not open keyboards, mice or hubs")]
    Forbidden(DeviceAddress, Forbidden),
    #[error("the device at {0} has no interrupt endpoint to read reports from")]
    NoInputEndpoint(DeviceAddress),
    #[error(
        "the device at {0} has no interrupt endpoint {1:#04x}, which the {2}'s outputs are sent to"
    )]
    NoOutputEndpoint(DeviceAddress, u8, &'static Model),
    #[error(
        "reading the controller at {0} ended in a panic, which is a bug in denshark; \
         please report it"
    )]
    ReaderPanicked(DeviceAddress),
    #[error("the controller at {0} was unplugged")]
    Unplugged(DeviceAddress),
    #[error("the controller at {0} failed ({1}); check its cable, and plug it in again")]
    Failed(DeviceAddress, rusb::Error),
    /// A replay could not go on. The text says why, and where it stopped.
    #[error("{0}")]
    Stopped(String),
}

impl DeviceError {
    /// Whether plugging in the right controller would end it.
    pub(super) fn is_absence(&self) -> bool {
        // In WSL, the USB subsystem appears only with the first device.
        matches!(
            self,
            Self::NoSubsystem(_)
                | Self::NoController
                | Self::NoDeviceForFile { .. }
                | Self::NotAtTarget(_)
                | Self::WrongModel { .. }
        )
    }

    /// What `--wait` waits for, if this is an absence.
    pub fn awaited(&self) -> String {
        match self {
            Self::WrongModel { wanted, .. } => format!("the {wanted} to be plugged in"),
            Self::NoDeviceForFile { wanted, .. } => {
                format!("a device with the model file's ids ({wanted})")
            }
            Self::NoSubsystem(_) => format!("a controller, though {self}"),
            _ => "a controller to be plugged in".to_owned(),
        }
    }

    /// `has_driver` says whether the system has a driver of its own for such a device, as for HID.
    pub(super) fn on_opening(
        address: DeviceAddress,
        error: rusb::Error,
        host: Host,
        has_driver: bool,
    ) -> Self {
        use rusb::Error::{Access, Busy, NoDevice, NotFound, NotSupported};
        match (error, host.system) {
            (Access, System::Linux) => Self::NoPermission(
                address,
                "install the rules that `denshark devices --udev-rules` prints, \
                 then plug it in again",
            ),
            (Access | Busy, System::MacOs) if has_driver && !host.is_root => Self::NoPermission(
                address,
                "the system's driver has it, so run denshark with sudo, \
                 and close any program that uses it",
            ),
            // macOS and Windows report another program's exclusive use as a lack of access.
            (Access | Busy, _) => Self::Busy(address),
            (NotSupported | NotFound, System::Windows) => Self::NoDriver(
                address,
                "it has no WinUSB driver; bind WinUSB to it with Zadig (zadig.akeo.ie)",
            ),
            (NotSupported | NotFound, _) => Self::NoDriver(
                address,
                "the system does not hand it over; plug it in again",
            ),
            (NoDevice, _) => Self::Unplugged(address),
            (other, _) => Self::Failed(address, other),
        }
    }

    /// The state that `devices` lists for a device with this trouble.
    pub(super) fn state(&self) -> &'static str {
        match self {
            Self::NoPermission(..) => "no-permission",
            Self::Busy(_) => "busy",
            Self::NoDriver(..) | Self::Unpowered(_) => "no-driver",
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
            DeviceError::on_opening(
                DeviceAddress::new(1, 2),
                rusb::Error::Access,
                Host {
                    system,
                    is_root: false,
                },
                has_driver,
            )
        };
        assert!(
            error(System::Linux, false)
                .to_string()
                .contains("--udev-rules")
        );
        assert!(error(System::MacOs, true).to_string().contains("sudo"));
        assert_eq!(
            [System::MacOs, System::Windows].map(|system| error(system, false).state()),
            ["busy"; 2]
        );
    }

    #[test]
    fn root_on_macos_can_take_a_hid_device_and_is_never_told_to_use_sudo() {
        let [user, root] = [false, true].map(|is_root| Host {
            system: System::MacOs,
            is_root,
        });
        assert_eq!(
            [user, root].map(|host| host.can_detach_driver(true)),
            [false, true]
        );
        assert!(!root.can_detach_driver(false));
        assert_eq!(
            DeviceError::on_opening(DeviceAddress::new(1, 2), rusb::Error::Access, root, true)
                .state(),
            "busy"
        );
    }
}
