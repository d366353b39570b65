//! Records one stream's payloads in bounded memory.
//!
//! Each payload that differs from the one before it is either *kept* or *skipped*. A kept payload
//! is stored whole and in order. Of a skipped payload, only the values are recorded.
//!
//! A payload is kept, with the ones before and after it, if it changes a bit that has not yet
//! changed often. So a busy counter does not crowd out a handle that moves an hour later.

use std::ops::Range;

use super::byte_history::{ByteHistory, ValueSet};
use super::series::{Run, Series};
use crate::identify::{DeviceId, Event};
use crate::model::{Carrier, MAX_PAYLOAD_BYTES, Payload, Place};
use crate::time::Time;
use crate::usb::{Direction, Setup, UsbTransfer};

/// How many of an attachment's first distinct payloads are kept whatever they change, since they
/// may be start-up reports.
pub(super) const OPENING_PAYLOADS: usize = 9;
/// A report is unusual if it changes at least this many more bytes than most reports do. A player
/// cannot move that many controls at once.
pub(super) const UNUSUAL_CHANGED_BYTES: usize = 8;
/// The most places of three bytes that a history follows. No payload has room for more of them than
/// it has bytes.
const MAX_THREE_BYTE_PLACES: usize = MAX_PAYLOAD_BYTES;
/// Where a [`Payload`] has a request's `wValue` and `wIndex`.
const SETUP_OFFSETS: Range<u8> = MAX_PAYLOAD_BYTES as u8..MAX_PAYLOAD_BYTES as u8 + 4;

/// A payload that differs from the one before it, with its repeats.
#[derive(Clone, Copy)]
pub(super) struct DistinctPayload {
    pub payload: Payload,
    pub length: u8,
    pub is_first_of_attachment: bool,
    /// Whether the payload before this one is kept, and comes from the same attachment. If not, the
    /// two cannot be compared as a change.
    is_predecessor_kept: bool,
    /// How many bytes differ from the payload before.
    changed_bytes: u8,
    /// How many times in a row the payload was sent.
    pub count: u64,
    start: Time,
    end: Time,
}

