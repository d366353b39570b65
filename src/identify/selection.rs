//! Which devices are read, and as what.

use crate::model::Model;
use crate::usb::DeviceAddress;

/// `--device` and `--model`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Selection {
    pub device: Option<DeviceAddress>,
    pub model: Option<&'static Model>,
}

impl Selection {
    pub fn is_everything(self) -> bool {
        self.device.is_none() && self.model.is_none()
    }

    pub fn includes(self, address: DeviceAddress, model: Option<&Model>) -> bool {
        self.device.is_none_or(|device| device == address)
            && self.model.is_none_or(|wanted| model == Some(wanted))
    }

    pub(super) fn forced(self, address: DeviceAddress) -> Option<&'static Model> {
        self.model.filter(|_| self.device == Some(address))
    }
}
