//! Records one stream's payloads in bounded memory.
//!
//! A payload is kept, with the ones before and after it, if it changes a bit that has not yet changed often.
//! So a busy counter does not crowd out a handle that moves an hour later. For other payloads, only the
//! values are recorded.

use std::ops::Range;

use super::series::{Run, Series};
use crate::identify::{DeviceId, Event};
use crate::model::{Carrier, MAX_PAYLOAD_BYTES, Payload, Place};
use crate::time::Time;
use crate::usb::{Direction, Setup};

/// Once a bit has changed this often, it is clear which field the bit is part of.
const CHANGES_PER_BIT: u16 = 256;
/// An attachment's first different payloads are all kept, since they may be start-up reports.
pub(super) const OPENING_PAYLOADS: usize = 9;
/// A driver cannot move enough controls to change this many more bytes than usual in one report.
pub(super) const UNUSUAL_CHANGED_BYTES: usize = 8;
/// A payload has room for this many fields that reach into three bytes.
const MAX_THREE_BYTE_PLACES: usize = MAX_PAYLOAD_BYTES;
/// Where a [`Payload`] has a request's `wValue` and `wIndex`.
const SETUP_OFFSETS: Range<u8> = MAX_PAYLOAD_BYTES as u8..MAX_PAYLOAD_BYTES as u8 + 4;

/// A payload that differs from the one before it, with its repeats.
#[derive(Clone, Copy)]
pub(super) struct HeldPayload {
    pub payload: Payload,
    pub length: u8,
    pub is_first_of_attachment: bool,
    /// Whether the payload before this one is kept too, and comes from the same attachment.
    follows: bool,
    changed_bytes: u8,
    pub count: u64,
    start: Time,
    end: Time,
}

#[derive(Clone)]
pub(super) struct StreamHistory {
    /// For a request, this holds the first payload's setup packet.
    pub carrier: Carrier,
    pub report_id: Option<u8>,
    pub count: u64,
    /// The fewest bytes that the capture holds of any payload, and the most that any payload had.
    pub shortest: u32,
    pub longest: u32,
    pub kept: Vec<HeldPayload>,
    /// The latest payload, unless that is the last of `kept`.
    unkept: Option<HeldPayload>,
    /// How many of the next payloads are kept regardless of what they change.
    to_keep: usize,
    bytes: Vec<ByteHistory>,
    /// The places that span three bytes, each with its values in the payloads that were not kept.
    three_byte_places: Vec<(Place, ValueSet)>,
    /// The length of the longest payload, counting only the bytes that were examined.
    width: usize,
    device: Option<DeviceId>,
}

#[derive(Clone, Default)]
struct ByteHistory {
    latest: u8,
    ever_set: u8,
    changes: [u16; 8],
    /// The bits that have changed [`CHANGES_PER_BIT`] times.
    well_known: u8,
    /// The values of this byte and the next together, in the payloads that were not kept.
    unkept_pairs: ValueSet,
}

/// A bit for each 16-bit value. It takes no memory while it is empty.
#[derive(Clone, Default)]
struct ValueSet(Vec<u64>);

/// Whether something happened at least once, and in nine of ten cases or more.
pub(super) const fn is_nearly_all(count: usize, cases: usize) -> bool {
    count > 0 && count * 10 >= cases * 9
}

impl StreamHistory {
    pub fn new(carrier: Carrier, three_byte_places: impl Iterator<Item = Place>) -> Self {
        Self {
            carrier,
            report_id: None,
            three_byte_places: three_byte_places
                .take(MAX_THREE_BYTE_PLACES)
                .map(|place| (place, ValueSet::default()))
                .collect(),
            count: 0,
            shortest: u32::MAX,
            longest: 0,
            kept: Vec::new(),
            unkept: None,
            to_keep: 0,
            bytes: vec![ByteHistory::default(); SETUP_OFFSETS.end.into()],
            width: 0,
            device: None,
        }
    }

