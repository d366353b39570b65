//! Reads a device's reports in the background.
//!
//! Each endpoint has a thread whose read never times out. A read that times out is cancelled, and a
//! report that arrives at that moment is lost. Controllers report only on change, so the handle
//! would then stay wrong.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Duration;

use super::Connection;
use super::host::System;
use super::interfaces::InterruptEndpoint;
use super::usbmon_writer::TransferQueue;
use crate::model::{Carrier, Model};
use crate::usb::Endpoint;

const NO_TIMEOUT: Duration = Duration::ZERO;
/// For a HID device without report ids, libusb on Windows copies and counts one byte more than the
/// report has, even past the end of the buffer that it was given.
const WINDOWS_EXTRA_BYTES: usize = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ReadFailure {
    Usb(rusb::Error),
    Panicked,
}

/// The first failure of any of a device's reading threads.
pub(super) type FirstFailure = Arc<OnceLock<ReadFailure>>;

/// The threads end when a read fails, when the connection is dropped, or when the queue is closed.
pub(super) fn read_in_background(connection: &Connection, queue: &TransferQueue) -> FirstFailure {
    let failure = FirstFailure::default();
    for endpoint in connection.inputs() {
        let reader = ReportReader::new(*endpoint, connection.model, System::CURRENT);
        let (handle, queue, failure) = (Arc::clone(&connection.handle), queue.clone(), Arc::clone(&failure));
        thread::spawn(move || {
            let read = |space: &mut [u8]| handle.read_interrupt(reader.endpoint.0, space, NO_TIMEOUT);
            if let Err(cause) = reader.read_all(read, &queue) {
                let _ = failure.set(cause);
            }
        });
    }
    failure
}

struct ReportReader {
    endpoint: Endpoint,
    /// One packet, unless the model's reports are longer. Asking for more would join two full reports.
    read_bytes: usize,
    /// The length of the model's report, if this system is known to add a byte to it.
    padded_report_bytes: Option<usize>,
}

impl ReportReader {
    fn new(endpoint: InterruptEndpoint, model: &Model, system: System) -> Self {
        let streams =
            model.streams.iter().filter(|stream| stream.carrier == Carrier::Endpoint(endpoint.address));
        let report_bytes = streams.map(|stream| stream.length()).max();
        Self {
            endpoint: endpoint.address,
            read_bytes: endpoint.packet_bytes.max(report_bytes.unwrap_or(0)),
            padded_report_bytes: report_bytes.filter(|_| model.is_hid && system == System::Windows),
        }
    }

    /// Reads until the queue is closed. A panic is a failure like any other, so that it cannot pass
    /// for a controller that has nothing to report.
    fn read_all(
        &self,
        mut read: impl FnMut(&mut [u8]) -> rusb::Result<usize>,
        queue: &TransferQueue,
    ) -> Result<(), ReadFailure> {
        let mut space = vec![0; self.read_bytes + WINDOWS_EXTRA_BYTES];
        let read_each = || loop {
            let id = queue.submit_read(self.endpoint, self.read_bytes);
            let count = read(&mut space[..self.read_bytes]).map_err(ReadFailure::Usb)?;
            if !queue.complete(id, 0, &space[..self.true_length(count)]) {
                return Ok(());
            }
        };
        catch_unwind(AssertUnwindSafe(read_each)).unwrap_or(Err(ReadFailure::Panicked))
    }

    fn true_length(&self, count: usize) -> usize {
        match self.padded_report_bytes {
            Some(length) if count == length + WINDOWS_EXTRA_BYTES => length,
            _ => count.min(self.read_bytes),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io;

    use super::*;
    use crate::hardware::usbmon_writer::UsbmonWriter;
    use crate::usb::DeviceAddress;

    fn reader(model: &str, packet_bytes: usize, system: System) -> ReportReader {
        let endpoint = InterruptEndpoint { address: Endpoint(0x81), packet_bytes };
        ReportReader::new(endpoint, Model::by_name(model).unwrap(), system)
    }

    #[test]
    fn the_byte_that_windows_adds_to_a_hid_report_is_dropped() {
        assert_eq!(reader("zuiki", 8, System::Windows).true_length(9), 8);
        assert_eq!(
            [6, 7, 8].map(|count| reader("dgoc44u", 8, System::Windows).true_length(count)),
            [6, 6, 8]
        );
        assert_eq!(reader("dgoc44u", 8, System::Linux).true_length(7), 7);
        assert_eq!(reader("type2", 8, System::Windows).true_length(7), 7);
    }

    #[test]
    fn a_read_asks_for_one_packet_or_one_longer_report() {
        assert_eq!(
            [4, 64].map(|packet_bytes| reader("zuiki", packet_bytes, System::Linux).read_bytes),
            [8, 64]
        );
    }

    #[test]
    fn a_reader_that_panics_has_failed_and_its_reports_are_kept() {
        let writer = UsbmonWriter::start(DeviceAddress::new(1, 2), io::sink()).unwrap();
        let mut counts = [8, 9].into_iter();
        let ending =
            reader("zuiki", 8, System::Linux).read_all(|_| Ok(counts.next().unwrap()), &writer.queue);
        assert_eq!((ending, writer.close().unwrap()), (Err(ReadFailure::Panicked), 2));
    }
}
