//! Reads a capture into events, a chunk at a time.

use std::time::{Duration, Instant};

use super::dispatch::Dispatcher;
use super::{DeviceId, DeviceSummary, Devices, EventChunk, ReadOptions, Selection};
use crate::capture::{Error, FileProblem, ReadStatus};
use crate::usb::{Summary, TransferReader, UsbChunk};

/// How long a live source may keep a transfer waiting for its status or its device's identity.
const LIVE_PATIENCE: Duration = Duration::from_millis(250);
const MAX_DEVICES: usize = 1 << 14;

pub(crate) struct EventReader {
    usb: TransferReader,
    dispatcher: Dispatcher,
    blocker: Option<Blocker>,
}

/// The transfer that a live source's queue is stuck behind.
#[derive(Clone, Copy)]
struct Blocker {
    serial: u64,
    waited: Duration,
}

impl EventReader {
    pub fn new(usb: TransferReader, selection: Selection, options: ReadOptions) -> Self {
        Self {
            usb,
            dispatcher: Dispatcher::new(selection, options),
            blocker: None,
        }
    }

    /// Reads one more chunk, waiting at most `patience` for a live source.
    pub fn advance(&mut self, patience: Duration) -> EventChunk<'_> {
        if self.devices().all().len() > MAX_DEVICES {
            let problem = FileProblem::TooMany {
                limit: MAX_DEVICES,
                what: "device attachments",
            };
            return EventChunk {
                status: Err(Error::new(self.usb.file_name(), problem)),
                ..self.stop()
            };
        }
        let patience = match self.blocker {
            Some(blocker) => patience.min(LIVE_PATIENCE.saturating_sub(blocker.waited)),
            None => patience,
        };
        let started = Instant::now();
        let is_live = self.usb.is_live();
        let UsbChunk {
            records, status, ..
        } = self.usb.advance(patience);
        let mut events = self.dispatcher.dispatch(records);
        if ReadStatus::is_over(&status) {
            self.dispatcher.finish(&mut events);
        } else if is_live {
            self.blocker = self.dispatcher.blocker().map(|serial| {
                let waited = match self.blocker {
                    Some(earlier) if earlier.serial == serial => earlier.waited + started.elapsed(),
                    _ => Duration::ZERO,
                };
                Blocker { serial, waited }
            });
            if self
                .blocker
                .is_some_and(|blocker| blocker.waited >= LIVE_PATIENCE)
            {
                self.blocker = None;
                self.dispatcher.flush(&mut events);
            }
        }
        self.dispatcher.chunk(events, status)
    }

    /// Reads no further, and returns the events that were waiting.
    pub fn stop(&mut self) -> EventChunk<'_> {
        let mut events = self.dispatcher.dispatch(self.usb.stop());
        self.dispatcher.finish(&mut events);
        self.dispatcher.chunk(events, Ok(ReadStatus::End))
    }

    /// How many packets the snapshot length cut, in their header or in their payload.
    pub fn cut_packets(&self) -> u64 {
        self.summary().cut_packets + self.dispatcher.cut_payloads
    }

    pub fn is_live(&self) -> bool {
        self.usb.is_live()
    }

    pub fn summary(&self) -> &Summary {
        self.usb.summary()
    }

    pub fn devices(&self) -> &Devices {
        &self.dispatcher.devices
    }

    /// Every device, in order of appearance. Complete once reading has ended.
    pub fn device_summaries(&self) -> Vec<DeviceSummary<'_>> {
        self.dispatcher.judge.device_summaries(self.devices())
    }

    /// Whether a device stayed undecided for so long that some of its transfers were dropped.
    pub fn overflowed(&self, device: DeviceId) -> bool {
        self.dispatcher.overflowed.contains(&device)
    }

    pub fn stored_bytes_read(&self) -> u64 {
        self.usb.stored_bytes_read()
    }
}