    /// An empty history for one of this history's report ids, whose first payload has this setup packet.
    pub fn for_report(&self, report_id: Option<u8>, setup: Option<Setup>) -> Self {
        let places = self.three_byte_places.iter().map(|(place, _)| *place);
        Self {
            report_id,
            ..Self::new(setup.map_or(self.carrier, Carrier::Request), places)
        }
    }

    /// `room` is how many more payloads all streams together may keep.
    pub fn push(&mut self, event: &Event<'_>, data: &[u8], room: &mut usize) {
        let transfer = &event.transfer;
        let (time, length, mut payload) =
            (transfer.stamp.time, data.len() as u8, Payload::new(data));
        if let Some(setup) = transfer.setup {
            payload.set_request(setup);
        }
        self.count += 1;
        self.shortest = self.shortest.min(transfer.data.len() as u32);
        self.longest = self.longest.max(transfer.length);
        // Some drivers send data with a request whose wLength says otherwise.
        if let Some(setup) = transfer
            .setup
            .filter(|setup| setup.direction() == Direction::Output)
        {
            self.shortest = self.shortest.min(setup.length.into());
        }
        let is_first_of_attachment = self.device.replace(event.device) != Some(event.device);
        if is_first_of_attachment {
            self.to_keep = OPENING_PAYLOADS;
        } else if let Some(latest) = self.unkept.as_mut().or(self.kept.last_mut()) {
            latest.end = time;
            if latest.length == length && latest.payload == payload {
                latest.count += 1;
                return;
            }
        }

        let (mut is_informative, mut changed_bytes) = (false, 0);
        for offset in self.offsets_within(data.len()) {
            let (byte, value) = (
                &mut self.bytes[usize::from(offset)],
                Place::byte(offset).read(&payload) as u8,
            );
            changed_bytes += u8::from(byte.latest != value && !is_first_of_attachment);
            is_informative |= byte.note(value);
        }
        let follows = !is_first_of_attachment;
        let held = HeldPayload {
            payload,
            length,
            is_first_of_attachment,
            follows,
            changed_bytes,
            count: 1,
            start: time,
            end: time,
        };
        if is_informative {
            self.to_keep = self.to_keep.max(2);
        }
        if (self.to_keep > 0 && *room > 0) || self.kept.is_empty() || data.len() > self.width {
            *room = room.saturating_sub(1 + usize::from(self.unkept.is_some()));
            self.kept
                .extend(self.unkept.take().into_iter().chain([held]));
            self.to_keep = self.to_keep.saturating_sub(1);
            self.width = self.width.max(data.len());
        } else {
            self.note_values(&payload, data.len());
            self.unkept = Some(HeldPayload {
                follows: follows && self.unkept.is_none(),
                ..held
            });
        }
    }

    fn note_values(&mut self, payload: &Payload, length: usize) {
        for offset in self.offsets_within(length) {
            self.bytes[usize::from(offset)]
                .unkept_pairs
                .insert(pair_at(offset).read(payload));
        }
        for (place, values) in self
            .three_byte_places
            .iter_mut()
            .filter(|(place, _)| place.is_within(length))
        {
            values.insert(place.read(payload));
        }
    }

    /// Each pair of kept payloads that were consecutive in the capture, the earlier one first.
    pub fn changes(&self) -> impl Iterator<Item = (&HeldPayload, &HeldPayload)> + Clone {
        self.kept
            .windows(2)
            .filter(|pair| pair[1].follows)
            .map(|pair| (&pair[0], &pair[1]))
    }

    /// How many bytes usually change at once (the lower quartile), or `None` if no payload changed.
    pub fn usual_changed_bytes(&self) -> Option<usize> {
        let mut counts: Vec<_> = self
            .changes()
            .map(|(_, to)| usize::from(to.changed_bytes))
            .collect();
        counts.sort_unstable();
        counts.get(counts.len() / 4).copied()
    }

