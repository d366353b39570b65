//! Numbers each packet, and hands it to its link type's parser. A log's rows are whole transfers already.

use super::bus::Bus;
use super::duplicates::Duplicates;
use super::link::usbmon::{self, EventKind};
use super::link::{darwin, usbpcap};
use super::pairing::Pairing;
use super::sink::Emitter;
use super::urb::{Flaw, Pipe, Urb};
use super::{
    Devices, Direction, Frame, Head, JUMP_BACK, LoggedTransfer, Setup, Sink, Stamp, Summary, TransferKind,
};
use crate::capture::{Link, Packet, Timestamp};
use crate::time::Time;

/// `info` names no more link types than this.
const MAX_LISTED_LINKS: usize = 16;
/// pico_usb_sniffer counts microseconds in 32 bits, so its clock wraps after 71 minutes.
const SNIFFER_PERIOD: Time = Time::from_micros(1 << 32);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Family {
    Usbmon,
    Usbpcap,
    Darwin,
    Bus,
}

#[derive(Default)]
pub(super) struct Decoder {
    pub devices: Devices,
    pub summary: Summary,
    origin: Option<Timestamp>,
    time: Time,
    /// The last packet's link type, and its parser if it has one.
    link: Option<Link>,
    family: Option<Family>,
    delivered: u64,
    duplicates: Duplicates,
    pairing: Pairing,
    bus: Bus,
}

impl Decoder {
    /// Every packet takes the same steps. The compiler makes a copy of them for each common kind of usbmon
    /// event, and drops the checks of the kind from each copy. That saves instructions on every packet.
    #[inline(always)]
    pub fn packet(&mut self, packet: Packet<'_>, sink: &mut impl Sink) {
        match EventKind::of(&packet).filter(|_| packet.link == Link::USBMON_MMAP) {
            Some(EventKind::POLL) => self.usbmon_packet::<{ EventKind::POLL.0 }>(&packet, sink),
            Some(EventKind::REPORT) => self.usbmon_packet::<{ EventKind::REPORT.0 }>(&packet, sink),
            Some(EventKind::REQUEST) => self.usbmon_packet::<{ EventKind::REQUEST.0 }>(&packet, sink),
            Some(EventKind::ANSWER) => self.usbmon_packet::<{ EventKind::ANSWER.0 }>(&packet, sink),
            _ => self.any_packet(packet, sink),
        }
    }

    #[inline(never)]
    fn usbmon_packet<const KIND: u16>(&mut self, packet: &Packet<'_>, sink: &mut impl Sink) {
        let packet = &Packet { link: Link::USBMON_MMAP, ..*packet };
        let stamp = self.stamp(packet);
        let decoded = self.usbmon_event(packet, EventKind(KIND), stamp, sink);
        self.count_flaw(packet, decoded);
    }

    #[inline(never)]
    pub fn any_packet(&mut self, packet: Packet<'_>, sink: &mut impl Sink) {
        let stamp = self.stamp(&packet);
        let decoded = self.decode(&packet, stamp, sink);
        self.count_flaw(&packet, decoded);
    }

    #[inline(always)]
    fn count_flaw(&mut self, packet: &Packet<'_>, decoded: Result<(), Flaw>) {
        match decoded {
            Ok(()) => {}
            Err(_) if packet.original_len as usize > packet.data.len() => self.summary.cut_packets += 1,
            Err(_) => self.summary.bad_packets += 1,
        }
    }

    /// Decodes a made-up completion as the answer to this request. The two count as one packet.
    pub fn answer(&mut self, packet: &Packet<'_>, request: Setup, sink: &mut impl Sink) {
        let stamp = self.stamp(packet);
        // A packet that was just encoded always parses.
        _ = usbmon::parse(packet, EventKind::ANSWER)
            .and_then(|urb| self.urb(packet, Urb { setup: Some(request), ..urb }, stamp, sink));
    }

