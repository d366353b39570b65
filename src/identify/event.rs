//! What this stage hands to the next.

use super::{Controller, DeviceId};
use crate::model::{Meaning, Update};
use crate::usb::UsbTransfer;

/// A transfer of a selected device, with its meaning.
pub(crate) struct Event<'a> {
    pub transfer: UsbTransfer<'a>,
    pub device: DeviceId,
    /// Whether the device had given its ids by the time that the transfer was passed on.
    pub has_descriptor: bool,
    /// `None` if the device is not a controller.
    pub controller: Option<Controller>,
    pub meaning: Meaning,
}

impl Event<'_> {
    /// The channel values that the transfer sets, if it is a controller's payload.
    #[inline]
    pub fn update(&self) -> Option<Update<'_>> {
        self.meaning
            .update(self.transfer.setup, &self.transfer.data)
    }
}
