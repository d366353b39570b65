//! Records a device's descriptors and reports, and any outputs that are sent through it.

use std::io::{self, Write};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::made_up::true_device_descriptor;
use super::query::wait_for_return;
use super::reports::{Declarations, FirstFailure, ReadFailure, read_in_background};
use super::usbmon_writer::{TransferQueue, UsbmonWriter, errno_of};
use super::{Connection, DeviceError};
use crate::model::{Model, Request};
use crate::replay::{OutputTarget, SendError};
use crate::text::{Remark, counted};
use crate::usb::{HidInterfaces, Setup, descriptor, usbmon};

/// Where the device descriptor has the index of the product string.
const PRODUCT_INDEX_OFFSET: usize = 15;
const LONGEST_DESCRIPTOR: u16 = 255;
const US_ENGLISH: u16 = 0x0409;

#[derive(Debug, thiserror::Error)]
pub(crate) enum RecordError {
    #[error(transparent)]
    Device(#[from] DeviceError),
    #[error("cannot write the recording: {0}")]
    Write(io::Error),
}

/// It records from its start until [`Self::finish`], in the background.
pub(crate) struct Recorder {
    pub model: &'static Model,
    /// Locked only to be cloned or replaced, so that sending never waits for it.
    device: Mutex<Arc<RecordedDevice>>,
    /// `None` once the recording has been finished.
    writer: Mutex<Option<UsbmonWriter>>,
    /// The count over all attachments.
    failed_reads: Arc<AtomicU64>,
}

/// The device, from one attachment until it fails or is unplugged.
struct RecordedDevice {
    connection: Connection,
    queue: TransferQueue,
    read_failure: FirstFailure,
    /// Whether the device declares a report descriptor that it did not give.
    lacks_report_descriptor: bool,
}

impl Recorder {
    pub(super) fn start(
        connection: Connection,
        out: impl Write + Send + 'static,
    ) -> Result<Self, RecordError> {
        if connection.inputs().next().is_none() {
            return Err(DeviceError::NoInputEndpoint(connection.address).into());
        }
        let writer = UsbmonWriter::start(connection.address, out).map_err(RecordError::Write)?;
        let model = connection.model;
        let failed_reads = Arc::default();
        let device = RecordedDevice::start(connection, writer.queue.clone(), &failed_reads)?;
        Ok(Self {
            model,
            device: Mutex::new(Arc::new(device)),
            writer: Mutex::new(Some(writer)),
            failed_reads,
        })
    }

    pub fn failed_reads(&self) -> u64 {
        self.failed_reads.load(Ordering::Relaxed)
    }

    pub fn failed_reads_warning(&self) -> Option<Remark> {
        let count = self.failed_reads();
        (count > 0).then(|| {
            Remark::warning(format_args!(
                "{} failed, so a report may be missing; check the controller's cable",
                counted(count, "read")
            ))
        })
    }

    /// Whether the device declares a report descriptor that it did not give.
    pub fn lacks_report_descriptor(&self) -> bool {
        self.device().lacks_report_descriptor
    }

    /// Whether the device or the output has failed. A finished recording counts as failed too.
    pub fn has_failed(&self) -> bool {
        let has_read_failed = self.device().read_failure.get().is_some();
        let writer = lock(&self.writer);
        has_read_failed || writer.as_ref().is_none_or(UsbmonWriter::has_failed)
    }

    /// Asks the device for its product string, which must be escaped before it is printed.
    pub fn product(&self) -> Option<String> {
        let connection = &self.device().connection;
        let device = connection.handle.device().device_descriptor().ok()?;
        let request = string_request(device.product_string_index()?);
        descriptor::string(&connection.descriptor(request).ok()?)
    }

    /// If the device was unplugged, waits for it to come back and goes on recording it.
    /// Returns false if the recording failed for another reason, or if `should_stop` ended the
    /// wait.
    pub(super) fn reconnect(&self, should_stop: impl Fn() -> bool) -> bool {
        let gone = self.device();
        if !matches!(gone.failure(), Some(DeviceError::Unplugged(_))) {
            return false;
        }
        gone.queue.abort_reads(usbmon::ENODEV);
        let resume = |connection: Connection| {
            // The recording's reader picks some devices by their address, so those keep their old
            // one.
            let keeps_address = connection.is_known_by_address_only();
            let queue = if keeps_address {
                gone.queue.clone()
            } else {
                gone.queue.for_address(connection.address)
            };
            RecordedDevice::start(connection, queue, &self.failed_reads)
        };
        let Some(device) = wait_for_return(&gone.connection, resume, should_stop) else {
            return false;
        };
        *lock(&self.device) = Arc::new(device);
        true
    }

