//! Reads a device's reports in the background.
//!
//! Each endpoint has a thread whose read never times out. A read that times out is cancelled, and a
//! report that arrives at that moment is lost. Controllers report only on change, so the handle
//! would then stay wrong.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use rusb::{Context, DeviceHandle};

use super::Connection;
use super::connection::has_gone;
use super::interfaces::InterruptEndpoint;
use super::read_retry::FailureStreak;
use super::usbmon_writer::{TransferQueue, errno_of};
use crate::model::{Carrier, Model};
use crate::usb::{DeclaredReport, DeviceAddress, Endpoint, HidInterfaces, ReportKind};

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
    /// Whether libusb made them up, as it does on Windows. They then give only the length of the
    /// reports.
    pub are_made_up: bool,
}

/// The failure that ended the first of a device's reading threads.
pub(super) type FirstFailure = Arc<OnceLock<ReadFailure>>;

/// An interrupt endpoint of an open device.
trait ReportPipe {
    fn read(&self, space: &mut [u8]) -> rusb::Result<usize>;
    fn clear_halt(&self);
    fn is_unplugged(&self) -> bool;
}

struct UsbPipe {
    handle: Arc<DeviceHandle<Context>>,
    address: DeviceAddress,
    endpoint: Endpoint,
}

impl ReportPipe for UsbPipe {
    fn read(&self, space: &mut [u8]) -> rusb::Result<usize> {
        self.handle
            .read_interrupt(self.endpoint.0, space, NO_TIMEOUT)
    }

    fn clear_halt(&self) {
        // If the halt stays, the next read fails too.
        let _ = self.handle.clear_halt(self.endpoint.0);
    }

    fn is_unplugged(&self) -> bool {
        has_gone(&self.handle, self.address)
    }
}

/// The threads end at an unplug, when reads have failed for a second, or when the queue is closed.
/// They add each failure to `failed_reads`.
pub(super) fn read_in_background(
    connection: &Connection,
    declared: &Declarations,
    queue: &TransferQueue,
    failed_reads: &Arc<AtomicU64>,
) -> FirstFailure {
    let failure = FirstFailure::default();
    for interface in &connection.interfaces {
        let longest = declared.longest_report(interface.number);
        for &endpoint in interface.inputs() {
            let mut reader =
                ReportReader::new(endpoint, connection.model, longest, declared.are_made_up);
            let pipe = UsbPipe {
                handle: Arc::clone(&connection.handle),
                address: connection.address,
                endpoint: endpoint.address,
            };
            let failed_reads = Arc::clone(failed_reads);
            let queue = queue.clone();
            let failure = Arc::clone(&failure);
            thread::spawn(move || {
                if let Err(cause) = reader.read_all(&pipe, &queue, &failed_reads) {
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
        pipe: &impl ReportPipe,
        queue: &TransferQueue,
        failed_reads: &AtomicU64,
    ) -> Result<(), ReadFailure> {
        let read = || self.read_with_retries(pipe, queue, failed_reads);
        match catch_unwind(AssertUnwindSafe(read)) {
            Ok(ending) => ending.map_err(ReadFailure::Usb),
            Err(_) => Err(ReadFailure::Panicked),
        }
    }

    fn read_with_retries(
        &mut self,
        pipe: &impl ReportPipe,
        queue: &TransferQueue,
        failed_reads: &AtomicU64,
    ) -> rusb::Result<()> {
        let mut space = vec![0; self.read_bytes + WINDOWS_EXTRA_BYTES];
        let mut streak = FailureStreak::default();
        loop {
            let id = queue.submit_read(self.endpoint, self.read_bytes);
            let error = match pipe.read(&mut space[..self.read_bytes]) {
                Ok(count) => {
                    streak = FailureStreak::default();
                    let is_open = queue.complete(id, 0, self.report_in(&space[..count]));
                    if !is_open {
                        return Ok(());
                    }
                    continue;
                }
                Err(error) => error,
            };
            if error == rusb::Error::NoDevice || pipe.is_unplugged() {
                // Reads fail while a plug is being pulled, which is no fault of the controller.
                failed_reads.fetch_sub(streak.length_at(Instant::now()), Ordering::Relaxed);
                return Err(rusb::Error::NoDevice);
            }
            let is_open = queue.complete(id, errno_of(&error.into()), &[]);
            if !is_open {
                return Ok(());
            }
            failed_reads.fetch_add(1, Ordering::Relaxed);
            let pause = streak.add(Instant::now()).ok_or(error)?;
            if error == rusb::Error::Pipe {
                pipe.clear_halt();
            }
            thread::sleep(pause);
        }
    }

    /// The byte that Windows adds is 0. Any other shows that the device has report ids, and so gets
    /// none added.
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
    use std::cell::{Cell, RefCell};
    use std::collections::VecDeque;
    use std::io;

    use rusb::Error::{Io, NoDevice, Overflow, Pipe};

    use super::*;
    use crate::hardware::usbmon_writer::UsbmonWriter;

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

    /// Gives these results, and then panics. After a stall, it stalls until the halt is cleared.
    struct ScriptedPipe {
        results: RefCell<VecDeque<rusb::Result<usize>>>,
        is_halted: Cell<bool>,
    }

    impl ReportPipe for ScriptedPipe {
        fn read(&self, _: &mut [u8]) -> rusb::Result<usize> {
            if self.is_halted.get() {
                return Err(Pipe);
            }
            let result = self.results.borrow_mut().pop_front().unwrap();
            self.is_halted.set(result == Err(Pipe));
            result
        }

        fn clear_halt(&self) {
            self.is_halted.set(false);
        }

        fn is_unplugged(&self) -> bool {
            false
        }
    }

    /// Returns how the reading ended, and its counts of reports and of failures.
    fn read(results: &[rusb::Result<usize>]) -> (Result<(), ReadFailure>, u64, u64) {
        let writer = UsbmonWriter::start(DeviceAddress::new(1, 2), io::sink()).unwrap();
        let pipe = ScriptedPipe {
            results: RefCell::new(results.to_vec().into()),
            is_halted: Cell::new(false),
        };
        let failed_reads = AtomicU64::new(0);
        let ending = reader("zuiki", 8, None, false).read_all(&pipe, &writer.queue, &failed_reads);
        (ending, writer.close().unwrap(), failed_reads.into_inner())
    }

    #[test]
    fn a_reader_that_panics_has_failed_and_its_reports_are_kept() {
        assert_eq!(read(&[Ok(8), Ok(8)]), (Err(ReadFailure::Panicked), 2, 0));
    }

    #[test]
    fn failed_reads_are_counted_and_the_reports_after_them_are_read() {
        let results = [
            Ok(8),
            Err(Io),
            Err(Pipe),
            Ok(8),
            Err(Overflow),
            Ok(8),
            Err(NoDevice),
        ];
        assert_eq!(read(&results), (Err(ReadFailure::Usb(NoDevice)), 3, 3));
    }

    #[test]
    fn reads_that_keep_failing_end_the_reading() {
        let (ending, ..) = read(&[Err(Io); 1000]);
        assert_eq!(ending, Err(ReadFailure::Usb(Io)));
    }
}