    /// How many payloads change far more bytes at once than most do.
    pub fn unlike_payloads(&self) -> usize {
        let many = self.usual_changed_bytes().unwrap_or(0) + UNUSUAL_CHANGED_BYTES;
        self.kept
            .iter()
            .filter(|kept| usize::from(kept.changed_bytes) >= many)
            .count()
    }

    pub fn bits_ever_set(&self) -> Payload {
        let mut bits = Payload::ZEROS;
        for (offset, byte) in (0..).zip(&self.bytes) {
            Place::byte(offset).write(&mut bits, byte.ever_set.into());
        }
        bits
    }

    /// The length of the longest payload, as far as it was looked at.
    pub const fn width(&self) -> usize {
        self.width
    }

    /// The offset of each byte that any payload had.
    pub fn offsets(&self) -> impl Iterator<Item = u8> + use<> {
        self.offsets_within(self.width)
    }

    fn offsets_within(&self, length: usize) -> impl Iterator<Item = u8> + use<> {
        let is_request = matches!(self.carrier, Carrier::Request(_));
        (0..length as u8).chain(if is_request { SETUP_OFFSETS } else { 0..0 })
    }

    pub fn series(&self, place: Place) -> Series {
        self.series_after(0, place)
    }

    /// Leaves out the first `skipped` of the kept payloads.
    pub fn series_after(&self, skipped: usize, place: Place) -> Series {
        let (mut runs, mut follows) = (Vec::<Run>::new(), false);
        for held in &self.kept[skipped..] {
            follows &= held.follows;
            let is_there = place.is_within(held.length.into());
            let value = place.read(&held.payload);
            if is_there && runs.last().is_none_or(|run| run.value != value) {
                runs.push(Run {
                    value,
                    follows,
                    payloads: 0,
                    time: Time::ZERO,
                });
            }
            if let Some(run) = runs.last_mut() {
                run.payloads += if is_there { held.count } else { 0 };
                run.time = run.time + (held.end - held.start).max(Time::ZERO);
            }
            follows |= is_there;
        }
        Series::new(place.mask(), runs, self.unkept_values(place))
    }

    fn unkept_values(&self, place: Place) -> impl Iterator<Item = u16> {
        let values = if place.bytes().count() > 2 {
            self.three_byte_places
                .iter()
                .find(|(own, _)| *own == place)
                .map(|(_, values)| values)
        } else {
            Some(&self.bytes[*place.bytes().start()].unkept_pairs)
        };
        (values.into_iter().flat_map(ValueSet::iter))
            .map(move |pair| if place.is_big_endian() { pair.swap_bytes() } else { pair } & place.mask())
    }
}

impl ByteHistory {
    /// Records a value, and returns whether it makes its payload worth keeping.
    fn note(&mut self, value: u8) -> bool {
        let changed = (std::mem::replace(&mut self.latest, value) ^ value) & !self.well_known;
        if changed == 0 {
            return false;
        }
        self.ever_set |= value;
        for bit in (0..8).filter(|bit| changed >> bit & 1 == 1) {
            self.changes[bit] += 1;
            self.well_known |= u8::from(self.changes[bit] == CHANGES_PER_BIT) << bit;
        }
        true
    }
}

impl ValueSet {
    fn insert(&mut self, value: u16) {
        if self.0.is_empty() {
            self.0 = vec![0; (1 << u16::BITS) / 64];
        }
        self.0[usize::from(value / 64)] |= 1 << (value % 64);
    }

    fn iter(&self) -> impl Iterator<Item = u16> {
        let words = (0_u16..).zip(&self.0).filter(|(_, bits)| **bits != 0);
        words.flat_map(|(word, bits)| {
            (0..64)
                .filter(move |bit| bits >> bit & 1 == 1)
                .map(move |bit| word * 64 + bit)
        })
    }
}

/// A byte and the next, if there is one.
fn pair_at(offset: u8) -> Place {
    if offset + 1 < SETUP_OFFSETS.end {
        Place::little_endian(offset)
    } else {
        Place::byte(offset)
    }
}