#[derive(Clone)]
pub(super) struct StreamHistory {
    /// For a request, the carrier has the first payload's setup packet.
    pub carrier: Carrier,
    pub report_id: Option<u8>,
    pub count: u64,
    /// The fewest bytes that the capture has of any payload.
    pub shortest: u32,
    /// The most bytes that any payload had, even if the capture cut the payload short.
    pub longest: u32,
    /// The kept payloads, in the order of the capture.
    pub kept: Vec<DistinctPayload>,
    /// The latest payload, if it was skipped. It is kept after all if the next payload is kept.
    latest_skipped: Option<DistinctPayload>,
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
    /// The place's values in the skipped payloads.
    skipped_values: ValueSet,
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
                skipped_values: ValueSet::default(),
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
            latest_skipped: None,
            to_keep: 0,
            bytes: vec![ByteHistory::default(); SETUP_OFFSETS.end.into()],
            width: 0,
            device: None,
        }
    }

    /// An empty history for one report id on the same carrier. `setup` is the setup packet of that
    /// id's first payload.
    pub fn for_report(&self, report_id: Option<u8>, setup: Option<Setup>) -> Self {
        let places = self
            .three_byte_places
            .iter()
            .map(|three_byte| three_byte.place);
        let carrier = setup.map_or(self.carrier, Carrier::Request);
        Self {
            report_id,
            ..Self::new(carrier, places)
        }
    }

    /// Records a payload. `room` is how many more payloads all streams together may keep.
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
        } else if let Some(latest) = self.latest_skipped.as_mut().or(self.kept.last_mut()) {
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
        let distinct = DistinctPayload {
            payload,
            length,
            is_first_of_attachment,
            is_predecessor_kept: !is_first_of_attachment,
            changed_bytes,
            count: 1,
            start: time,
            end: time,
        };
        let is_worth_room = self.to_keep > 0 && *room > 0;
        // The first payload, and any that is longer than all before it, are kept even without room.
        // Otherwise some bytes would be in no kept payload.
        let has_new_bytes = self.kept.is_empty() || data.len() > self.width;
        if is_worth_room || has_new_bytes {
            self.keep(distinct, room);
        } else {
            self.skip(distinct);
        }
    }

    fn note_length(&mut self, transfer: &UsbTransfer<'_>) {
        self.shortest = self.shortest.min(transfer.data.len() as u32);
        self.longest = self.longest.max(transfer.length);
        // Some host software sends more data than the request's wLength announces.
        if let Some(setup) = transfer.setup
            && setup.direction() == Direction::Output
        {
            self.shortest = self.shortest.min(setup.length.into());
        }
    }

    /// Records each byte's value, and returns how many bytes changed. If a bit changes that has not
    /// yet changed often, this payload and the next are marked for keeping.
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

    /// Keeps a payload, and also the payload before it if that one was skipped.
    fn keep(&mut self, distinct: DistinctPayload, room: &mut usize) {
        if let Some(previous) = self.latest_skipped.take() {
            self.kept.push(previous);
            *room = room.saturating_sub(1);
        }
        self.kept.push(distinct);
        *room = room.saturating_sub(1);
        self.to_keep = self.to_keep.saturating_sub(1);
        self.width = self.width.max(distinct.length.into());
    }

    /// Records only a payload's values. The payload waits in `latest_skipped`, in case the next
    /// payload is kept.
    fn skip(&mut self, mut distinct: DistinctPayload) {
        let length = usize::from(distinct.length);
        for offset in self.offsets_within(length) {
            let pair = pair_at(offset).read(&distinct.payload);
            self.bytes[usize::from(offset)].skipped_pairs.insert(pair);
        }
        for three_byte in &mut self.three_byte_places {
            if three_byte.place.is_within(length) {
                three_byte
                    .skipped_values
                    .insert(three_byte.place.read(&distinct.payload));
            }
        }
        if self.latest_skipped.is_some() {
            // The payload before this one was skipped too, and can now never be kept.
            distinct.is_predecessor_kept = false;
        }
        self.latest_skipped = Some(distinct);
    }

    /// The stream's changes. A change is two kept payloads that were consecutive in the capture,
    /// the earlier one first.
    pub fn changes(&self) -> impl Iterator<Item = (&DistinctPayload, &DistinctPayload)> + Clone {
        self.kept
            .windows(2)
            .filter(|pair| pair[1].is_predecessor_kept)
            .map(|pair| (&pair[0], &pair[1]))
    }

    /// How many bytes usually change at once, or `None` if no payload changed. The lower quartile
    /// is used, so that the large changes between kinds of message do not count as usual.
    pub fn usual_changed_bytes(&self) -> Option<usize> {
        let mut counts: Vec<_> = self
            .changes()
            .map(|(_, to)| usize::from(to.changed_bytes))
            .collect();
        counts.sort_unstable();
        let lower_quartile = counts.len() / 4;
        counts.get(lower_quartile).copied()
    }

    /// How many kept payloads change at least [`UNUSUAL_CHANGED_BYTES`] more bytes than is usual.
    /// Such payloads suggest that the stream mixes several kinds of message.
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

    /// The length of the longest payload, counting only the bytes that were examined.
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

    /// The values that a place had, one after another.
    pub fn series(&self, place: Place) -> Series {
        self.series_from(0, place)
    }

    /// Like [`Self::series`], but without the kept payloads before `first_index`.
    pub fn series_from(&self, first_index: usize, place: Place) -> Series {
        let mut runs: Vec<Run> = Vec::new();
        // This is true while no payload is missing since the last payload that had the place.
        let mut is_contiguous = false;
        for kept in &self.kept[first_index..] {
            if !kept.is_predecessor_kept {
                is_contiguous = false;
            }
            let has_place = place.is_within(kept.length.into());
            if has_place {
                let value = place.read(&kept.payload);
                if runs.last().is_none_or(|run| run.value != value) {
                    runs.push(Run {
                        value,
                        is_contiguous,
                        payloads: 0,
                        time: Time::ZERO,
                    });
                }
                is_contiguous = true;
            }
            if let Some(run) = runs.last_mut() {
                if has_place {
                    run.payloads += kept.count;
                }
                // A value lasts through the payloads that are too short to have the place.
                run.time = run.time + (kept.end - kept.start).max(Time::ZERO);
            }
        }
        Series::new(place.mask(), runs, self.skipped_values(place))
    }

    /// The values that a place had in the skipped payloads. A value may come more than once.
    fn skipped_values(&self, place: Place) -> impl Iterator<Item = u16> {
        let values = if place.bytes().count() > 2 {
            let three_byte = self
                .three_byte_places
                .iter()
                .find(|three_byte| three_byte.place == place);
            three_byte.map(|three_byte| &three_byte.skipped_values)
        } else {
            Some(&self.bytes[*place.bytes().start()].skipped_pairs)
        };
        // A pair of bytes is recorded little-endian and unmasked, so `value_of` converts it. A
        // three-byte place's values are final already, and pass through unchanged: such a place is
        // never big-endian, and its values lie within its mask.
        let value_of = move |recorded: u16| {
            let word = if place.is_big_endian() {
                recorded.swap_bytes()
            } else {
                recorded
            };
            word & place.mask()
        };
        values.into_iter().flat_map(ValueSet::iter).map(value_of)
    }
}

/// The place of the byte at `offset` and of the next byte, if there is one.
fn pair_at(offset: u8) -> Place {
    if offset + 1 < SETUP_OFFSETS.end {
        Place::little_endian(offset)
    } else {
        Place::byte(offset)
    }
}
