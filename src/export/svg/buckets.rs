//! Stores a controller's channels in a fixed number of time buckets, however long the capture is.

use crate::model::{Level, MAX_CHANNELS};
use crate::time::Time;
use crate::timeline::Span;

/// This gives one or two buckets for each pixel across the chart.
const BUCKETS: i64 = 2048;

/// Equal slices of time, each with the extremes that the channels reached in it.
///
/// When a time falls past the last bucket, neighbours merge and every bucket becomes twice as wide.
pub(super) struct Buckets {
    start: Time,
    width_micros: i64,
    /// Per channel, each bucket in which it changed, and how.
    channels: Vec<Vec<(i64, Span)>>,
    /// The latest bucket so far. A time that runs backwards is counted in this bucket.
    current: i64,
}

/// A time during which a channel had one value, or changed too quickly to draw.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch {
    pub start: Time,
    pub end: Time,
    pub span: Span,
}

impl Buckets {
    pub fn new(start: Time) -> Self {
        Self {
            start,
            width_micros: 1,
            channels: vec![Vec::new(); MAX_CHANNELS],
            current: 0,
        }
    }

    pub fn add(&mut self, time: Time, channel: usize, level: Level) {
        let offset = (time - self.start).as_micros().max(0);
        while offset / self.width_micros >= BUCKETS {
            self.coarsen();
        }
        self.current = self.current.max(offset / self.width_micros);
        match self.channels[channel].last_mut() {
            Some((bucket, span)) if *bucket == self.current => span.add(level),
            _ => self.channels[channel].push((self.current, Span::starting_at(Some(level)))),
        }
    }

    /// A channel's stretches in order, from its first value to `until`.
    pub fn stretches(&self, channel: usize, until: Time) -> Vec<Stretch> {
        let edge =
            |bucket: i64| self.start + Time::from_micros(self.width_micros.saturating_mul(bucket));
        let mut stretches: Vec<Stretch> = Vec::new();
        for &(bucket, span) in &self.channels[channel] {
            let (start, settled) = (edge(bucket), Span::starting_at(span.last));
            stretches.pop_if(|stretch| stretch.start >= start);
            if let Some(previous) = stretches.last_mut() {
                previous.end = start;
            }
            let is_busy = span != settled;
            if is_busy {
                stretches.push(Stretch {
                    start,
                    end: edge(bucket + 1),
                    span,
                });
            }
            let start = edge(bucket + i64::from(is_busy));
            stretches.push(Stretch {
                start,
                end: until.max(start),
                span: settled,
            });
        }
        stretches
    }

    fn coarsen(&mut self) {
        self.width_micros *= 2;
        self.current /= 2;
        for spans in &mut self.channels {
            let merge = |pair: &[(i64, Span)]| {
                (
                    pair[0].0 / 2,
                    pair.iter()
                        .fold(Span::default(), |merged, (_, span)| merged.then(*span)),
                )
            };
            *spans = spans
                .chunk_by(|a, b| a.0 / 2 == b.0 / 2)
                .map(merge)
                .collect();
        }
    }
}