    /// Delivers a row of a log or of a sequence. It counts as one packet.
    pub fn row(&mut self, row: &LoggedTransfer, data: &[u8], sink: &mut impl Sink) {
        if self.summary.packets == 0 {
            (self.time, self.summary.earliest, self.summary.latest) = (row.time, row.time, row.time);
        }
        self.summary.packets += 1;
        self.summary.has_usb = true;
        let stamp = Stamp { time: row.time, frame: row.frame.unwrap_or(Frame(self.summary.packets)) };
        self.note_step_back(stamp);
        (self.time, self.summary.latest) = (row.time, self.summary.latest.max(row.time));
        self.devices.ignores_set_address = row.device.is_none();
        self.devices.count_packet(row.address(), stamp);

        let is_out = row.endpoint.direction() == Direction::Output;
        let length = match row.setup {
            // The log lacks the data that the request announces.
            Some(setup) if is_out && data.is_empty() => setup.length.into(),
            _ => data.len() as u32,
        };
        let mut emitter = Emitter { devices: &mut self.devices, delivered: &mut self.delivered, sink };
        let kind = match row.pipe {
            Pipe::Message(kind) => kind,
            _ if emitter.accepts_bulk(row.address(), row.endpoint, length, stamp) => TransferKind::Interrupt,
            _ => return,
        };
        let head = Head {
            stamp,
            first_frame: stamp.frame,
            last_frame: stamp.frame,
            address: row.address(),
            endpoint: row.endpoint,
            kind,
            is_labelled_bulk: row.pipe == Pipe::Stream,
            setup: row.setup,
            length,
            // As in a capture, an output is delivered when it is sent, and its status follows.
            status: (!is_out).then_some(row.status),
        };
        let tag = emitter.deliver(&head, data);
        if is_out {
            emitter.conclude(tag, &head, row.status, stamp);
        }
    }

    /// Converts a log's row to usbmon packets and decodes them, for a sink that copies packets.
    pub fn row_as_packets(
        &mut self,
        row: &LoggedTransfer,
        data: &[u8],
        scratch: &mut Vec<u8>,
        sink: &mut impl Sink,
    ) {
        let timestamp = |time: Time| Timestamp(time.as_micros().saturating_mul(1000));
        self.origin.get_or_insert(timestamp(row.origin));
        self.devices.ignores_set_address = row.device.is_none();
        for event in row.usbmon_events(data) {
            self.any_packet(event.encode(timestamp(row.origin + row.time), scratch), sink);
        }
    }

    /// Delivers the transfers that the capture ended in the middle of.
    pub fn finish(&mut self, sink: &mut impl Sink) {
        let mut emitter = Emitter { devices: &mut self.devices, delivered: &mut self.delivered, sink };
        self.pairing.finish(&mut emitter);
        self.bus.finish(&mut emitter);
    }

    #[inline(always)]
    fn stamp(&mut self, packet: &Packet<'_>) -> Stamp {
        self.summary.packets += 1;
        if let Some(timestamp) = packet.timestamp {
            let mut time = timestamp.since(*self.origin.get_or_insert(timestamp));
            if time >= self.summary.latest {
                self.summary.latest = time;
            } else {
                time = self.note_earlier(time, timestamp, packet.link);
            }
            self.time = time;
        }
        if self.link != Some(packet.link) {
            self.note_link(packet.link);
        }
        Stamp { time: self.time, frame: Frame(self.summary.packets) }
    }

    /// Returns the packet's time, which is later than it seems if a sniffer's clock has wrapped.
    #[cold]
    fn note_earlier(&mut self, time: Time, timestamp: Timestamp, link: Link) -> Time {
        if link.is_bus_level() && is_sniffer_wrap(self.time - time, timestamp) {
            let period = SNIFFER_PERIOD.as_micros() * 1000;
            self.origin = self.origin.map(|origin| Timestamp(origin.0.wrapping_sub(period)));
            self.summary.latest = self.summary.latest.max(time + SNIFFER_PERIOD);
            return time + SNIFFER_PERIOD;
        }
        self.note_step_back(Stamp { time, frame: Frame(self.summary.packets) });
        time
    }

