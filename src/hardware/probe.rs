//! What `devices` lists.

use super::DeviceError;
use super::discovery::attached;
use crate::model::{Catalogue, Model};
use crate::usb::{DeviceAddress, UsbId};

/// An attached device, and whether it can be opened.
pub(crate) struct ProbedDevice {
    pub address: DeviceAddress,
    pub id: UsbId,
    pub model: Option<&'static Model>,
    pub may_be_controller: bool,
    pub trouble: Option<DeviceError>,
}

impl ProbedDevice {
    /// The state that `devices` lists.
    pub fn state(&self) -> &'static str {
        self.trouble.as_ref().map_or("ready", DeviceError::state)
    }
}

/// The devices that may be controllers. With `all`, it is every device but keyboards, mice and
/// hubs.
pub(crate) fn probe_devices(
    catalogue: Catalogue,
    all: bool,
) -> Result<Vec<ProbedDevice>, DeviceError> {
    let mut probed = Vec::new();
    for found in attached()? {
        let model = catalogue.models().find(|model| found.is(model));
        let may_be_controller = model.is_some() || found.may_be_controller();
        let is_listed = may_be_controller || (all && found.forbidden_kind().is_none());
        if is_listed {
            probed.push(ProbedDevice {
                address: found.address,
                id: found.id,
                model,
                may_be_controller,
                trouble: found.probe(model).err(),
            });
        }
    }
    Ok(probed)
}
