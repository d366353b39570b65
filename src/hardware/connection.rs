//! An open device.

use std::sync::Arc;
use std::thread;
use std::time::Duration;

use rusb::{Context, DeviceHandle, TransferType};

use super::error::System;
use super::guard::{HID_CLASS, forbidden_by_class, forbidden_by_usage};
use super::{Attached, Error, attached};
use crate::model::{Carrier, Model, Origin, Request};
use crate::replay::{Port, SendError};
use crate::usb::{DeviceAddress, Endpoint, Flow, Setup, UsbId};

const FIRST_INTERFACE: u8 = 0;
const CONTROL_TIMEOUT: Duration = Duration::from_millis(500);
/// The system takes up to this long to drop an unplugged device from its list.
const UNPLUG_DELAY: Duration = Duration::from_millis(500);
const HID_REPORT_DESCRIPTOR: u8 = 0x22;

/// An interrupt IN endpoint.
#[derive(Clone, Copy, Debug)]
pub(super) struct InputEndpoint {
    pub address: Endpoint,
    /// Asking for more than this would join two full reports into one.
    pub packet_bytes: usize,
}

/// Dropping it releases the interfaces, which ends any read and gives them back to their drivers.
pub(crate) struct Connection {
    pub address: DeviceAddress,
    pub id: UsbId,
    pub model: &'static Model,
    pub(super) endpoints: Vec<InputEndpoint>,
    pub(super) handle: Arc<DeviceHandle<Context>>,
    interfaces: Vec<u8>,
}

impl Attached {
    /// Whether it could be opened, found out without taking it from a driver.
    pub fn probe(&self) -> Result<(), Error> {
        let claim = || {
            let handle = self.device.open()?;
            // Only on Linux does this mean a driver that gives way. On macOS it is any other user.
            if System::CURRENT == System::Linux && handle.kernel_driver_active(FIRST_INTERFACE) == Ok(true) {
                Ok(())
            } else {
                handle.claim_interface(FIRST_INTERFACE)
            }
        };
        claim().map_err(|error| self.error(error, self.built_in_model()))
    }

    /// `keyboard`, `mouse` or `hub`, if that shows without opening it.
    pub fn forbidden_kind(&self) -> Option<&'static str> {
        forbidden_by_class(
            self.device.device_descriptor().ok()?.class_code(),
            &self.device.config_descriptor(0).ok()?,
        )
    }

    fn error(&self, error: rusb::Error, model: Option<&Model>) -> Error {
        let has_driver = model.is_none_or(|model| model.is_hid || model.is_raw());
        Error::on_opening(self.address, error, System::CURRENT, has_driver)
    }
}

impl Connection {
    pub(super) fn open(attached: &Attached, model: &'static Model) -> Result<Self, Error> {
        let (address, error) = (attached.address, |error| attached.error(error, Some(model)));
        let is_vetted = model.origin == Origin::BuiltIn || attached.built_in_model().is_some();
        if let Some(kind) = attached.forbidden_kind().filter(|_| !is_vetted) {
            return Err(Error::Forbidden(address, kind));
        }
        let configuration = attached.device.config_descriptor(0).map_err(error)?;
        let handle = Arc::new(attached.device.open().map_err(error)?);
        let mut connection =
            Self { address, id: attached.id, model, endpoints: Vec::new(), handle, interfaces: Vec::new() };
        // With no driver for the device, macOS leaves it unconfigured.
        if connection.handle.active_configuration() == Ok(0) {
            connection.handle.set_active_configuration(configuration.number()).map_err(error)?;
        }
        for interface in configuration.interfaces().filter_map(|interface| interface.descriptors().next()) {
            let is_wanted = |endpoint: &InputEndpoint| {
                endpoint.address.flow() == Flow::In
                    && (model.is_raw()
                        || model
                            .streams
                            .iter()
                            .any(|stream| stream.carrier == Carrier::Endpoint(endpoint.address)))
            };
            let endpoints: Vec<_> = interface
                .endpoint_descriptors()
                .filter(|endpoint| endpoint.transfer_type() == TransferType::Interrupt)
                .map(|endpoint| InputEndpoint {
                    address: Endpoint(endpoint.address()),
                    packet_bytes: (endpoint.max_packet_size() & 0x7ff).into(),
                })
                .filter(is_wanted)
                .collect();
            let number = interface.interface_number();
            if endpoints.is_empty() && (number != FIRST_INTERFACE || model.is_raw()) {
                continue;
            }
            connection.claim(number).map_err(error)?;
            connection.endpoints.extend(endpoints);
            if !is_vetted
                && interface.class_code() == HID_CLASS
                && let Some(kind) = connection.forbidden_usage(number)
            {
                return Err(Error::Forbidden(address, kind));
            }
        }
        Ok(connection)
    }

