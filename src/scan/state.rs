//! One reading of an input, from its start to its end.

use std::time::Duration;

use crate::capture::{self, ReadStatus};
use crate::identify::{
    Controller, DeviceSummary, Event, EventChunk, EventReader, Selection, attachment_groups,
};
use crate::time::Time;
use crate::timeline::Filter;

/// A capture as far as it has been read, and what the user asked of it.
pub(crate) struct Scan {
    pub name: String,
    /// The total size of the input's files, or `None` for a live source.
    pub size: Option<u64>,
    pub reader: EventReader,
    pub selection: Selection,
    pub filter: Filter,
    /// The error that ended the reading early.
    pub error: Option<capture::Error>,
    /// Whether the reader of the results has gone, as `head` does. The scan then gives no warnings
    /// and no errors.
    pub is_abandoned: bool,
}

impl Scan {
    /// Visits one more chunk, and returns whether more may follow. It waits at most `patience`
    /// for a live source.
    pub fn advance(&mut self, patience: Duration, visit: impl FnOnce(&EventChunk<'_>)) -> bool {
        let chunk = self.reader.advance(patience);
        visit(&chunk);
        let has_more = !ReadStatus::is_over(&chunk.status);
        self.error = chunk.status.err();
        has_more
    }

    /// Visits every event that is left, and calls `between_chunks` on the way.
    pub fn read_all(&mut self, mut visit: impl FnMut(&Event<'_>), between_chunks: impl Fn(&Self)) {
        loop {
            let has_more = self.advance(Duration::MAX, |chunk| {
                for event in chunk.events.iter() {
                    visit(event);
                }
            });
            if !has_more {
                break;
            }
            between_chunks(self);
        }
    }

    /// The end of the timeline: `--to`, or the last packet if that is sooner.
    pub fn end(&self) -> Time {
        let latest = self.reader.summary().latest;
        self.filter.window.to.map_or(latest, |to| to.min(latest))
    }

    /// Every attachment of a selected controller, in order of appearance.
    pub fn controllers(&self) -> Vec<Controller> {
        self.reader
            .device_summaries()
            .iter()
            .filter_map(DeviceSummary::selected_controller)
            .collect()
    }

    /// The same attachments, with a group for each physical controller.
    pub fn attachment_groups(&self) -> Vec<Vec<Controller>> {
        attachment_groups(&self.reader.device_summaries())
    }
}
