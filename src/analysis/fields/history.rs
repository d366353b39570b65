//! Records one stream's payloads in bounded memory.
//!
//! A payload is kept, with the ones before and after it, if it changes a bit that has not yet
//! changed often. So a busy counter does not crowd out a handle that moves an hour later. For other
//! payloads, only the values are recorded.

use std::ops::Range;

use super::byte_history::{ByteHistory, ValueSet};
use super::series::{Run, Series};
use crate::identify::{DeviceId, Event};
use crate::model::{Carrier, MAX_PAYLOAD_BYTES, Payload, Place};
use crate::time::Time;
use crate::usb::{Direction, Setup, UsbTransfer};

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
    three_byte_places: Vec<ThreeBytePlace>,
    /// The length of the longest payload, counting only the bytes that were examined.
    width: usize,
    device: Option<DeviceId>,
}

/// A place that spans three bytes, so that no pair of bytes holds its values.
#[derive(Clone)]
struct ThreeBytePlace {
    place: Place,
    /// Its values in the payloads that were not kept.
    unkept_values: ValueSet,
}

/// Whether something happened at least once, and in nine of ten cases or more.
pub(super) const fn is_nearly_all(count: usize, cases: usize) -> bool {
    count > 0 && count * 10 >= cases * 9
}

impl StreamHistory {
    pub fn new(carrier: Carrier, three_byte_places: impl Iterator<Item = Place>) -> Self {
        let three_byte_places = three_byte_places
            .take(MAX_THREE_BYTE_PLACES)
            .map(|place| ThreeBytePlace {
                place,
                unkept_values: ValueSet::default(),
            })
            .collect();
        Self {
            carrier,
            report_id: None,
            three_byte_places,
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

    /// An empty history for one of this history's report ids, whose first payload has this setup
    /// packet.
    pub fn for_report(&self, report_id: Option<u8>, setup: Option<Setup>) -> Self {
        let places = self.three_byte_places.iter().map(|wide| wide.place);
        let carrier = setup.map_or(self.carrier, Carrier::Request);
        Self {
            report_id,
            ..Self::new(carrier, places)
        }
    }

    /// `room` is how many more payloads all streams together may keep.
    pub fn push(&mut self, event: &Event<'_>, data: &[u8], room: &mut usize) {
        let transfer = &event.transfer;
        let time = transfer.stamp.time;
        let length = data.len() as u8;
        let mut payload = Payload::new(data);
        if let Some(setup) = transfer.setup {
            payload.set_request(setup);
        }
        self.count += 1;
        self.note_length(transfer);

        let is_first_of_attachment = self.device != Some(event.device);
        if is_first_of_attachment {
            self.device = Some(event.device);
            self.to_keep = OPENING_PAYLOADS;
        } else if let Some(latest) = self.unkept.as_mut().or(self.kept.last_mut()) {
            latest.end = time;
            if latest.length == length && latest.payload == payload {
                latest.count += 1;
                return;
            }
        }

        let mut changed_bytes = self.note_bytes(&payload, data.len());
        // A difference from another attachment's last payload is not a change.
        if is_first_of_attachment {
            changed_bytes = 0;
        }
        let held = HeldPayload {
            payload,
            length,
            is_first_of_attachment,
            follows: !is_first_of_attachment,
            changed_bytes,
            count: 1,
            start: time,
            end: time,
        };
        let is_wanted = self.to_keep > 0 && *room > 0;
        let is_needed = self.kept.is_empty() || data.len() > self.width;
        if is_wanted || is_needed {
            self.keep(held, room);
        } else {
            self.pass_over(held);
        }
    }

    fn note_length(&mut self, transfer: &UsbTransfer<'_>) {
        self.shortest = self.shortest.min(transfer.data.len() as u32);
        self.longest = self.longest.max(transfer.length);
        // Some drivers send data with a request whose wLength says otherwise.
        if let Some(setup) = transfer.setup
            && setup.direction() == Direction::Output
        {
            self.shortest = self.shortest.min(setup.length.into());
        }
    }

    /// Records each byte's value, and returns how many bytes changed. If that says something new,
    /// this payload and the next are marked for keeping.
    fn note_bytes(&mut self, payload: &Payload, length: usize) -> u8 {
        let mut changed_bytes = 0;
        let mut is_informative = false;
        for offset in self.offsets_within(length) {
            let byte = &mut self.bytes[usize::from(offset)];
            let value = Place::byte(offset).read(payload) as u8;
            changed_bytes += u8::from(byte.latest != value);
            is_informative |= byte.note(value);
        }
        if is_informative {
            self.to_keep = self.to_keep.max(2);
        }
        changed_bytes
    }

    /// Keeps a payload, and also the one before it if that was passed over.
    fn keep(&mut self, held: HeldPayload, room: &mut usize) {
        if let Some(previous) = self.unkept.take() {
            self.kept.push(previous);
            *room = room.saturating_sub(1);
        }
        self.kept.push(held);
        *room = room.saturating_sub(1);
        self.to_keep = self.to_keep.saturating_sub(1);
        self.width = self.width.max(held.length.into());
    }

    /// Records only a payload's values, but holds on to it in case the next one is kept.
    fn pass_over(&mut self, mut held: HeldPayload) {
        let length = usize::from(held.length);
        for offset in self.offsets_within(length) {
            let pair = pair_at(offset).read(&held.payload);
            self.bytes[usize::from(offset)].unkept_pairs.insert(pair);
        }
        for wide in &mut self.three_byte_places {
            if wide.place.is_within(length) {
                wide.unkept_values.insert(wide.place.read(&held.payload));
            }
        }
        held.follows &= self.unkept.is_none();
        self.unkept = Some(held);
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
        let in_setup = if is_request { SETUP_OFFSETS } else { 0..0 };
        (0..length as u8).chain(in_setup)
    }

    pub fn series(&self, place: Place) -> Series {
        self.series_after(0, place)
    }

    /// Leaves out the first `skipped` of the kept payloads.
    pub fn series_after(&self, skipped: usize, place: Place) -> Series {
        let mut runs: Vec<Run> = Vec::new();
        // This holds while no payload is missing since the last one that had the place.
        let mut follows = false;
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
                if is_there {
                    run.payloads += held.count;
                }
                run.time = run.time + (held.end - held.start).max(Time::ZERO);
            }
            follows |= is_there;
        }
        Series::new(place.mask(), runs, self.unkept_values(place))
    }

    fn unkept_values(&self, place: Place) -> impl Iterator<Item = u16> {
        let values = if place.bytes().count() > 2 {
            let wide = self
                .three_byte_places
                .iter()
                .find(|wide| wide.place == place);
            wide.map(|wide| &wide.unkept_values)
        } else {
            Some(&self.bytes[*place.bytes().start()].unkept_pairs)
        };
        let value_of = move |pair: u16| {
            let word = if place.is_big_endian() {
                pair.swap_bytes()
            } else {
                pair
            };
            word & place.mask()
        };
        values.into_iter().flat_map(ValueSet::iter).map(value_of)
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
