//! Which devices are read, and with which model.

use crate::model::{Catalogue, Model};
use crate::usb::{DeviceAddress, Direction};

/// `--device` and `--model`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Selection {
    pub device: Option<DeviceAddress>,
    pub model: Option<&'static Model>,
    /// Whether a Taito product without a model is read as `raw`.
    pub unknown_as_raw: bool,
    /// If the capture was generated from a sequence, this is the only direction that it has.
    pub sequence_of: Option<Direction>,
}

impl Selection {
    pub fn is_everything(self) -> bool {
        self.device.is_none() && self.model.is_none()
    }

    pub fn includes(self, address: DeviceAddress, model: Option<&Model>) -> bool {
        self.device.is_none_or(|device| device == address)
            && self.model.is_none_or(|wanted| wanted.is_named_among(model))
    }

    pub fn with_unknown_as_raw(self) -> Self {
        Self {
            unknown_as_raw: true,
            ..self
        }
    }

    pub fn catalogue(self) -> Catalogue {
        Catalogue::with(self.model)
    }

    pub fn is_tableless(self) -> bool {
        self.model.is_some_and(Model::is_tableless)
    }

    /// The model that `--device` and `--model` together force on the device at this address.
    pub(super) fn forced(self, address: DeviceAddress) -> Option<&'static Model> {
        if self.device == Some(address) {
            self.model
        } else {
            None
        }
    }
}
