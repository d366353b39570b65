//! An open device.

use std::sync::Arc;
use std::thread;
use std::time::Duration;

use rusb::{Context, DeviceHandle};

use super::DeviceError;
use super::discovery::{Attached, attached_in};
use super::guard::forbidden_by_usage;
use super::host::Host;
use super::interfaces::{self, InterruptEndpoint, UsbInterface};
use crate::model::{Model, Origin, Request};
use crate::replay::{OutputTarget, SendError};
use crate::usb::configuration::HID_CLASS;
use crate::usb::{DeviceAddress, Endpoint, Setup, UsbId};

const TRANSFER_TIMEOUT: Duration = Duration::from_millis(500);
/// The system takes up to this long to drop an unplugged device from its list.
const UNPLUG_DELAY: Duration = Duration::from_millis(500);

/// Dropping it releases the interfaces, which ends any read and gives them back to their drivers.
pub(crate) struct Connection {
    pub address: DeviceAddress,
    pub id: UsbId,
    pub model: &'static Model,
    pub(super) handle: Arc<DeviceHandle<Context>>,
    /// The other devices with the same ids that were attached when this one was opened.
    pub(super) neighbours: Vec<DeviceAddress>,
    /// The interfaces that have been claimed.
    pub(super) interfaces: Vec<UsbInterface>,
    /// The report descriptors that were read to rule out a keyboard, each with its request.
    known_descriptors: Vec<(Setup, Vec<u8>)>,
}

impl Attached {
    /// Finds out whether it could be opened as this model, without taking it from a driver.
    pub(super) fn probe(&self, model: Option<&'static Model>) -> Result<(), DeviceError> {
        let (model, host) = (model.unwrap_or(Model::raw()), Host::current());
        let claim = || {
            let handle = self.device.open()?;
            for UsbInterface { number, .. } in self.interfaces_for(model)? {
                let has_driver = handle.kernel_driver_active(number) == Ok(true);
                if !(has_driver && host.can_detach_driver(has_system_driver(model))) {
                    handle.claim_interface(number)?;
                }
            }
            Ok(())
        };
        claim().map_err(|error| self.error(error, model))
    }

    fn interfaces_for(&self, model: &Model) -> rusb::Result<Vec<UsbInterface>> {
        Ok(interfaces::used_by(
            model,
            &UsbInterface::all(&self.device.config_descriptor(0)?),
        ))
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
        let (address, error) = (attached.address, |error| attached.error(error, model));
        let is_known_controller =
            model.origin == Origin::BuiltIn || attached.built_in_model().is_some();
        if let Some(kind) = attached.forbidden_kind().filter(|_| !is_known_controller) {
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
            let (request, is_hid) = (
                interface.report_descriptor_request(),
                interface.class == HID_CLASS,
            );
            connection.claim(interface).map_err(error)?;
            if is_hid && !is_known_controller {
                connection.refuse_keyboard_or_mouse(request)?;
            }
        }
        Ok(connection)
    }

