//! An open device.

use std::sync::Arc;
use std::thread;
use std::time::Duration;

use rusb::{Context, DeviceHandle};

use super::DeviceError;
use super::discovery::{Attached, attached_in};
use super::error::LackOfPower;
use super::interfaces::{self, InterruptEndpoint, UsbInterface};
use crate::model::{Model, Request};
use crate::replay::{OutputTarget, SendError};
use crate::text::Remark;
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
    pub(super) known_descriptors: Vec<(Setup, Vec<u8>)>,
    /// The device was configured although Linux had declined to.
    pub(super) lack_of_power: Option<LackOfPower>,
}

impl Connection {
    /// What a model file is about to send, and to which device. A built-in model needs no such
    /// notice.
    pub fn disclosure(&self) -> Option<String> {
        let sends = self.model.disclosure()?;
        Some(format!(
            "{sends} to the device {} at {}",
            self.id, self.address
        ))
    }

    pub fn power_warning(&self) -> Option<Remark> {
        let lack = self.lack_of_power?;
        Some(Remark::warning(format_args!(
            "{lack}; it may fail where it is now"
        )))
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

    pub(super) fn descriptor(&self, setup: Setup) -> rusb::Result<Vec<u8>> {
        for (known, descriptor) in &self.known_descriptors {
            if *known == setup {
                return Ok(descriptor.clone());
            }
        }
        let mut data = vec![0; setup.length.into()];
        let count = self.handle.read_control(
            setup.request_type,
            setup.request,
            setup.value,
            setup.index,
            &mut data,
            TRANSFER_TIMEOUT,
        )?;
        data.truncate(count);
        Ok(data)
    }

    /// Fails if the device lacks an endpoint that the model sends outputs to.
    pub(super) fn require_output_endpoints(&self) -> Result<(), DeviceError> {
        for stream in self.model.sendable_streams() {
            if let Some(endpoint) = stream.output_endpoint()
                && !self.has_endpoint(endpoint)
            {
                return Err(DeviceError::NoOutputEndpoint(
                    self.address,
                    endpoint.0,
                    self.model,
                ));
            }
        }
        Ok(())
    }

    fn has_endpoint(&self, address: Endpoint) -> bool {
        self.interfaces
            .iter()
            .flat_map(|interface| &interface.endpoints)
            .any(|own| own.address == address)
    }

    /// The devices that this connection's context knows. On Windows, a new context would ask each
    /// of them for its descriptors again. On Linux, the list changes only with udev's events, which
    /// a container may lack.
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
        // Unlike endpoint 0, this one would refuse everything after a stall, the closing reset
        // included.
        if written == Err(rusb::Error::Pipe) {
            let _ = self.handle.clear_halt(endpoint.0);
        }
        written
    }
}

/// Whether the system knows that the open device at this address has been unplugged.
pub(super) fn has_gone(handle: &DeviceHandle<Context>, address: DeviceAddress) -> bool {
    // The system answers this without asking the device, and needs no event to know that it has
    // gone.
    if handle.active_configuration() == Err(rusb::Error::NoDevice) {
        return true;
    }
    let is_missing = |devices: Vec<Attached>| devices.iter().all(|found| found.address != address);
    attached_in(handle.context()).is_ok_and(is_missing)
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
        let endpoint = output.endpoint();
        let data = output.data();
        let written = match output.control_setup() {
            Some(setup) => self.handle.write_control(
                setup.request_type,
                setup.request,
                setup.value,
                setup.index,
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
        has_gone(&self.handle, self.address)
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
