//! When a history's controller was unplugged, and when it answered again.

use std::ops::Range;

use super::History;
use crate::identify::Presence;
use crate::time::Time;

/// An unplug or a return, and its place among the transfers.
#[derive(Clone, Copy, Debug)]
pub(in crate::tui) struct PresencePoint {
    /// The last transfer before the change.
    pub serial: usize,
    /// The time, on the transfers' steady clock.
    pub time: Time,
    pub presence: Presence,
}

impl PresencePoint {
    fn unplug_time(&self) -> Option<Time> {
        (self.presence == Presence::Gone).then_some(self.time)
    }
}

impl History {
    /// Appends an unplug or a return. A history has a transfer from its start, so one precedes it.
    pub fn add_presence(&mut self, presence: Presence, time: Time) {
        self.presence_points.push(PresencePoint {
            serial: self.transfers.len() - 1,
            time: self.steady.advance(time),
            presence,
        });
    }

    /// When the controller was unplugged, if it has not answered since.
    pub fn unplug_time(&self) -> Option<Time> {
        self.presence_points.last()?.unplug_time()
    }

    /// The times for which the controller was away before it answered again.
    pub fn absences(&self) -> impl Iterator<Item = Range<Time>> {
        let pairs = self.presence_points.windows(2);
        pairs.filter_map(|pair| Some(pair[0].unplug_time()?..pair[1].time))
    }

    /// When the controller was unplugged, if it is away at this time.
    pub fn away_since(&self, time: Time) -> Option<Time> {
        let points = &self.presence_points;
        let passed = points.partition_point(|point| point.time <= time);
        points[..passed].last()?.unplug_time()
    }
}
