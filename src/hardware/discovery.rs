//! Lists the attached devices.

use rusb::{Context, UsbContext, Version};

use super::DeviceError;
use super::guard::{Forbidden, forbidden_by_class};
use crate::model::{Catalogue, Model, TaitoProduct};
use crate::text::joined;
use crate::usb::{DeviceAddress, StatedIds, UsbId};

#[derive(Clone)]
pub(super) struct Attached {
    pub address: DeviceAddress,
    pub id: UsbId,
    release: Version,
    pub device: rusb::Device<Context>,
}

/// Every USB device, in order of address.
pub(super) fn attached() -> Result<Vec<Attached>, DeviceError> {
    // rusb's global context would panic where libusb cannot start.
    attached_in(&Context::new().map_err(DeviceError::NoSubsystem)?)
}

pub(super) fn attached_in(context: &Context) -> Result<Vec<Attached>, DeviceError> {
    let devices = context.devices().map_err(DeviceError::NoSubsystem)?;
    let describe = |device: rusb::Device<Context>| {
        let descriptor = device.device_descriptor().ok()?;
        let id = UsbId {
            vendor: descriptor.vendor_id(),
            product: descriptor.product_id(),
        };
        let address = DeviceAddress::new(device.bus_number().into(), device.address().into());
        Some(Attached {
            address,
            id,
            release: descriptor.device_version(),
            device,
        })
    };
    let mut attached: Vec<_> = devices.iter().filter_map(describe).collect();
    attached.sort_by_key(|found| found.address);
    Ok(attached)
}

impl Attached {
    /// Whether the device has a model's ids.
    pub fn is(&self, model: &Model) -> bool {
        model.ids.iter().filter(|own| own.id == self.id).any(|own| {
            // rusb gives bcdDevice only as a decimal version, and 0a00 is not one, so both are
            // converted.
            let release = own
                .release
                .filter(|release| Version::from_bcd(*release) == self.release);
            let stated_ids = StatedIds {
                id: self.id,
                release,
            };
            // Reading the product string means opening the device, so it is done only if needed.
            let product = if own.product.is_some() {
                self.product()
            } else {
                None
            };
            model.matches(stated_ids, product.as_deref())
        })
    }

    pub fn built_in_model(&self) -> Option<&'static Model> {
        Model::all().iter().copied().find(|model| self.is(model))
    }

    /// Whether the device is a built-in model, or a Taito product that may be a controller.
    pub fn may_be_controller(&self) -> bool {
        TaitoProduct::may_be_controller(self.id) || self.built_in_model().is_some()
    }

    /// Whether the device can be seen to be a keyboard, mouse or hub without opening it.
    pub fn forbidden_kind(&self) -> Option<Forbidden> {
        let device_class = self.device.device_descriptor().ok()?.class_code();
        let configuration = self.device.config_descriptor(0).ok()?;
        forbidden_by_class(device_class, &configuration)
    }

    fn product(&self) -> Option<String> {
        let handle = self.device.open().ok()?;
        let descriptor = self.device.device_descriptor().ok()?;
        handle.read_product_string_ascii(&descriptor).ok()
    }
}

/// Rules that give whoever is logged in at the machine access to every model.
pub(crate) fn udev_rules(catalogue: Catalogue) -> String {
    let mut ids: Vec<_> = catalogue
        .models()
        .flat_map(|model| model.ids)
        .map(|own| own.id)
        .collect();
    ids.push(TaitoProduct::DYC_288);
    ids.dedup();
    let rule = |UsbId { vendor, product }| {
        format!(
            r#"SUBSYSTEM=="usb", ATTR{{idVendor}}=="{vendor:04x}", ATTR{{idProduct}}=="{product:04x}", MODE="0660", TAG+="uaccess""#
        )
    };
    format!(
        "# Densha de GO! controllers. Install with:\n\
         #   denshark devices --udev-rules | sudo tee /etc/udev/rules.d/70-denshark.rules\n\
         #   sudo udevadm control --reload\n\
         # and then plug the controller in again.\n{}\n",
        joined(ids.into_iter().map(rule), "\n")
    )
}
