//! One side of a comparison: each controller's values in order.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::rc::Rc;

use foldhash::HashMap;
use foldhash::fast::FixedState;

use super::over_time::Track;
use crate::analysis::{Usage, Usages};
use crate::identify::{Basis, Controller, DeviceId, Event, EventChunk};
use crate::model::{Channel, Meaning, Model, SignedValue, Update};
use crate::scan::Scan;
use crate::text::{joined, spaced_hex};
use crate::time::Time;
use crate::timeline::{Change, ChangeFinder, Filter};
use crate::usb::{DeviceAddress, Direction, Stamp};

/// The value of the unused bits while none is set, and of the request forms while none is unusual.
const NONE: &str = "none";
const SHOWN_BYTES: usize = 64;

/// One row.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DiffRow {
    pub stamp: Stamp,
    /// A channel's bits, or else the number of a text in [`Side::texts`].
    code: u32,
}

/// What a series of values describes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Subject {
    Channel(&'static Channel),
    /// Whatever the payloads hold besides the channels.
    UnusedBits(Direction),
    /// The requests that carry the payloads, where they are not the model's own.
    RequestForms(Direction),
    /// The transfers that are neither routine nor decoded.
    OtherTransfers(Direction),
    /// The order of the two bytes of a Type 2's outputs.
    ByteOrder,
}

/// The value in a row.
pub(crate) enum Content<'a> {
    Bits(&'static Channel, u16),
    Text(&'a str),
}

pub(super) struct ChannelRows {
    pub subject: Subject,
    pub points: Vec<DiffRow>,
}

/// One controller, through all of its attachments.
pub(super) struct ControllerSeries {
    pub model: &'static Model,
    pub address: DeviceAddress,
    pub series: Vec<ChannelRows>,
    /// The usage of the controller's busiest attachment. A sequence has no usage, since no host sent it.
    pub usage: Option<Rc<Usage>>,
    /// When it was unplugged for good, or else when the side ends.
    end: Time,
}

pub(crate) struct Side {
    pub name: String,
    /// A sequence has lines where a capture has frames, and no address.
    pub is_sequence: bool,
    pub(super) controllers: Vec<ControllerSeries>,
    texts: Vec<String>,
}

pub(crate) struct SideBuilder {
    filter: Filter,
    changes: ChangeFinder,
    usages: Usages,
    series: AllSeries,
    text_codes: HashMap<String, u32>,
}

/// The rows, by attachment and by [`Subject::name`].
#[derive(Default)]
struct AllSeries(BTreeMap<DeviceId, BTreeMap<&'static str, ChannelRows>>);

impl Subject {
    /// Every name except a channel's contains a space, so that it cannot clash with a channel's name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Channel(channel) => channel.name(),
            Self::UnusedBits(Direction::Input) => "unused input bits",
            Self::UnusedBits(Direction::Output) => "unused output bits",
            Self::RequestForms(Direction::Input) => "read requests",
            Self::RequestForms(Direction::Output) => "write requests",
            Self::OtherTransfers(Direction::Input) => "other reads",
            Self::OtherTransfers(Direction::Output) => "other writes",
            Self::ByteOrder => "output byte orders",
        }
    }

    pub fn direction(self) -> Direction {
        match self {
            Self::Channel(channel) => channel.direction(),
            Self::ByteOrder => Direction::Output,
            Self::UnusedBits(direction)
            | Self::RequestForms(direction)
            | Self::OtherTransfers(direction) => direction,
        }
    }

    /// Channels come first, in the order of their table.
    pub(super) fn order(self) -> usize {
        if let Self::Channel(channel) = self {
            channel.index()
        } else {
            usize::MAX
        }
    }

    pub fn is_channel(self) -> bool {
        matches!(self, Self::Channel(_))
    }
}

impl SideBuilder {
    pub fn new(filter: Filter) -> Self {
        let (changes, usages) = (
            ChangeFinder::new(filter.clone()),
            Usages::new(filter.clone()),
        );
        let text_codes = HashMap::from_iter([(NONE.to_owned(), 0)]);
        Self {
            filter,
            changes,
            usages,
            series: AllSeries::default(),
            text_codes,
        }
    }

    pub fn push(&mut self, chunk: &EventChunk<'_>) {
        self.series.push(self.changes.find(chunk));
        for event in &chunk.events {
            self.usages.push(event);
            self.push_besides_rows(event);
        }
    }