    fn claim(&mut self, interface: u8) -> rusb::Result<()> {
        // Windows cannot detach a driver and macOS needs privileges; claiming tells if it mattered.
        if self.handle.kernel_driver_active(interface) == Ok(true) {
            let _ = self.handle.set_auto_detach_kernel_driver(true);
        }
        self.handle.claim_interface(interface).map(|()| self.interfaces.push(interface))
    }

    /// Taito's controllers have the HID class and no report descriptor, so having none is no fault.
    fn forbidden_usage(&self, interface: u8) -> Option<&'static str> {
        let request = Setup {
            request_type: 0x81,
            index: interface.into(),
            ..Setup::get_descriptor(HID_REPORT_DESCRIPTOR, 4096)
        };
        forbidden_by_usage(&self.descriptor(request).ok()?)
    }

    pub(super) fn descriptor(&self, request: Setup) -> rusb::Result<Vec<u8>> {
        let mut data = vec![0; request.length.into()];
        let Setup { request_type, request, value, index, .. } = request;
        let count =
            self.handle.read_control(request_type, request, value, index, &mut data, CONTROL_TIMEOUT)?;
        data.truncate(count);
        Ok(data)
    }

    /// What went wrong with an open device.
    pub(super) fn error(&self, error: rusb::Error) -> Error {
        match error {
            _ if error == rusb::Error::NoDevice || self.has_left() => Error::Unplugged(self.address),
            other => Error::Failed(self.address, other),
        }
    }

    /// A transfer that an unplug cuts off fails with a plain I/O error, or on Windows with a stall.
    fn has_left(&self) -> bool {
        thread::sleep(UNPLUG_DELAY);
        attached().is_ok_and(|devices| devices.iter().all(|found| found.address != self.address))
    }
}

impl Port for Connection {
    fn send(&self, output: &Request) -> Result<(), SendError> {
        let (handle, data) = (&self.handle, output.data());
        let written = match output.control_setup() {
            Some(Setup { request_type, request, value, index, .. }) => {
                handle.write_control(request_type, request, value, index, data, CONTROL_TIMEOUT)
            }
            None => handle.write_interrupt(output.endpoint().0, data, CONTROL_TIMEOUT),
        };
        match written {
            // For a HID device, libusb on Windows counts the report id that it puts in front.
            Ok(count) if count >= data.len() => Ok(()),
            Ok(_) => Err(SendError::Short),
            Err(rusb::Error::Pipe) => Err(SendError::Stall),
            Err(rusb::Error::Timeout) => Err(SendError::Timeout),
            Err(rusb::Error::NoDevice) => Err(SendError::Gone),
            Err(other) => Err(SendError::Other(other.to_string())),
        }
    }

    fn was_unplugged(&self, error: &SendError) -> bool {
        matches!(error, SendError::Stall | SendError::Other(_)) && self.has_left()
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        // A reading thread may still hold the handle, so its own drop cannot be waited for.
        self.interfaces.iter().for_each(|interface| _ = self.handle.release_interface(*interface));
    }
}
