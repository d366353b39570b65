//! Whether a device is there, and the moments at which that changes.

use super::DeviceId;
use crate::usb::Stamp;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Presence {
    #[default]
    Attached,
    Gone,
}

/// A device was unplugged, or it answered again after it had seemed to be.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PresenceChange {
    pub device: DeviceId,
    /// What the device is from here on.
    pub presence: Presence,
    pub stamp: Stamp,
}