    fn claim(&mut self, interface: UsbInterface) -> rusb::Result<()> {
        // Windows cannot detach a driver, and macOS only for root. If that matters, the claim fails.
        if self.handle.kernel_driver_active(interface.number) == Ok(true) {
            let _ = self.handle.set_auto_detach_kernel_driver(true);
        }
        self.handle
            .claim_interface(interface.number)
            .map(|()| self.interfaces.push(interface))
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

    /// What a model file is about to send, and to which device. A built-in model needs no such notice.
    pub fn disclosure(&self) -> Option<String> {
        Some(format!(
            "{} to the device {} at {}",
            self.model.disclosure()?,
            self.id,
            self.address
        ))
    }

    /// The endpoints to read reports from.
    pub(super) fn inputs(&self) -> impl Iterator<Item = &InterruptEndpoint> {
        self.interfaces.iter().flat_map(UsbInterface::inputs)
    }

    /// Whether a recording of it has to be read as `--device` with `--model` would read it. That
    /// holds for `raw`, and for an adapter that reports on another endpoint than its model does.
    pub(super) fn is_known_by_address_only(&self) -> bool {
        !self
            .inputs()
            .any(|input| interfaces::is_own(self.model, input.address))
    }

    /// The interfaces that declare a report descriptor.
    pub(super) fn hid_interfaces(&self) -> impl Iterator<Item = &UsbInterface> {
        self.interfaces
            .iter()
            .filter(|interface| interface.report_descriptor_bytes.is_some())
    }

    pub(super) fn descriptor(&self, request: Setup) -> rusb::Result<Vec<u8>> {
        if let Some((_, descriptor)) = self
            .known_descriptors
            .iter()
            .find(|(known, _)| *known == request)
        {
            return Ok(descriptor.clone());
        }
        let mut data = vec![0; request.length.into()];
        let Setup {
            request_type,
            request,
            value,
            index,
            ..
        } = request;
        let count = self.handle.read_control(
            request_type,
            request,
            value,
            index,
            &mut data,
            TRANSFER_TIMEOUT,
        )?;
        data.truncate(count);
        Ok(data)
    }

    /// Fails if the device lacks an endpoint that the model sends outputs to.
    pub(super) fn require_output_endpoints(&self) -> Result<(), DeviceError> {
        let mut wanted = self
            .model
            .sendable_streams()
            .filter_map(|stream| stream.output_endpoint());
        match wanted.find(|endpoint| !self.has_endpoint(*endpoint)) {
            Some(missing) => Err(DeviceError::NoOutputEndpoint(
                self.address,
                missing.0,
                self.model,
            )),
            None => Ok(()),
        }
    }

    fn has_endpoint(&self, address: Endpoint) -> bool {
        self.interfaces
            .iter()
            .flat_map(|interface| &interface.endpoints)
            .any(|own| own.address == address)
    }

    /// The devices that this connection's context knows. On Windows, a new context would ask each of them for
    /// its descriptors again. On Linux, the list changes only with udev's events, which a container may lack.
    pub(super) fn known_devices(&self) -> Result<Vec<Attached>, DeviceError> {
        attached_in(self.handle.context())
    }

    /// Explains an error from a transfer. This can take half a second.
    pub(super) fn error(&self, error: rusb::Error) -> DeviceError {
        if error == rusb::Error::NoDevice || self.was_just_unplugged() {
            DeviceError::Unplugged(self.address)
        } else {
            DeviceError::Failed(self.address, error)
        }
    }

    fn write_report(&self, endpoint: Endpoint, report: &[u8]) -> rusb::Result<usize> {
        let written = self
            .handle
            .write_interrupt(endpoint.0, report, TRANSFER_TIMEOUT);
        // Unlike endpoint 0, this one would refuse everything after a stall, the closing reset included.
        if written == Err(rusb::Error::Pipe) {
            let _ = self.handle.clear_halt(endpoint.0);
        }
        written
    }
}

impl From<rusb::Error> for SendError {
    fn from(error: rusb::Error) -> Self {
        match error {
            rusb::Error::Pipe => Self::Stall,
            rusb::Error::Timeout => Self::Timeout,
            rusb::Error::NoDevice => Self::Unplugged,
            other => Self::Other(other.to_string()),
        }
    }
}

impl OutputTarget for Connection {
    fn send(&self, output: &Request) -> Result<(), SendError> {
        let (endpoint, data) = (output.endpoint(), output.data());
        let written = match output.control_setup() {
            Some(Setup {
                request_type,
                request,
                value,
                index,
                ..
            }) => self.handle.write_control(
                request_type,
                request,
                value,
                index,
                data,
                TRANSFER_TIMEOUT,
            ),
            None if self.has_endpoint(endpoint) => self.write_report(endpoint, data),
            None => return Err(SendError::NoEndpoint(endpoint.0)),
        };
        match written {
            // For a HID device, libusb on Windows also counts the report id that it puts in front.
            Ok(count) if count >= data.len() => Ok(()),
            Ok(_) => Err(SendError::Short),
            Err(error) => Err(error.into()),
        }
    }

    fn is_unplugged(&self) -> bool {
        // The system answers this without asking the device, and needs no event to know that it has gone.
        self.handle.active_configuration() == Err(rusb::Error::NoDevice)
            || self
                .known_devices()
                .is_ok_and(|devices| devices.iter().all(|found| found.address != self.address))
    }

    fn was_just_unplugged(&self) -> bool {
        thread::sleep(UNPLUG_DELAY);
        self.is_unplugged()
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        // A reading thread may still hold the handle, so dropping the handle would not be enough.
        for interface in &self.interfaces {
            let _ = self.handle.release_interface(interface.number);
        }
    }
}
