//! Sums up a channel over a stretch of time that is too short to draw in detail.

use crate::model::{Channel, Level};

/// A span keeps the extremes, so that a brief press or a stray value stays visible at any zoom.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    /// The lowest and highest level.
    pub range: Option<(u16, u16)>,
    pub has_transition: bool,
    pub has_unknown: bool,
    /// The value at the end.
    pub last: Option<Level>,
}

impl Span {
    /// Starts a span at the level on which the previous span ended.
    pub fn starting_at(level: Option<Level>) -> Self {
        let mut span = Self::default();
        if let Some(level) = level {
            span.add(level);
        }
        span
    }

    pub fn add(&mut self, level: Level) {
        self.last = Some(level);
        match level {
            Level::At(height) => self.widen((height, height)),
            Level::Transition => self.has_transition = true,
            Level::Unknown => self.has_unknown = true,
            Level::Blank => {}
        }
    }

    /// Joins this span with the one that follows it.
    pub fn then(mut self, later: Self) -> Self {
        if let Some(range) = later.range {
            self.widen(range);
        }
        self.has_transition |= later.has_transition;
        self.has_unknown |= later.has_unknown;
        self.last = later.last.or(self.last);
        self
    }

    /// The emergency brake is the highest level of some handles, and the lowest of others.
    pub fn has_emergency(&self, channel: &Channel) -> bool {
        let is_emergency = |height| channel.is_emergency(Level::At(height));
        self.range
            .is_some_and(|(low, high)| is_emergency(low) || is_emergency(high))
    }

    fn widen(&mut self, (low, high): (u16, u16)) {
        let (own_low, own_high) = self.range.unwrap_or((low, high));
        self.range = Some((own_low.min(low), own_high.max(high)));
    }
}
