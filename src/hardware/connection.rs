//! An open controller.

use std::time::Duration;

use rusb::{Context, DeviceHandle};

use super::{Attached, Error};
use crate::model::{Model, REPORT_ENDPOINT, Request};
use crate::replay::{Port, SendError};
use crate::usb::{DeviceAddress, Setup};

const CONFIGURATION: u8 = 1;
const INTERFACE: u8 = 0;
const CONTROL_TIMEOUT: Duration = Duration::from_millis(500);
/// How long a read waits before its caller gets a chance to stop.
const READ_TIMEOUT: Duration = Duration::from_millis(250);

/// Dropping it releases the interface, and gives it back to any driver that had it.
pub(crate) struct Connection {
    pub address: DeviceAddress,
    pub model: &'static Model,
    handle: DeviceHandle<Context>,
}

impl Attached {
    /// Whether it could be opened, found out without taking it from a driver.
    pub fn probe(&self) -> Result<(), Error> {
        let claim = || {
            let handle = self.device.open()?;
            if handle.kernel_driver_active(INTERFACE) == Ok(true) {
                Ok(())
            } else {
                handle.claim_interface(INTERFACE)
            }
        };
        claim().map_err(|error| Error::new(self.address, error))
    }
}

impl Connection {
    pub(super) fn open(attached: &Attached, model: &'static Model) -> Result<Self, Error> {
        let open = || {
            let handle = attached.device.open()?;
            // Windows cannot detach a driver and macOS needs privileges; claiming tells if it mattered.
            if handle.kernel_driver_active(INTERFACE) == Ok(true) {
                let _ = handle.set_auto_detach_kernel_driver(true);
            }
            // With no driver for the device, macOS leaves it unconfigured.
            if handle.active_configuration() == Ok(0) {
                handle.set_active_configuration(CONFIGURATION)?;
            }
            handle.claim_interface(INTERFACE)?;
            Ok(handle)
        };
        let handle = open().map_err(|error| Error::new(attached.address, error))?;
        Ok(Self { address: attached.address, model, handle })
    }

    /// A device or configuration descriptor, read from the device.
    pub fn descriptor(&self, request: Setup) -> Result<Vec<u8>, Error> {
        let mut data = vec![0; request.length.into()];
        let Setup { request_type, request, value, index, .. } = request;
        let count = self.handle.read_control(request_type, request, value, index, &mut data, CONTROL_TIMEOUT);
        data.truncate(count.map_err(|error| Error::new(self.address, error))?);
        Ok(data)
    }

    /// The next report, or `None` after a moment of silence: controllers report only on change.
    pub fn report<'a>(&self, space: &'a mut [u8]) -> Result<Option<&'a [u8]>, Error> {
        match self.handle.read_interrupt(REPORT_ENDPOINT.0, space, READ_TIMEOUT) {
            Ok(count) => Ok(Some(&space[..count])),
            Err(rusb::Error::Timeout | rusb::Error::Interrupted) => Ok(None),
            Err(error) => Err(Error::new(self.address, self.diagnose(error))),
        }
    }

    /// A transfer that an unplug cuts off fails with a plain I/O error, a moment before the
    /// system knows why.
    fn diagnose(&self, error: rusb::Error) -> rusb::Error {
        if !matches!(error, rusb::Error::Io | rusb::Error::Other) {
            return error;
        }
        std::thread::sleep(CONTROL_TIMEOUT);
        let is_here = |found: &Attached| found.address == self.address;
        if super::attached().is_ok_and(|attached| !attached.iter().any(is_here)) {
            rusb::Error::NoDevice
        } else {
            error
        }
    }
}

impl Port for Connection {
    fn send(&mut self, output: &Request) -> Result<(), SendError> {
        let Setup { request_type, request, value, index, .. } = output.setup();
        let written =
            self.handle.write_control(request_type, request, value, index, output.data(), CONTROL_TIMEOUT);
        match written.map_err(|error| self.diagnose(error)) {
            Ok(count) if count == output.data().len() => Ok(()),
            Ok(_) => Err(SendError::Short),
            Err(rusb::Error::Pipe) => Err(SendError::Stall),
            Err(rusb::Error::Timeout) => Err(SendError::Timeout),
            Err(rusb::Error::NoDevice) => Err(SendError::Gone),
            Err(other) => Err(SendError::Other(other.to_string())),
        }
    }
}