    /// Records the parts of a transfer that give no row, such as unused bits and unknown requests.
    fn push_besides_rows(&mut self, event: &Event<'_>) {
        let (transfer, direction) = (&event.transfer, event.transfer.direction());
        if !self.filter.channels.is_empty()
            || !self.filter.window.contains(transfer.stamp.time)
            || !self.filter.allows(direction)
        {
            return;
        }
        let (subject, text) = match event.update().filter(|update| !update.is_empty()) {
            Some(update) => {
                if let Some(setup) = transfer.setup {
                    let form = (!update.stream.is_own(setup)).then(|| setup.to_string());
                    self.push_text(event, Subject::RequestForms(direction), form);
                }
                let is_sequence = event
                    .controller
                    .is_some_and(|controller| controller.basis == Basis::Sequence);
                if let Some(order) = update
                    .stream
                    .pair_order(&transfer.data)
                    .filter(|_| !is_sequence)
                {
                    self.push_text(event, Subject::ByteOrder, Some(order.name().to_owned()));
                }
                (
                    Subject::UnusedBits(direction),
                    besides_channels(&update, event),
                )
            }
            None if matches!(
                event.meaning,
                Meaning::Routine | Meaning::StartUp | Meaning::Cut(_)
            ) =>
            {
                return;
            }
            None => {
                let way = transfer
                    .setup
                    .map_or(format!("endpoint {:02x}", transfer.endpoint.0), |setup| {
                        setup.to_string()
                    });
                let data = spaced_hex(&transfer.data[..transfer.data.len().min(SHOWN_BYTES)]);
                (
                    Subject::OtherTransfers(direction),
                    Some(if data.is_empty() {
                        way
                    } else {
                        format!("{way}: {data}")
                    }),
                )
            }
        };
        self.push_text(event, subject, text);
    }

    fn push_text(&mut self, event: &Event<'_>, subject: Subject, text: Option<String>) {
        let next_code = self.text_codes.len() as u32;
        let code = text.map_or(0, |text| *self.text_codes.entry(text).or_insert(next_code));
        let points = self.series.points(event.device, subject);
        if matches!(subject, Subject::OtherTransfers(_))
            || points.last().map_or(0, |last| last.code) != code
        {
            points.push(DiffRow {
                stamp: event.transfer.stamp,
                code,
            });
        }
    }

    pub fn finish(mut self, scan: &Scan) -> Side {
        self.series.push(self.changes.finish(scan.end()));
        let mut usages = self.usages.finish(scan);
        let mut texts = vec![String::new(); self.text_codes.len()];
        self.text_codes
            .into_iter()
            .for_each(|(text, code)| texts[code as usize] = text);
        let (name, is_sequence) = (scan.name.clone(), scan.selection.is_sequence);
        let mut side = Side {
            name,
            is_sequence,
            controllers: Vec::new(),
            texts,
        };
        for attachments in scan.attachment_groups() {
            let mut joined: BTreeMap<_, ChannelRows> = BTreeMap::new();
            for (name, series) in attachments
                .iter()
                .filter_map(|controller| self.series.0.remove(&controller.id))
                .flatten()
            {
                joined
                    .entry(name)
                    .or_insert(ChannelRows {
                        points: Vec::new(),
                        ..series
                    })
                    .points
                    .extend(series.points);
            }
            let mut series: Vec<_> = joined
                .into_values()
                .filter(|series| !series.points.is_empty())
                .collect();
            // A re-plug repeats the values that the controller had, which does not count as a difference.
            for ChannelRows { subject, points } in series
                .iter_mut()
                .filter(|series| !matches!(series.subject, Subject::OtherTransfers(_)))
            {
                points.dedup_by_key(|point| side.key(*subject, *point));
            }
            let Controller { model, address, .. } = attachments[0];
            let usages = attachments
                .iter()
                .filter_map(|controller| usages.remove(&controller.id));
            let busiest = usages.max_by_key(|usage| usage.reports.count + usage.outputs.count);
            let usage = busiest.filter(|_| !is_sequence).map(Rc::new);
            let left_at = attachments
                .last()
                .and_then(|last| scan.reader.devices()[last.id].left_at);
            let end = left_at.map_or(scan.end(), |left| left.min(scan.end()));
            if !series.is_empty() {
                side.controllers.push(ControllerSeries {
                    model,
                    address,
                    series,
                    usage,
                    end,
                });
            }
        }
        side
    }
}

impl AllSeries {
    fn push(&mut self, changes: &[Change]) {
        for change in changes {
            for (channel, raw) in change.rows() {
                let row = DiffRow {
                    stamp: change.stamp,
                    code: raw.into(),
                };
                self.points(change.controller.id, Subject::Channel(channel))
                    .push(row);
            }
        }
    }

