//! Compares two timelines, channel by channel.

use std::collections::BTreeMap;

use super::align::{TimedValues, align};
use crate::identify::Controller;
use crate::model::{Channel, Direction, Level, Model};
use crate::time::Time;
use crate::timeline::Change;
use crate::usb::{DeviceAddress, DeviceId, Stamp};

/// How far apart two equal values may be and still count as the same moment when aligning.
const DEFAULT_SLACK: Time = Time::from_millis(50);

/// One row.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Point {
    pub stamp: Stamp,
    pub raw: u16,
}

/// One performance's rows, by channel.
struct ControllerRows {
    model: &'static Model,
    address: DeviceAddress,
    channels: Vec<Vec<Point>>,
}

pub(crate) struct Side {
    tracks: Vec<ControllerRows>,
}

#[derive(Default)]
pub(crate) struct SideBuilder {
    rows: BTreeMap<DeviceId, Vec<(usize, Point)>>,
}

impl SideBuilder {
    pub fn push(&mut self, change: &Change) {
        let points =
            change.indexed_rows().map(|(index, (_, raw))| (index, Point { stamp: change.stamp, raw }));
        self.rows.entry(change.controller.id).or_default().extend(points);
    }

    /// A re-plug repeats the values that the controller had, which is no difference.
    pub fn finish(mut self, plug_in_groups: &[Vec<Controller>]) -> Side {
        let mut track = |plug_ins: &Vec<Controller>| {
            let Controller { model, address, .. } = *plug_ins.first()?;
            let mut channels = vec![Vec::new(); model.channels().len()];
            for (index, point) in
                plug_ins.iter().filter_map(|controller| self.rows.remove(&controller.id)).flatten()
            {
                channels[index].push(point);
            }
            for (points, channel) in channels.iter_mut().zip(model.channels()) {
                points.dedup_by_key(|point| key(channel, point));
            }
            channels.iter().any(|points| !points.is_empty()).then_some(ControllerRows {
                model,
                address,
                channels,
            })
        };
        Side { tracks: plug_in_groups.iter().filter_map(&mut track).collect() }
    }
}

impl Side {
    pub fn models(&self) -> impl Iterator<Item = &'static Model> {
        self.tracks.iter().map(|track| track.model)
    }

    /// Drops the input rows, and returns whether there were any.
    pub fn keep_outputs(&mut self) -> bool {
        let before = self.rows();
        for track in &mut self.tracks {
            track.model.going(Direction::Input).iter().for_each(|index| track.channels[index].clear());
        }
        self.rows() < before
    }

    fn channels(&self) -> impl Iterator<Item = &Vec<Point>> {
        self.tracks.iter().flat_map(|track| &track.channels)
    }

    fn rows(&self) -> usize {
        self.channels().map(Vec::len).sum()
    }

    /// The first row's time.
    fn origin(&self) -> Time {
        self.channels().filter_map(|points| Some(points.first()?.stamp.time)).min().unwrap_or_default()
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Difference {
    /// Only in A.
    Missing(Point),
    /// Only in B.
    Extra(Point),
    Different(Point, Point),
    /// The same value, but B's is later than A's by more than the tolerance, or earlier if negative.
    Timing(Point, Point, Time),
}

impl Difference {
    pub const NAMES: [&str; 4] = ["missing", "extra", "different", "timing"];

    pub const fn name(&self) -> &'static str {
        let [missing, extra, different, timing] = Self::NAMES;
        match self {
            Self::Missing(_) => missing,
            Self::Extra(_) => extra,
            Self::Different(..) => different,
            Self::Timing(..) => timing,
        }
    }

    pub const fn sides(&self) -> [Option<Point>; 2] {
        match *self {
            Self::Missing(a) => [Some(a), None],
            Self::Extra(b) => [None, Some(b)],
            Self::Different(a, b) | Self::Timing(a, b, _) => [Some(a), Some(b)],
        }
    }
}

pub(crate) struct ChannelDiff {
    pub model: &'static Model,
    /// The controller's address in A and in B, where it is in them.
    pub devices: [Option<DeviceAddress>; 2],
    pub channel: &'static Channel,
    pub differences: Vec<Difference>,
}

pub(crate) struct Comparison {
    /// Only the channels that differ.
    pub channels: Vec<ChannelDiff>,
    pub rows: [usize; 2],
}

impl Comparison {
    /// Controllers of one model are paired in their order of appearance.
    pub fn new(a: &Side, b: &Side, tolerance: Option<Time>) -> Self {
        let mut unpaired: Vec<&ControllerRows> = b.tracks.iter().collect();
        let mut pairs = Vec::new();
        for track in &a.tracks {
            let partner = unpaired.iter().position(|other| other.model == track.model);
            pairs.push((track.model, [Some(track), partner.map(|place| unpaired.remove(place))]));
        }
        pairs.extend(unpaired.into_iter().map(|track| (track.model, [None, Some(track)])));

        let origins = [a.origin(), b.origin()];
        let mut channels = Vec::new();
        for (model, tracks) in pairs {
            let devices = tracks.map(|track| Some(track?.address));
            for (index, channel) in model.channels().iter().enumerate() {
                let points = tracks.map(|track| track.map_or(&[][..], |track| &track.channels[index]));
                let differences = compare(channel, points, origins, tolerance);
                if !differences.is_empty() {
                    channels.push(ChannelDiff { model, devices, channel, differences });
                }
            }
        }
        Self { channels, rows: [a.rows(), b.rows()] }
    }

    pub fn count(&self) -> usize {
        self.channels.iter().map(|channel| channel.differences.len()).sum()
    }
}

/// Equal for equal values. One `unknown` differs from another when its bits do.
fn key(channel: &Channel, point: &Point) -> u32 {
    match channel.level(point.raw) {
        Level::At(height) => height.into(),
        _ => 1 << 16 | u32::from(point.raw),
    }
}

fn compare(
    channel: &Channel,
    [a, b]: [&[Point]; 2],
    origins: [Time; 2],
    tolerance: Option<Time>,
) -> Vec<Difference> {
    let [in_a, in_b] = [(a, origins[0]), (b, origins[1])].map(|(points, origin)| TimedValues {
        keys: points.iter().map(|point| key(channel, point)).collect(),
        times: points.iter().map(|point| point.stamp.time - origin).collect(),
    });
    let mut differences = Vec::new();
    let (mut a_done, mut b_done) = (0, 0);
    for (i, j) in align(&in_a, &in_b, tolerance.unwrap_or(DEFAULT_SLACK)) {
        differences.extend(unpaired(&a[a_done..i], &b[b_done..j]));
        let lag = in_b.times[j] - in_a.times[i];
        if tolerance.is_some_and(|tolerance| lag.abs() > tolerance) {
            differences.push(Difference::Timing(a[i], b[j], lag));
        }
        (a_done, b_done) = (i + 1, j + 1);
    }
    differences.extend(unpaired(&a[a_done..], &b[b_done..]));
    differences
}

fn unpaired(a: &[Point], b: &[Point]) -> impl Iterator<Item = Difference> {
    let both = a.len().min(b.len());
    let different = a.iter().zip(b).map(|(a, b)| Difference::Different(*a, *b));
    different
        .chain(a[both..].iter().copied().map(Difference::Missing))
        .chain(b[both..].iter().copied().map(Difference::Extra))
}