    /// Closes the output, and returns how many reports it has. Later calls return 0.
    pub(super) fn finish(&self) -> Result<u64, RecordError> {
        let Some(writer) = lock(&self.writer).take() else {
            return Ok(0);
        };
        let failure = self.device().failure();
        writer.queue.abort_reads(match failure {
            None => usbmon::ENOENT,
            Some(DeviceError::Unplugged(_)) => usbmon::ENODEV,
            Some(_) => usbmon::EPROTO,
        });
        let reports = writer.close().map_err(RecordError::Write)?;
        match failure {
            Some(error) => Err(error.into()),
            None => Ok(reports),
        }
    }

    fn device(&self) -> Arc<RecordedDevice> {
        Arc::clone(&lock(&self.device))
    }
}

impl RecordedDevice {
    /// The descriptors come first, so that the recording says what the device is.
    fn start(
        connection: Connection,
        queue: TransferQueue,
        failed_reads: &Arc<AtomicU64>,
    ) -> Result<Self, DeviceError> {
        let declared =
            record_descriptors(&connection, &queue).map_err(|error| connection.error(error))?;
        let lacks_report_descriptor =
            declared.hid.all().len() < connection.hid_interfaces().count();
        let read_failure = read_in_background(&connection, &declared, &queue, failed_reads);
        Ok(Self {
            connection,
            queue,
            read_failure,
            lacks_report_descriptor,
        })
    }

    fn failure(&self) -> Option<DeviceError> {
        Some(match *self.read_failure.get()? {
            ReadFailure::Usb(error) => self.connection.error(error),
            ReadFailure::Panicked => DeviceError::ReaderPanicked(self.connection.address),
        })
    }
}

fn record_descriptors(
    connection: &Connection,
    queue: &TransferQueue,
) -> rusb::Result<Declarations> {
    let record = |request: Setup| {
        let id = queue.submit_control_read(request);
        let descriptor = connection.descriptor(request);
        match &descriptor {
            Ok(descriptor) => queue.complete(id, 0, descriptor),
            Err(error) => queue.complete(id, errno_of(&SendError::from(*error)), &[]),
        };
        descriptor
    };
    let are_made_up = connection.has_made_up_descriptors();
    let device_request = Setup::get_descriptor(
        Setup::DEVICE_DESCRIPTOR,
        descriptor::DEVICE_DESCRIPTOR_BYTES as u16,
    );
    let device = if are_made_up {
        let device = true_device_descriptor(&connection.handle.device().device_descriptor()?);
        queue.complete(queue.submit_control_read(device_request), 0, &device);
        device
    } else {
        let device = record(device_request)?;
        let start = record(Setup::get_descriptor(
            Setup::CONFIGURATION_DESCRIPTOR,
            LONGEST_DESCRIPTOR,
        ))?;
        if let [_, _, low, high, ..] = start[..]
            && let total_length @ 256.. = u16::from_le_bytes([low, high])
        {
            record(Setup::get_descriptor(
                Setup::CONFIGURATION_DESCRIPTOR,
                total_length,
            ))?;
        }
        device
    };
    let is_known_by_name = connection
        .model
        .ids
        .iter()
        .any(|own| own.id == connection.id && own.product.is_some());
    if is_known_by_name && let Some(product) = device.get(PRODUCT_INDEX_OFFSET) {
        record(string_request(*product))?;
    }
    let mut hid = HidInterfaces::default();
    for interface in connection.hid_interfaces() {
        let request = interface.report_descriptor_request();
        let descriptor = if are_made_up {
            connection.descriptor(request)
        } else {
            record(request)
        };
        // The reports are worth having without it, and the recording shows that it was refused.
        let descriptor = descriptor.unwrap_or_default();
        let is_cut = false;
        hid.note_report_descriptor(interface.number, &descriptor, is_cut);
    }
    Ok(Declarations { hid, are_made_up })
}

fn string_request(index: u8) -> Setup {
    let request = Setup::get_descriptor(Setup::STRING_DESCRIPTOR, LONGEST_DESCRIPTOR);
    Setup {
        value: request.value | u16::from(index),
        index: US_ENGLISH,
        ..request
    }
}

impl OutputTarget for Recorder {
    /// An output goes out even if it cannot be recorded: it may be the one that stops a motor.
    fn send(&self, request: &Request) -> Result<(), SendError> {
        let device = self.device();
        // This attachment's recording has ended, and would show the closing reset as a refused
        // output.
        if device.read_failure.get().is_some() {
            return device.connection.send(request);
        }
        let id = device.queue.submit_output(request);
        let result = device.connection.send(request);
        let errno = result.as_ref().err().map_or(0, errno_of);
        device.queue.complete(id, errno, &[]);
        result
    }

    fn is_unplugged(&self) -> bool {
        self.device().connection.is_unplugged()
    }

    fn was_just_unplugged(&self) -> bool {
        self.device().connection.was_just_unplugged()
    }
}

/// A panic elsewhere must not keep the closing reset from being sent.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