    fn points(&mut self, device: DeviceId, subject: Subject) -> &mut Vec<DiffRow> {
        let series = self.0.entry(device).or_default().entry(subject.name());
        &mut series
            .or_insert(ChannelRows {
                subject,
                points: Vec::new(),
            })
            .points
    }
}

/// What a payload holds besides its channels, in words, or `None` if it holds nothing else.
fn besides_channels(update: &Update<'_>, event: &Event<'_>) -> Option<String> {
    let (stream, transfer, mut unused) = (
        update.stream,
        &event.transfer,
        update.unused_bits().peekable(),
    );
    let constant = update
        .wrong_constant()
        .map(|(place, raw)| format!("{place} is {raw:02x}"));
    let padding = transfer
        .data
        .get(stream.length()..)
        .filter(|padding| !padding.is_empty());
    if unused.peek().is_none() && constant.is_none() && padding.is_none() {
        return None;
    }
    let parts = (unused
        .map(|(place, bits)| format!("{place} has {bits:02x}"))
        .chain(constant))
    .chain(padding.map(|padding| {
        format!(
            "padded with {}",
            spaced_hex(&padding[..padding.len().min(SHOWN_BYTES)])
        )
    }));
    Some(joined(parts, ", "))
}

impl ControllerSeries {
    pub fn named(&self, name: &str) -> Option<&ChannelRows> {
        self.series
            .iter()
            .find(|series| series.subject.name() == name)
    }

    /// A channel's values, with their times from `origin`.
    pub fn track(&self, name: &str, origin: Time) -> Option<Track> {
        let channel = self.model.channel(name)?;
        // A Type 2 output sets only one channel, and the others are at rest until they are set.
        let rest = channel
            .function
            .map(|_| (Time::ZERO, channel.value_at(channel.rest())));
        let (mut values, mut latest) = (Vec::from_iter(rest), Time::ZERO);
        for point in self.named(name).iter().flat_map(|series| &series.points) {
            latest = latest.max(point.stamp.time - origin);
            values.push((latest, channel.value(point.code as u16)));
        }
        values.dedup_by_key(|(_, value)| *value);
        Some(Track {
            values,
            end: self.end - origin,
        })
    }
}

impl Side {
    pub fn models(&self) -> Vec<&'static Model> {
        self.controllers
            .iter()
            .map(|controller| controller.model)
            .collect()
    }

    /// Drops the inputs, and returns whether there were any.
    pub(super) fn keep_outputs(&mut self) -> bool {
        let before = self.rows();
        for controller in &mut self.controllers {
            controller
                .series
                .retain(|series| series.subject.direction() == Direction::Output);
        }
        self.rows() < before
    }

    pub fn content(&self, subject: Subject, point: DiffRow) -> Content<'_> {
        match subject {
            Subject::Channel(channel) => Content::Bits(channel, point.code as u16),
            _ => Content::Text(&self.texts[point.code as usize]),
        }
    }

    /// A number that is equal for equal values, whatever the model. One `unknown` differs from another when its bits do.
    pub(super) fn key(&self, subject: Subject, point: DiffRow) -> u64 {
        let hash = |text: &str| FixedState::default().hash_one(text);
        match self.content(subject, point) {
            Content::Bits(channel, raw) => match channel.value(raw) {
                SignedValue::Number(number) => i64::from(number).cast_unsigned(),
                SignedValue::Unknown => 1 << 16 | u64::from(raw),
                SignedValue::Name(name) => hash(name),
            },
            Content::Text(text) => hash(text),
        }
    }

    pub fn rows(&self) -> usize {
        self.channels().map(|series| series.points.len()).sum()
    }

    pub fn has_rows(&self, direction: Direction) -> bool {
        self.channels()
            .any(|series| series.subject.direction() == direction)
    }

    /// The time of the first row in one of these directions.
    pub(super) fn origin(&self, directions: &[Direction]) -> Time {
        let channels = self
            .channels()
            .filter(|series| directions.contains(&series.subject.direction()));
        channels
            .filter_map(|series| Some(series.points.first()?.stamp.time))
            .min()
            .unwrap_or_default()
    }

    fn channels(&self) -> impl Iterator<Item = &ChannelRows> {
        self.controllers
            .iter()
            .flat_map(|controller| &controller.series)
            .filter(|series| series.subject.is_channel())
    }
}
