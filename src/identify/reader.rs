//! Reads a capture into events, a chunk at a time.

use std::time::{Duration, Instant};

use super::dispatch::{Dispatcher, DispatchingSink};
use super::{Event, IdentifiedDevice, ReadOptions, Selection};
use crate::capture::{Error, ReadStatus};
use crate::usb::{self, DeviceId, Devices, Summary};

/// How long a live source may keep a transfer waiting for its status or its device's identity.
const LIVE_PATIENCE: Duration = Duration::from_millis(250);

pub(crate) struct EventReader {
    usb: usb::TransferReader,
    dispatcher: Dispatcher,
    /// The transfer that the queue is stuck behind, and for how long it has been.
    stuck: Option<(u64, Duration)>,
}

impl EventReader {
    pub fn new(usb: usb::TransferReader, selection: Selection, options: ReadOptions) -> Self {
        Self { usb, dispatcher: Dispatcher::new(selection, options), stuck: None }
    }

    /// Visits the events of one more chunk, waiting at most `patience` for a live source.
    /// After the end or an error, everything that could be read has been visited.
    pub fn advance(
        &mut self,
        patience: Duration,
        visit: &mut dyn FnMut(&Event<'_>),
    ) -> Result<ReadStatus, Error> {
        let patience =
            self.stuck.map_or(patience, |(_, waited)| patience.min(LIVE_PATIENCE.saturating_sub(waited)));
        let started = Instant::now();
        let mut sink = DispatchingSink { dispatcher: &mut self.dispatcher, visit };
        let status = self.usb.advance(patience, &mut sink);
        if ReadStatus::is_over(&status) {
            sink.finish(self.usb.devices());
        } else if self.usb.is_live() {
            let blocker = sink.dispatcher.blocker();
            let waited = self
                .stuck
                .filter(|(serial, _)| Some(*serial) == blocker)
                .map(|(_, waited)| waited + started.elapsed());
            self.stuck = blocker.map(|serial| (serial, waited.unwrap_or_default()));
            if waited.is_some_and(|waited| waited >= LIVE_PATIENCE) {
                while sink.dispatcher.blocker().is_some() {
                    sink.force(self.usb.devices());
                }
                self.stuck = None;
            }
        }
        status
    }

    /// Reads no further, and visits what was waiting.
    pub fn stop(&mut self, visit: &mut dyn FnMut(&Event<'_>)) {
        let mut sink = DispatchingSink { dispatcher: &mut self.dispatcher, visit };
        self.usb.stop(&mut sink);
        sink.finish(self.usb.devices());
    }

    pub fn is_live(&self) -> bool {
        self.usb.is_live()
    }

    pub fn summary(&self) -> &Summary {
        self.usb.summary()
    }

    pub fn devices(&self) -> &Devices {
        self.usb.devices()
    }

    /// Every device, in order of appearance. Complete once reading has ended.
    pub fn identified_devices(&self) -> Vec<IdentifiedDevice<'_>> {
        self.dispatcher.identifier.identified_devices(self.usb.devices())
    }

    /// Whether a device stayed undecided for so long that some of its transfers were dropped.
    pub fn overflowed(&self, device: DeviceId) -> bool {
        self.dispatcher.overflowed.contains(&device)
    }

    pub fn stored_bytes_read(&self) -> u64 {
        self.usb.stored_bytes_read()
    }
}
