//! Writes a device's transfers as usbmon would have, on a thread of its own.
//!
//! The threads that talk to the device only note the time and queue a task, so a slow disk cannot
//! delay an output or make a read come too late for a report.

use std::io::{self, Write};
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};
use std::time::Instant;

use crate::capture::{ByteOrder, Timestamp, Writer};
use crate::model::Request;
use crate::replay::SendError;
use crate::usb::usbmon::{self, EventType, UsbmonEvent};
use crate::usb::{DeviceAddress, Direction, EncodedPacket, Endpoint, PipeType, Setup};

/// Ties a transfer's completion to its submit.
#[derive(Clone, Copy)]
pub(super) struct UrbId(u64);

enum WriterTask {
    Submit(UsbmonEvent, Vec<u8>),
    Complete {
        id: UrbId,
        errno: i32,
        data: Vec<u8>,
    },
    /// Ends every transfer that is under way with this error number.
    Abort(i32),
    Close,
}

/// Queues one device's transfers for the [`UsbmonWriter`]. None of its methods waits.
#[derive(Clone)]
pub(super) struct TransferQueue {
    address: DeviceAddress,
    tasks: Sender<(Instant, WriterTask)>,
}

impl TransferQueue {
    /// A queue into the same file, for a device at another address.
    pub fn for_address(&self, address: DeviceAddress) -> Self {
        Self {
            address,
            ..self.clone()
        }
    }

    pub fn submit_control_read(&self, setup: Setup) -> UrbId {
        self.submit(
            Endpoint::new(0, Direction::Input),
            Some(setup),
            setup.length.into(),
            &[],
        )
    }

    pub fn submit_output(&self, output: &Request) -> UrbId {
        self.submit(
            output.endpoint(),
            output.control_setup(),
            output.data().len(),
            output.data(),
        )
    }

    pub fn submit_read(&self, endpoint: Endpoint, length: usize) -> UrbId {
        self.submit(endpoint, None, length, &[])
    }

    /// Returns false if the file has been closed, or could not be written.
    pub fn complete(&self, id: UrbId, errno: i32, data: &[u8]) -> bool {
        self.push(WriterTask::Complete {
            id,
            errno,
            data: data.to_vec(),
        })
    }

    /// Ends the reads that are under way, which marks how long the device was recorded.
    pub fn abort_reads(&self, errno: i32) {
        self.push(WriterTask::Abort(errno));
    }

    fn submit(
        &self,
        endpoint: Endpoint,
        setup: Option<Setup>,
        length: usize,
        data: &[u8],
    ) -> UrbId {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        let submit = UsbmonEvent {
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
            event_type: EventType::Submit,
            pipe: if setup.is_some() {
                PipeType::Control
            } else {
                PipeType::Interrupt
            },
            endpoint,
            address: self.address,
            setup,
            status: -usbmon::EINPROGRESS,
            length: length as u32,
        };
        self.push(WriterTask::Submit(submit, data.to_vec()));
        UrbId(submit.id)
    }

    fn push(&self, task: WriterTask) -> bool {
        self.tasks.send((Instant::now(), task)).is_ok()
    }
}

/// The status that usbmon would show for a transfer that failed in this way.
pub(super) fn errno_of(error: &SendError) -> i32 {
    match error {
        SendError::Stall => usbmon::EPIPE,
        SendError::Timeout => usbmon::ENOENT,
        SendError::Unplugged => usbmon::ENODEV,
        SendError::Short | SendError::NoEndpoint(_) | SendError::Other(_) => usbmon::EPROTO,
    }
}

pub(super) struct UsbmonWriter {
    pub queue: TransferQueue,
    thread: JoinHandle<io::Result<u64>>,
}

impl UsbmonWriter {
    pub fn start(address: DeviceAddress, out: impl Write + Send + 'static) -> io::Result<Self> {
        let file = UsbmonFile {
            writer: Writer::new(out, ByteOrder::Little)?,
            epoch: Timestamp::now(),
            started: Instant::now(),
            now: Instant::now(),
            in_flight: Vec::new(),
            reports: 0,
        };
        let (tasks, received) = mpsc::channel();
        Ok(Self {
            queue: TransferQueue { address, tasks },
            thread: thread::spawn(|| file.write_all(received)),
        })
    }

    pub fn has_failed(&self) -> bool {
        self.thread.is_finished()
    }

    /// Waits until everything has been written, and returns how many reports the file has.
    pub fn close(self) -> io::Result<u64> {
        self.queue.push(WriterTask::Close);
        self.thread
            .join()
            .unwrap_or_else(|panic| resume_unwind(panic))
    }
}

struct UsbmonFile<W: Write> {
    writer: Writer<W>,
    /// The wall clock is read once, so that setting it cannot disturb the times.
    epoch: Timestamp,
    started: Instant,
    /// The time of the task that is being written.
    now: Instant,
    /// The submits that await their completion.
    in_flight: Vec<UsbmonEvent>,
    reports: u64,
}

impl<W: Write> UsbmonFile<W> {
    fn write_all(mut self, tasks: Receiver<(Instant, WriterTask)>) -> io::Result<u64> {
        for (time, task) in tasks {
            // Two threads can queue their tasks in the other order than they read the clock.
            self.now = self.now.max(time);
            match task {
                WriterTask::Submit(submit, data) => {
                    self.in_flight.push(submit);
                    self.write(&submit, &data)?;
                }
                WriterTask::Complete { id, errno, data } => {
                    if let Some(place) = self.in_flight.iter().position(|submit| submit.id == id.0)
                    {
                        let submit = self.in_flight.remove(place);
                        self.complete(submit, errno, &data)?;
                    }
                }
                WriterTask::Abort(errno) => {
                    for submit in std::mem::take(&mut self.in_flight) {
                        self.complete(submit, errno, &[])?;
                    }
                }
                WriterTask::Close => break,
            }
        }
        self.writer.flush()?;
        Ok(self.reports)
    }

    /// Each completion is flushed, so that a kill loses nothing.
    fn complete(&mut self, submit: UsbmonEvent, errno: i32, data: &[u8]) -> io::Result<()> {
        let succeeded = errno == 0;
        let direction = submit.endpoint.direction();
        let length = if succeeded && direction == Direction::Output {
            submit.length
        } else {
            data.len() as u32
        };
        let completion = UsbmonEvent {
            event_type: EventType::Complete,
            setup: None,
            status: -errno,
            length,
            ..submit
        };
        self.write(&completion, data)?;
        if succeeded && direction == Direction::Input && submit.setup.is_none() {
            self.reports += 1;
        }
        self.writer.flush()
    }

    fn write(&mut self, event: &UsbmonEvent, data: &[u8]) -> io::Result<()> {
        let elapsed = (self.now - self.started).as_nanos() as i64;
        let time = Timestamp(self.epoch.0.saturating_add(elapsed));
        let encoded = EncodedPacket::new(time, event, data);
        self.writer.write(&encoded.as_packet(), &[])
    }
}
