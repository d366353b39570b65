//! Reads a capture into events, a chunk at a time.

use std::time::{Duration, Instant};

use super::dispatch::Dispatcher;
use super::{DeviceId, DeviceSummary, Devices, Event, ReadOptions, Selection};
use crate::capture::{Error, FileProblem, ReadStatus};
use crate::usb::{Summary, TransferReader, UsbChunk};

/// How long a live source may keep a transfer waiting for its status or its device's identity.
const LIVE_PATIENCE: Duration = Duration::from_millis(250);
const MAX_DEVICES: usize = 1 << 14;

/// The events of one chunk of a capture. Their data is borrowed from the reader.
pub(crate) struct EventChunk<'a> {
    pub events: Vec<Event<'a>>,
    /// The devices as they are at the end of the chunk.
    pub devices: &'a Devices,
    /// After the end or an error, no event is left waiting.
    pub status: Result<ReadStatus, Error>,
}

pub(crate) struct EventReader {
    usb: TransferReader,
    dispatcher: Dispatcher,
    /// The transfer that the queue is stuck behind, and for how long it has been.
    stuck: Option<(u64, Duration)>,
}

impl EventReader {
    pub fn new(usb: TransferReader, selection: Selection, options: ReadOptions) -> Self {
        Self {
            usb,
            dispatcher: Dispatcher::new(selection, options),
            stuck: None,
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
        let patience = self.stuck.map_or(patience, |(_, waited)| {
            patience.min(LIVE_PATIENCE.saturating_sub(waited))
        });
        let (started, is_live) = (Instant::now(), self.usb.is_live());
        let UsbChunk {
            records, status, ..
        } = self.usb.advance(patience);
        let mut events = self.dispatcher.dispatch(records);
        if ReadStatus::is_over(&status) {
            self.dispatcher.finish(&mut events);
        } else if is_live {
            self.stuck = self.dispatcher.blocker().map(|blocker| match self.stuck {
                Some((serial, waited)) if serial == blocker => (serial, waited + started.elapsed()),
                _ => (blocker, Duration::ZERO),
            });
            if self
                .stuck
                .take_if(|(_, waited)| *waited >= LIVE_PATIENCE)
                .is_some()
            {
                self.dispatcher.flush(&mut events);
            }
        }
        EventChunk {
            events,
            devices: &self.dispatcher.devices,
            status,
        }
    }

    /// Reads no further, and returns the events that were waiting.
    pub fn stop(&mut self) -> EventChunk<'_> {
        let mut events = self.dispatcher.dispatch(self.usb.stop());
        self.dispatcher.finish(&mut events);
        EventChunk {
            events,
            devices: &self.dispatcher.devices,
            status: Ok(ReadStatus::End),
        }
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
