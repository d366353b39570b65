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
use super::interfaces::InterruptEndpoint;
use super::usbmon_writer::TransferQueue;
use crate::model::{Carrier, Model};
use crate::usb::{DeclaredReport, Endpoint, HidInterfaces, ReportKind};

const NO_TIMEOUT: Duration = Duration::ZERO;
/// For a HID device without report ids, libusb on Windows copies and counts one byte more than the
/// report has, even past the end of the buffer that it was given.
const WINDOWS_EXTRA_BYTES: usize = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ReadFailure {
    Usb(rusb::Error),
    Panicked,
}

/// What a device's report descriptors say.
pub(super) struct Declarations {
    pub hid: HidInterfaces,
    /// Whether libusb made them up, as it does on Windows. They then give only the length of the reports.
    pub are_made_up: bool,
}

/// The first failure of any of a device's reading threads.
pub(super) type FirstFailure = Arc<OnceLock<ReadFailure>>;

/// The threads end when a read fails, when the connection is dropped, or when the queue is closed.
pub(super) fn read_in_background(
    connection: &Connection,
    declared: &Declarations,
    queue: &TransferQueue,
) -> FirstFailure {
    let failure = FirstFailure::default();
    for interface in &connection.interfaces {
        let longest = declared.longest_report(interface.number);
        for &endpoint in interface.inputs() {
            let mut reader =
                ReportReader::new(endpoint, connection.model, longest, declared.are_made_up);
            let handle = Arc::clone(&connection.handle);
            let queue = queue.clone();
            let failure = Arc::clone(&failure);
            thread::spawn(move || {
                let read =
                    |space: &mut [u8]| handle.read_interrupt(endpoint.address.0, space, NO_TIMEOUT);
                if let Err(cause) = reader.read_all(read, &queue) {
                    let _ = failure.set(cause);
                }
            });
        }
    }
    failure
}

impl Declarations {
    fn longest_report(&self, interface: u8) -> Option<usize> {
        let reports = self.hid.numbered(interface)?.reports_of(ReportKind::Input);
        reports.map(DeclaredReport::length).max()
    }
}

struct ReportReader {
    endpoint: Endpoint,
    /// One packet, unless the reports are longer. Asking for more would join two full reports.
    read_bytes: usize,
    /// The length of a report, if this system adds a byte to it.
    padded_report_bytes: Option<usize>,
}

impl ReportReader {
    /// The length of the reports is the model's, or else the longest that is `declared`.
    fn new(
        endpoint: InterruptEndpoint,
        model: &Model,
        declared: Option<usize>,
        is_made_up: bool,
    ) -> Self {
        let streams = model
            .streams
            .iter()
            .filter(|stream| stream.carrier == Carrier::Endpoint(endpoint.address));
        let report_bytes = streams.map(|stream| stream.length()).max().or(declared);
        let mut reader = Self {
            endpoint: endpoint.address,
            read_bytes: endpoint.packet_bytes.max(report_bytes.unwrap_or(0)),
            padded_report_bytes: None,
        };
        if is_made_up {
            // A made-up descriptor does not count a report id, nor say whether there is one.
            let with_report_id = declared.map_or(0, |length| length + 1);
            reader.read_bytes = reader.read_bytes.max(with_report_id);
            reader.padded_report_bytes = report_bytes;
        }
        reader
    }

    /// Reads until the queue is closed. A panic is a failure like any other, so that it cannot pass
    /// for a controller that has nothing to report.
    fn read_all(
        &mut self,
        mut read: impl FnMut(&mut [u8]) -> rusb::Result<usize>,
        queue: &TransferQueue,
    ) -> Result<(), ReadFailure> {
        let mut space = vec![0; self.read_bytes + WINDOWS_EXTRA_BYTES];
        let read_each = || loop {
            let id = queue.submit_read(self.endpoint, self.read_bytes);
            let count = read(&mut space[..self.read_bytes]).map_err(ReadFailure::Usb)?;
            let is_open = queue.complete(id, 0, self.report_in(&space[..count]));
            if !is_open {
                return Ok(());
            }
        };
        catch_unwind(AssertUnwindSafe(read_each)).unwrap_or(Err(ReadFailure::Panicked))
    }

    /// The byte that Windows adds is 0. Any other shows that the device has report ids, and so gets none added.
    fn report_in<'a>(&mut self, received: &'a [u8]) -> &'a [u8] {
        if let Some((last, report)) = received.split_last()
            && Some(report.len()) == self.padded_report_bytes
        {
            if *last == 0 {
                return report;
            }
            self.padded_report_bytes = None;
        }
        &received[..received.len().min(self.read_bytes)]
    }
}

#[cfg(test)]
mod tests {
    use std::io;

    use super::*;
    use crate::hardware::usbmon_writer::UsbmonWriter;
    use crate::usb::DeviceAddress;

    fn reader(
        model: &str,
        packet_bytes: usize,
        declared: Option<usize>,
        is_made_up: bool,
    ) -> ReportReader {
        let endpoint = InterruptEndpoint {
            address: Endpoint(0x81),
            packet_bytes,
        };
        ReportReader::new(
            endpoint,
            Model::by_name(model).unwrap_or(Model::raw()),
            declared,
            is_made_up,
        )
    }

    #[test]
    fn the_byte_that_windows_adds_to_a_hid_report_is_dropped() {
        let kept = |mut reader: ReportReader, count| reader.report_in(&vec![0; count]).len();
        assert_eq!(kept(reader("zuiki", 8, Some(8), true), 9), 8);
        assert_eq!(
            [6, 7, 8].map(|count| kept(reader("dgoc44u", 8, Some(6), true), count)),
            [6, 6, 8]
        );
        assert_eq!(kept(reader("raw", 64, Some(5), true), 6), 5);
        assert_eq!(kept(reader("dgoc44u", 8, Some(6), false), 7), 7);
        assert_eq!(kept(reader("type2", 8, None, false), 7), 7);
    }

    #[test]
    fn on_windows_a_report_with_an_id_keeps_its_last_byte() {
        let mut reader = reader("raw", 2, Some(2), true);
        assert_eq!(reader.report_in(&[1, 0, 7]), [1, 0, 7]);
        assert_eq!(reader.report_in(&[1, 0, 0]), [1, 0, 0]);
    }

    #[test]
    fn a_read_asks_for_one_packet_or_one_longer_report() {
        assert_eq!(
            [4, 64].map(|packet_bytes| reader("zuiki", packet_bytes, None, false).read_bytes),
            [8, 64]
        );
        assert_eq!(
            [None, Some(9)].map(|declared| reader("raw", 8, declared, false).read_bytes),
            [8, 9]
        );
    }

    #[test]
    fn a_reader_that_panics_has_failed_and_its_reports_are_kept() {
        let writer = UsbmonWriter::start(DeviceAddress::new(1, 2), io::sink()).unwrap();
        let mut counts = [8, 9].into_iter();
        let ending =
            reader("zuiki", 8, None, false).read_all(|_| Ok(counts.next().unwrap()), &writer.queue);
        assert_eq!(
            (ending, writer.close().unwrap()),
            (Err(ReadFailure::Panicked), 2)
        );
    }
}
