//! Records a device's reports, and any outputs that are sent through it.
//!
//! Each endpoint has a thread whose read never times out. A read that does is cancelled, and a
//! report that arrives at that moment is lost. Controllers report only on change, so the handle
//! would then stay wrong.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use rusb::{Context, DeviceHandle};

use super::connection::InputEndpoint;
use super::usbmon_writer::UsbmonWriter;
use super::{Connection, Error};
use crate::model::Request;
use crate::replay::{Port, SendError};
use crate::usb::{Setup, usbmon};

const DEVICE_DESCRIPTOR_BYTES: u16 = 18;
const LONGEST_DESCRIPTOR: u16 = 255;
const US_ENGLISH: u16 = 0x0409;
const NO_TIMEOUT: Duration = Duration::ZERO;

#[derive(Debug, thiserror::Error)]
pub(crate) enum RecordError {
    #[error(transparent)]
    Device(#[from] Error),
    #[error(transparent)]
    Write(#[from] io::Error),
}

enum Failure {
    Read(rusb::Error),
    Write(io::Error),
}

#[derive(Default)]
struct Recording {
    /// `None` once it has been finished.
    writer: Option<UsbmonWriter>,
    reports: u64,
    failure: Option<Failure>,
}

/// It records from its start until [`Self::finish`], in the background.
pub(crate) struct Recorder {
    pub connection: Connection,
    recording: Arc<Mutex<Recording>>,
}

impl Recorder {
    /// The descriptors come first, so that the recording says what the device is.
    pub fn start(connection: Connection, out: impl Write + Send + 'static) -> Result<Self, RecordError> {
        if connection.endpoints.is_empty() {
            return Err(Error::NoEndpoint(connection.address).into());
        }
        let mut writer = UsbmonWriter::new(connection.address, Box::new(out))?;
        let mut describe = |request: Setup| -> Result<Vec<u8>, RecordError> {
            let id = writer.submit_control(request, &[])?;
            let descriptor = connection.descriptor(request).map_err(|error| connection.error(error))?;
            Ok(writer.complete(id, 0, &descriptor).map(|()| descriptor)?)
        };
        let device = describe(Setup::get_descriptor(Setup::DEVICE_DESCRIPTOR, DEVICE_DESCRIPTOR_BYTES))?;
        describe(Setup::get_descriptor(Setup::CONFIGURATION_DESCRIPTOR, LONGEST_DESCRIPTOR))?;
        let is_known_by_name =
            connection.model.ids.iter().any(|own| own.id == connection.id && own.product.is_some());
        if let Some(product) = device.get(15).filter(|_| is_known_by_name) {
            let request = Setup::get_descriptor(Setup::STRING_DESCRIPTOR, LONGEST_DESCRIPTOR);
            describe(Setup { value: request.value | u16::from(*product), index: US_ENGLISH, ..request })?;
        }

        let recording = Arc::new(Mutex::new(Recording { writer: Some(writer), ..Recording::default() }));
        for endpoint in connection.endpoints.clone() {
            let (handle, recording) = (Arc::clone(&connection.handle), Arc::clone(&recording));
            thread::spawn(move || read_reports(&handle, endpoint, &recording));
        }
        Ok(Self { connection, recording })
    }

    pub fn has_failed(&self) -> bool {
        lock(&self.recording).failure.is_some()
    }

    /// Closes the output, and returns how many reports it has. It does so only once.
    pub fn finish(&self) -> Result<u64, RecordError> {
        let Recording { writer, reports, failure } = std::mem::take(&mut *lock(&self.recording));
        let (errno, result) = match failure {
            None => (usbmon::ENOENT, Ok(reports)),
            Some(Failure::Write(error)) => return Err(error.into()),
            Some(Failure::Read(error)) => match self.connection.error(error) {
                error @ Error::Unplugged(_) => (usbmon::ENODEV, Err(error.into())),
                error => (usbmon::EPROTO, Err(error.into())),
            },
        };
        writer.map_or(Ok(()), |writer| writer.close(errno))?;
        result
    }
}

impl Port for Recorder {
    /// An output goes out even if it cannot be recorded: it may be the one that stops a motor.
    fn send(&self, request: &Request) -> Result<(), SendError> {
        let id = lock(&self.recording).write(|writer| writer.submit_output(request));
        let result = self.connection.send(request);
        let errno = match &result {
            Ok(()) => 0,
            Err(SendError::Stall) => usbmon::EPIPE,
            Err(SendError::Timeout) => usbmon::ENOENT,
            Err(SendError::Gone) => usbmon::ENODEV,
            Err(SendError::Short | SendError::Other(_)) => usbmon::EPROTO,
        };
        id.and_then(|id| lock(&self.recording).write(|writer| writer.complete(id, errno, &[])));
        result
    }

    fn was_unplugged(&self, error: &SendError) -> bool {
        self.connection.was_unplugged(error)
    }
}

impl Recording {
    /// `None` once the recording has failed or been finished.
    fn write<T>(&mut self, write: impl FnOnce(&mut UsbmonWriter) -> io::Result<T>) -> Option<T> {
        let writer = self.writer.as_mut().filter(|_| self.failure.is_none())?;
        write(writer).map_err(|error| self.failure = Some(Failure::Write(error))).ok()
    }
}

fn read_reports(
    handle: &DeviceHandle<Context>,
    endpoint: InputEndpoint,
    recording: &Mutex<Recording>,
) -> Option<()> {
    let mut space = vec![0; endpoint.packet_bytes];
    loop {
        let id = lock(recording).write(|writer| writer.submit_read(endpoint.address, space.len()))?;
        let read = handle.read_interrupt(endpoint.address.0, &mut space, NO_TIMEOUT);
        let mut recording = lock(recording);
        match read {
            Ok(count) => {
                recording.write(|writer| writer.complete(id, 0, &space[..count]))?;
                recording.reports += 1;
            }
            Err(error) => {
                let is_first = recording.writer.is_some() && recording.failure.is_none();
                return is_first.then(|| recording.failure = Some(Failure::Read(error)));
            }
        }
    }
}

/// A panic elsewhere must not keep the closing reset from being sent.
fn lock(recording: &Mutex<Recording>) -> MutexGuard<'_, Recording> {
    recording.lock().unwrap_or_else(PoisonError::into_inner)
}
