//! Opens an attached device as one model, and claims its interfaces.

use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use super::discovery::Attached;
use super::error::LackOfPower;
use super::guard::forbidden_by_usage;
use super::host::{Host, System};
use super::interfaces::{self, UsbInterface};
use super::{Connection, DeviceError};
use crate::model::{Model, Origin};
use crate::usb::Setup;
use crate::usb::configuration::HID_CLASS;

const UNCONFIGURED: u8 = 0;
/// What a hub without its own power gives to each port.
const BUS_POWERED_PORT_MILLIAMPS: u16 = 100;
/// macOS makes the interfaces up to this long after the configuration has been set.
const INTERFACE_DELAY: Duration = Duration::from_secs(2);
const CLAIM_INTERVAL: Duration = Duration::from_millis(50);

impl Attached {
    /// Finds out whether it could be opened as this model, without taking it from a driver.
    pub(super) fn probe(&self, model: Option<&'static Model>) -> Result<(), DeviceError> {
        let model = model.unwrap_or(Model::raw());
        let error = |error| self.error(error, model);
        let can_detach = Host::current().can_detach_driver(has_system_driver(model));
        let handle = self.device.open().map_err(error)?;
        if handle.active_configuration() == Ok(UNCONFIGURED) {
            // Opening would configure it. Until then, it has no interface to claim.
            return match self.lack_of_power() {
                Some(lack) => Err(DeviceError::Unpowered(lack)),
                None => Ok(()),
            };
        }
        for UsbInterface { number, .. } in self.interfaces_for(model).map_err(error)? {
            let has_driver = handle.kernel_driver_active(number) == Ok(true);
            if !(has_driver && can_detach) {
                handle.claim_interface(number).map_err(error)?;
            }
        }
        Ok(())
    }

    /// The likely cause, for a device that is unconfigured.
    fn lack_of_power(&self) -> Option<LackOfPower> {
        let milliamps = self.device.config_descriptor(0).ok()?.max_power();
        let is_likely = System::CURRENT == System::Linux && milliamps > BUS_POWERED_PORT_MILLIAMPS;
        is_likely.then_some(LackOfPower {
            address: self.address,
            milliamps,
        })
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
        let was_unconfigured = handle.active_configuration() == Ok(UNCONFIGURED);
        let mut lack_of_power = None;
        let mut patience = Duration::ZERO;
        if was_unconfigured {
            lack_of_power = attached.lack_of_power();
            patience = INTERFACE_DELAY;
            handle
                .set_active_configuration(configuration.number())
                .map_err(|cause| {
                    lack_of_power.map_or_else(|| error(cause), DeviceError::Unpowered)
                })?;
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
            lack_of_power,
        };
        for interface in attached.interfaces_for(model).map_err(error)? {
            retry_for(patience, || connection.claim(&interface)).map_err(error)?;
            if interface.class == HID_CLASS && !is_known_controller {
                connection.refuse_keyboard_or_mouse(interface.report_descriptor_request())?;
            }
        }
        Ok(connection)
    }

    fn claim(&mut self, interface: &UsbInterface) -> rusb::Result<()> {
        // Windows cannot detach a driver, and macOS only for root. If that matters, the claim
        // fails.
        if self.handle.kernel_driver_active(interface.number) == Ok(true) {
            let _ = self.handle.set_auto_detach_kernel_driver(true);
        }
        self.handle.claim_interface(interface.number)?;
        self.interfaces.push(interface.clone());
        Ok(())
    }

    /// A device without a report descriptor passes: Taito's controllers have the HID class and
    /// none.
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

/// Tries until the attempt succeeds, the device has gone, or the time is up.
fn retry_for(
    patience: Duration,
    mut attempt: impl FnMut() -> rusb::Result<()>,
) -> rusb::Result<()> {
    let started = Instant::now();
    loop {
        let result = attempt();
        let is_final = matches!(result, Ok(()) | Err(rusb::Error::NoDevice));
        if is_final || started.elapsed() >= patience {
            return result;
        }
        thread::sleep(CLAIM_INTERVAL);
    }
}

#[cfg(test)]
mod tests {
    use rusb::Error::{NoDevice, NotFound};

    use super::*;

    #[test]
    fn a_claim_is_retried_until_the_interface_is_there_or_the_device_is_not() {
        let claim = |patience, results: &[rusb::Result<()>]| {
            let mut results = results.iter();
            retry_for(patience, || *results.next().unwrap())
        };
        let patience = Duration::from_secs(60);
        assert_eq!(
            claim(patience, &[Err(NotFound), Err(NotFound), Ok(())]),
            Ok(())
        );
        assert_eq!(
            claim(patience, &[Err(NotFound), Err(NoDevice)]),
            Err(NoDevice)
        );
        assert_eq!(claim(Duration::ZERO, &[Err(NotFound)]), Err(NotFound));
    }
}