    fn note_step_back(&mut self, Stamp { time, frame }: Stamp) {
        self.summary.earliest = self.summary.earliest.min(time);
        if self.time - time > JUMP_BACK {
            self.summary.jump_back.get_or_insert((frame, self.time - time));
        }
    }

    #[cold]
    fn note_link(&mut self, link: Link) {
        self.link = Some(link);
        self.family = match link {
            Link::USBMON | Link::USBMON_MMAP => Some(Family::Usbmon),
            Link::USBPCAP => Some(Family::Usbpcap),
            Link::DARWIN => Some(Family::Darwin),
            _ => link.is_bus_level().then_some(Family::Bus),
        };
        self.summary.has_usb |= self.family.is_some();
        if self.summary.links.len() < MAX_LISTED_LINKS && !self.summary.links.contains(&link) {
            self.summary.links.push(link);
        }
    }

    #[inline(always)]
    fn decode(&mut self, packet: &Packet<'_>, stamp: Stamp, sink: &mut impl Sink) -> Result<(), Flaw> {
        match self.family {
            None => Ok(()),
            Some(Family::Usbmon) => {
                self.usbmon_event(packet, EventKind::of(packet).ok_or(Flaw::Short)?, stamp, sink)
            }
            Some(Family::Usbpcap) => self.urb(packet, usbpcap::parse(packet)?, stamp, sink),
            Some(Family::Darwin) => self.urb(packet, darwin::parse(packet)?, stamp, sink),
            Some(Family::Bus) => self.bus.push(
                packet,
                stamp,
                &mut Emitter { devices: &mut self.devices, delivered: &mut self.delivered, sink },
            ),
        }
    }

    #[inline(always)]
    fn usbmon_event(
        &mut self,
        packet: &Packet<'_>,
        kind: EventKind,
        stamp: Stamp,
        sink: &mut impl Sink,
    ) -> Result<(), Flaw> {
        let urb = usbmon::parse(packet, kind)?;
        if packet.has_siblings && self.duplicates.is_second_copy(&urb, packet.interface, stamp.time) {
            self.summary.duplicate_packets += 1;
            return Ok(());
        }
        self.urb(packet, urb, stamp, sink)
    }

    #[inline(always)]
    fn urb(
        &mut self,
        packet: &Packet<'_>,
        urb: Urb<'_>,
        stamp: Stamp,
        sink: &mut impl Sink,
    ) -> Result<(), Flaw> {
        let mut emitter = Emitter { devices: &mut self.devices, delivered: &mut self.delivered, sink };
        emitter.packet(packet, &urb, stamp);
        let kind = match urb.pipe {
            Pipe::Message(kind) => kind,
            Pipe::Stream if emitter.accepts_bulk(urb.address, urb.endpoint, urb.length, stamp) => {
                TransferKind::Interrupt
            }
            Pipe::Stream | Pipe::None => return Ok(()),
        };
        if urb.data.len() < urb.length as usize && packet.data.len() < packet.original_len as usize {
            self.summary.cut_payloads += 1;
        }
        self.pairing.push(&urb, kind, stamp, &mut emitter);
        Ok(())
    }
}

/// Whether a step back in time, which ends at `timestamp`, is a 32-bit clock starting again.
fn is_sniffer_wrap(step_back: Time, timestamp: Timestamp) -> bool {
    let pause = SNIFFER_PERIOD - step_back;
    // A clock that was set to the date could also have been set back, so it must fit closely.
    let counts_from_zero = timestamp.since(Timestamp::default()) < SNIFFER_PERIOD;
    let longest_pause = if counts_from_zero { SNIFFER_PERIOD.scaled(0.5) } else { Time::from_millis(10_000) };
    (Time::ZERO..longest_pause).contains(&pause)
}
