//! Hardware trouble, each kind with its own advice.

use crate::model::Model;
use crate::usb::DeviceAddress;

#[cfg(target_os = "linux")]
const PERMISSION_ADVICE: &str =
    "install the rules that `denshark devices --udev-rules` prints, then plug it in again";
#[cfg(not(target_os = "linux"))]
const PERMISSION_ADVICE: &str = "close any program that uses it, such as an emulator or a virtual machine";

#[cfg(windows)]
const DRIVER_ADVICE: &str = "it has no WinUSB driver; bind WinUSB to it with Zadig (zadig.akeo.ie)";
#[cfg(not(windows))]
const DRIVER_ADVICE: &str = "the system does not hand it over; plug it in again";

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
    WrongModel { wanted: String, attached: &'static Model, address: DeviceAddress, advice: &'static str },
    #[error("no permission to open the controller at {0}; {PERMISSION_ADVICE}")]
    NoPermission(DeviceAddress),
    #[error("the controller at {0} is busy; close the game, emulator or other denshark that is using it")]
    Busy(DeviceAddress),
    #[error("the controller at {0} cannot be opened: {DRIVER_ADVICE}")]
    NoDriver(DeviceAddress),
    #[error("the controller at {0} was unplugged")]
    Unplugged(DeviceAddress),
    #[error("the controller at {0} failed ({1}); check its cable, and plug it in again")]
    Failed(DeviceAddress, rusb::Error),
    /// A replay that could not go on, in words that say where it stopped.
    #[error("{0}")]
    Stopped(String),
}

impl Error {
    pub(super) fn new(address: DeviceAddress, error: rusb::Error) -> Self {
        match error {
            rusb::Error::Access => Self::NoPermission(address),
            rusb::Error::Busy => Self::Busy(address),
            rusb::Error::NotSupported | rusb::Error::NotFound => Self::NoDriver(address),
            rusb::Error::NoDevice => Self::Unplugged(address),
            other => Self::Failed(address, other),
        }
    }

    /// A word or two, for a table or a script.
    pub fn state(&self) -> &'static str {
        match self {
            Self::NoPermission(_) => "no-permission",
            Self::Busy(_) => "busy",
            Self::NoDriver(_) => "no-driver",
            _ => "error",
        }
    }
}
