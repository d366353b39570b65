//! Answers questions about a history's channels: when they changed, and what they held.

use std::ops::Range;

use super::History;
use crate::model::{ChannelSet, Level, State};
use crate::timeline::Span;

/// A change of one channel: the transfer that changed it, and its new level.
#[derive(Clone, Copy, Debug)]
pub(in crate::tui) struct Point {
    serial: u32,
    pub level: Level,
}

impl Point {
    pub(super) fn new(serial: usize, level: Level) -> Self {
        Self {
            serial: serial as u32,
            level,
        }
    }

    pub fn serial(self) -> usize {
        self.serial as usize
    }
}

impl History {
    /// The highest speed or limit.
    pub fn fastest(&self) -> u16 {
        let readouts = self.model().readouts();
        let reaches = readouts.iter().map(|channel| self.reach[channel]);
        reaches.max().unwrap_or(0)
    }

    /// The channels that have had more than one value.
    pub fn active(&self) -> ChannelSet {
        self.model()
            .select(|channel| self.points[channel.index()].len() > 1)
    }

    /// The channels that have had a value.
    pub fn known(&self) -> ChannelSet {
        self.model()
            .select(|channel| !self.points[channel.index()].is_empty())
    }

    /// The channels that took a new value in a transfer.
    pub fn changed_in(&self, serial: usize) -> ChannelSet {
        self.model().select(|channel| {
            let points = self.points_in(channel.index(), serial..serial + 1);
            !points.is_empty()
        })
    }

    /// The first transfer after which every channel that ever gets a value has one.
    pub fn first_with_all_values(&self) -> Option<usize> {
        let first_points = self.points.iter().filter_map(|points| points.first());
        first_points.map(|point| point.serial()).max()
    }

    /// Every channel's value once a transfer has happened. `None` is before the first transfer.
    pub fn state_at(&self, serial: Option<usize>) -> State {
        let end = serial.map_or(0, |serial| serial + 1);
        let mut last_changes: Vec<usize> = (0..self.points.len())
            .filter_map(|channel| self.last_point_before(channel, end))
            .map(Point::serial)
            .collect();
        last_changes.sort_unstable();

        let mut state = State::default();
        for serial in last_changes {
            if let Some(update) = self.exchange(serial).update() {
                state.apply(&update);
            }
        }
        state
    }

    /// Whether the speed was over its limit just before or at any time during some transfers.
    pub fn has_overspeed_during(&self, serials: Range<usize>) -> bool {
        let crossings = &self.limit_crossings;
        let before = crossings.partition_point(|serial| *serial < serials.start);
        let starts_over = before % 2 == 1;
        starts_over
            || crossings
                .get(before)
                .is_some_and(|next| *next < serials.end)
    }

    /// The height that a channel had before some transfers, and then each that it took in them.
    pub fn heights_during(
        &self,
        channel: usize,
        serials: Range<usize>,
    ) -> impl Iterator<Item = u16> {
        let before = self.last_point_before(channel, serials.start);
        let during = self.points_in(channel, serials).iter().copied();
        let points = before.into_iter().chain(during);
        points.filter_map(|point| point.level.height())
    }

    /// A channel's changes within some transfers.
    pub fn points_in(&self, channel: usize, serials: Range<usize>) -> &[Point] {
        let points = &self.points[channel];
        let place = |serial| points.partition_point(|point| point.serial() < serial);
        &points[place(serials.start)..place(serials.end)]
    }

    fn last_point_before(&self, channel: usize, serial: usize) -> Option<Point> {
        self.points_in(channel, 0..serial).last().copied()
    }

    /// What a channel did between each two neighbouring `edges`, which are serials.
    pub fn spans(&self, channel: usize, edges: &[usize]) -> Vec<Span> {
        let start = edges.first().copied().unwrap_or(0);
        let mut level = self
            .last_point_before(channel, start)
            .map(|point| point.level);
        let mut spans = Vec::with_capacity(edges.len());
        for pair in edges.windows(2) {
            let mut span = Span::starting_at(level);
            for point in self.points_in(channel, pair[0]..pair[1]) {
                span.add(point.level);
            }
            level = span.last;
            spans.push(span);
        }
        spans
    }
}
