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
    /// For each channel, the buckets in which it changed.
    channels: Vec<Vec<Bucket>>,
    /// The latest bucket so far. A time that runs backwards is counted in this bucket.
    current: i64,
}

/// What one channel did in one slice of time.
#[derive(Clone, Copy)]
struct Bucket {
    /// How many slices come before this one.
    number: i64,
    span: Span,
}

/// A time during which a channel had one value, or changed too quickly to draw.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch {
    pub start: Time,
    pub end: Time,
    pub span: Span,
}

impl Stretch {
    /// The height of the level that it ends on, if that level has one.
    pub fn last_height(&self) -> Option<u16> {
        self.span.last.and_then(Level::height)
    }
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
        let buckets = &mut self.channels[channel];
        match buckets.last_mut() {
            Some(last) if last.number == self.current => last.span.add(level),
            _ => buckets.push(Bucket {
                number: self.current,
                span: Span::starting_at(Some(level)),
            }),
        }
    }

    /// A channel's stretches in order, from its first value to `until`.
    pub fn stretches(&self, channel: usize, until: Time) -> Vec<Stretch> {
        let mut stretches: Vec<Stretch> = Vec::new();
        for &Bucket { number, span } in &self.channels[channel] {
            let mut start = self.start_of(number);
            // The stretch before ends here, and is dropped if that leaves nothing of it.
            stretches.pop_if(|stretch| stretch.start >= start);
            if let Some(previous) = stretches.last_mut() {
                previous.end = start;
            }
            // A bucket with several values is a stretch of its own. Its last value holds after it.
            let settled = Span::starting_at(span.last);
            if span != settled {
                let end = self.start_of(number + 1);
                stretches.push(Stretch { start, end, span });
                start = end;
            }
            stretches.push(Stretch {
                start,
                end: until.max(start),
                span: settled,
            });
        }
        stretches
    }

    fn start_of(&self, bucket: i64) -> Time {
        self.start + Time::from_micros(self.width_micros.saturating_mul(bucket))
    }

    /// Makes every bucket twice as wide.
    fn coarsen(&mut self) {
        self.width_micros *= 2;
        self.current /= 2;
        for buckets in &mut self.channels {
            let pairs = buckets.chunk_by(|a, b| a.number / 2 == b.number / 2);
            *buckets = pairs.map(merged).collect();
        }
    }
}

/// The bucket of twice the width that one or two neighbours become.
fn merged(neighbours: &[Bucket]) -> Bucket {
    let mut span = Span::default();
    for bucket in neighbours {
        span = span.then(bucket.span);
    }
    Bucket {
        number: neighbours[0].number / 2,
        span,
    }
}
