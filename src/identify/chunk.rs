//! One chunk's events, with the unplugs and returns that came between them.

use super::{Devices, Event, PresenceChange};
use crate::capture::{Error, ReadStatus};

/// The events of one chunk of a capture. Their data is borrowed from the reader.
pub(crate) struct EventChunk<'a> {
    pub events: Vec<Event<'a>>,
    pub(super) presence_changes: Vec<PlacedChange>,
    /// The devices as they are at the end of the chunk.
    pub devices: &'a Devices,
    /// After the end or an error, no event is left waiting.
    pub status: Result<ReadStatus, Error>,
}

/// A change of presence, and its place in a chunk.
pub(super) struct PlacedChange {
    pub events_before: usize,
    pub change: PresenceChange,
}

/// Events during which no device came or went.
pub(crate) struct Run<'a> {
    pub events: &'a [Event<'a>],
    /// The change that follows the events. A chunk's last run has none.
    pub presence_change: Option<PresenceChange>,
}

impl EventChunk<'_> {
    /// All of the chunk in order, for a stage that needs to know which devices are there.
    pub fn runs(&self) -> Vec<Run<'_>> {
        let mut runs = Vec::new();
        let mut start = 0;
        for placed in &self.presence_changes {
            runs.push(Run {
                events: &self.events[start..placed.events_before],
                presence_change: Some(placed.change),
            });
            start = placed.events_before;
        }
        runs.push(Run {
            events: &self.events[start..],
            presence_change: None,
        });
        runs
    }
}
