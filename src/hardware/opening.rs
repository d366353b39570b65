//! Opens an attached device as one model, and claims its interfaces.

use std::sync::Arc;

use super::discovery::Attached;
use super::guard::forbidden_by_usage;
use super::host::Host;
use super::interfaces::{self, UsbInterface};
use super::{Connection, DeviceError};
use crate::model::{Model, Origin};
use crate::usb::Setup;
use crate::usb::configuration::HID_CLASS;

impl Attached {
    /// Finds out whether it could be opened as this model, without taking it from a driver.
    pub(super) fn probe(&self, model: Option<&'static Model>) -> Result<(), DeviceError> {
        let model = model.unwrap_or(Model::raw());
        let error = |error| self.error(error, model);
        let can_detach = Host::current().can_detach_driver(has_system_driver(model));
        let handle = self.device.open().map_err(error)?;
        for UsbInterface { number, .. } in self.interfaces_for(model).map_err(error)? {
            let has_driver = handle.kernel_driver_active(number) == Ok(true);
            if !(has_driver && can_detach) {
                handle.claim_interface(number).map_err(error)?;
            }
        }
        Ok(())
    }

    fn interfaces_for(&self, model: &Model) -> rusb::Result<Vec<UsbInterface>> {
        let all = UsbInterface::all(&self.device.config_descriptor(0)?);
        Ok(interfaces::used_by(model, &all))
    }

    fn error(&self, error: rusb::Error, model: &Model) -> DeviceError {
        DeviceError::on_opening(
            self.address,
            error,
            Host::current(),
            has_system_driver(model),
        )
    }
}

/// Whether the system may have a driver of its own for such a device, as it has for HID.
fn has_system_driver(model: &Model) -> bool {
    model.is_hid || model.is_tableless()
}

impl Connection {
    /// `all` is every device that is attached now.
    pub(super) fn open(
        attached: &Attached,
        model: &'static Model,
        all: &[Attached],
    ) -> Result<Self, DeviceError> {
        let address = attached.address;
        let error = |error| attached.error(error, model);
        let is_known_controller =
            model.origin == Origin::BuiltIn || attached.built_in_model().is_some();
        if !is_known_controller && let Some(kind) = attached.forbidden_kind() {
            return Err(DeviceError::Forbidden(address, kind));
        }
        let configuration = attached.device.config_descriptor(0).map_err(error)?;
        let handle = Arc::new(attached.device.open().map_err(error)?);
        // With no driver for the device, macOS leaves it unconfigured.
        if handle.active_configuration() == Ok(0) {
            handle
                .set_active_configuration(configuration.number())
                .map_err(error)?;
        }
        let neighbours = all
            .iter()
            .filter(|other| other.id == attached.id && other.address != address)
            .map(|other| other.address)
            .collect();
        let mut connection = Self {
            address,
            id: attached.id,
            model,
            handle,
            neighbours,
            interfaces: Vec::new(),
            known_descriptors: Vec::new(),
        };
        for interface in attached.interfaces_for(model).map_err(error)? {
            connection.claim(&interface).map_err(error)?;
            if interface.class == HID_CLASS && !is_known_controller {
                connection.refuse_keyboard_or_mouse(interface.report_descriptor_request())?;
            }
        }
        Ok(connection)
    }

    fn claim(&mut self, interface: &UsbInterface) -> rusb::Result<()> {
        // Windows cannot detach a driver, and macOS only for root. If that matters, the claim fails.
        if self.handle.kernel_driver_active(interface.number) == Ok(true) {
            let _ = self.handle.set_auto_detach_kernel_driver(true);
        }
        self.handle.claim_interface(interface.number)?;
        self.interfaces.push(interface.clone());
        Ok(())
    }

    /// A device without a report descriptor passes: Taito's controllers have the HID class and none.
    fn refuse_keyboard_or_mouse(&mut self, request: Setup) -> Result<(), DeviceError> {
        let Ok(descriptor) = self.descriptor(request) else {
            return Ok(());
        };
        if let Some(kind) = forbidden_by_usage(&descriptor) {
            return Err(DeviceError::Forbidden(self.address, kind));
        }
        self.known_descriptors.push((request, descriptor));
        Ok(())
    }
}
