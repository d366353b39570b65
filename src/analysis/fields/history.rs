//! What one stream's payloads were, in bounded memory.
//!
//! A payload is kept if it changes a bit that has not yet changed often. So a busy counter does
//! not crowd out a handle that moves an hour later. Of other payloads, only the values are noted.

use super::series::{Run, Series};
use crate::model::{Carrier, MAX_PAYLOAD_BYTES, Payload, Place};
use crate::time::Time;
use crate::usb::{DeviceId, Transfer};

/// This many changes show what a bit is part of.
const CHANGES_PER_BIT: u16 = 1024;
/// A plug-in's first different payloads are all kept, since they may be start-up reports.
pub(super) const OPENING_PAYLOADS: usize = 9;
/// Where a [`Payload`] has a request's `wValue` and `wIndex`.
const SETUP_OFFSETS: std::ops::Range<u8> = MAX_PAYLOAD_BYTES as u8..MAX_PAYLOAD_BYTES as u8 + 4;

pub(super) struct KeptPayload {
    pub payload: Payload,
    pub length: u8,
    pub is_first_of_plug_in: bool,
    /// How many payloads the stream had before it.
    serial: u64,
    time: Time,
}

pub(super) struct StreamHistory {
    /// A request has the first one's setup packet.
    pub carrier: Carrier,
    pub count: u64,
    /// The least data that the capture holds of a payload, and the most that one had.
    pub shortest: u32,
    pub longest: u32,
    pub kept: Vec<KeptPayload>,
    bytes: Vec<ByteHistory>,
    /// The most data that was looked at.
    width: usize,
    previous: (Payload, usize),
    last_time: Time,
    device: Option<DeviceId>,
    kept_of_plug_in: usize,
}

#[derive(Clone, Default)]
struct ByteHistory {
    latest: u8,
    changes: [u16; 8],
    /// The bits with a change that was not kept, and the serial of each one's first.
    incomplete: u8,
    incomplete_from: [u64; 8],
    /// From payloads that were not kept: a bit for each value of this byte and the next together.
    unkept_pairs: Vec<u64>,
}

impl StreamHistory {
    pub fn new(carrier: Carrier) -> Self {
        Self {
            carrier,
            count: 0,
            shortest: u32::MAX,
            longest: 0,
            kept: Vec::new(),
            bytes: vec![ByteHistory::default(); SETUP_OFFSETS.end.into()],
            width: 0,
            previous: (Payload::ZEROS, 0),
            last_time: Time::ZERO,
            device: None,
            kept_of_plug_in: 0,
        }
    }

    /// `room` is how many more payloads all streams together may keep.
    #[inline]
    pub fn push(&mut self, transfer: &Transfer<'_>, data: &[u8], room: &mut usize) {
        let (serial, time) = (self.count, transfer.head.stamp.time);
        let mut payload = Payload::new(data);
        transfer.head.setup.into_iter().for_each(|setup| payload.set_request(setup));
        self.count += 1;
        self.last_time = time;
        self.shortest = self.shortest.min(transfer.data.len() as u32);
        self.longest = self.longest.max(transfer.head.length);
        let is_first_of_plug_in = self.device.replace(transfer.tag.device) != Some(transfer.tag.device);
        if is_first_of_plug_in {
            self.kept_of_plug_in = 0;
        } else if self.previous == (payload, data.len()) {
            return;
        }
        self.previous = (payload, data.len());

        let mut is_wanted = self.kept_of_plug_in < OPENING_PAYLOADS;
        for offset in self.offsets_within(data.len()) {
            let value = Place::byte(offset).read(&payload) as u8;
            is_wanted |= self.bytes[usize::from(offset)].note(value, serial, *room > 0);
        }
        if (is_wanted && *room > 0) || serial == 0 || data.len() > self.width {
            self.kept.push(KeptPayload {
                payload,
                length: data.len() as u8,
                is_first_of_plug_in,
                serial,
                time,
            });
            self.kept_of_plug_in += 1;
            self.width = self.width.max(data.len());
            *room = room.saturating_sub(1);
        } else {
            self.note_values(&payload, data.len());
        }
    }

    fn note_values(&mut self, payload: &Payload, length: usize) {
        for offset in self.offsets_within(length) {
            let pair = usize::from(pair_at(offset).read(payload));
            let pairs = &mut self.bytes[usize::from(offset)].unkept_pairs;
            if pairs.is_empty() {
                *pairs = vec![0; (1 << 16) / 64];
            }
            pairs[pair / 64] |= 1 << (pair % 64);
        }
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
        let complete_until = self.complete_until(place);
        let mut kept =
            self.kept[skipped..].iter().filter(|kept| place.is_within(kept.length.into())).peekable();
        let mut starts: Vec<(u16, u64, Time)> = Vec::new();
        while let Some(kept) = kept.next_if(|kept| kept.serial < complete_until) {
            let value = place.read(&kept.payload);
            if starts.last().is_none_or(|(last, ..)| *last != value) {
                starts.push((value, kept.serial, kept.time));
            }
        }
        // When the last value of an incomplete series ended is not known.
        let end = if complete_until < self.count { starts.last().copied() } else { None };
        let end = end.map_or((0, self.count, self.last_time), |(_, serial, time)| (0, serial + 1, time));
        let runs = starts.iter().zip(starts.iter().skip(1).chain([&end])).map(|(start, next)| Run {
            value: start.0,
            payloads: next.1 - start.1,
            seconds: (next.2.as_secs_f64() - start.2.as_secs_f64()).max(0.0),
        });
        let later = kept.map(|kept| place.read(&kept.payload));
        Series::new(place.mask(), runs.collect(), later.chain(self.unkept_values(place)))
    }

    /// The serial of the first payload whose change to these bits may not have been kept.
    fn complete_until(&self, place: Place) -> u64 {
        let mut bits = Payload::ZEROS;
        place.write(&mut bits, u16::MAX);
        let of_byte = |(place, mask): (Place, u8)| {
            let byte = &self.bytes[*place.bytes().start()];
            (0..8)
                .filter(move |bit| (mask & byte.incomplete) >> bit & 1 == 1)
                .map(|bit| byte.incomplete_from[bit])
        };
        bits.set_bytes().flat_map(of_byte).min().unwrap_or(u64::MAX)
    }

    fn unkept_values(&self, place: Place) -> impl Iterator<Item = u16> {
        let words =
            (0_u16..).zip(&self.bytes[*place.bytes().start()].unkept_pairs).filter(|(_, bits)| **bits != 0);
        words
            .flat_map(|(word, bits)| {
                (0..64).filter(move |bit| bits >> bit & 1 == 1).map(move |bit| word * 64 + bit)
            })
            .map(move |pair| if place.is_big_endian() { pair.swap_bytes() } else { pair } & place.mask())
    }
}

impl ByteHistory {
    /// Returns whether the value makes its payload worth keeping.
    #[inline]
    fn note(&mut self, value: u8, serial: u64, has_room: bool) -> bool {
        let changed = (std::mem::replace(&mut self.latest, value) ^ value) & !self.incomplete;
        if changed == 0 {
            return false;
        }
        for bit in (0..8).filter(|bit| changed >> bit & 1 == 1) {
            self.changes[bit] += 1;
            if self.changes[bit] > CHANGES_PER_BIT || !has_room {
                self.incomplete |= 1 << bit;
                self.incomplete_from[bit] = serial.max(1);
            }
        }
        true
    }
}

/// A byte and the next, if there is one.
fn pair_at(offset: u8) -> Place {
    if offset + 1 < SETUP_OFFSETS.end { Place::little_endian(offset) } else { Place::byte(offset) }
}
