//! Turns a chunk of packets, or of a log's records, into [`UsbRecord`]s.

use super::bus::Bus;
use super::clock::Clock;
use super::duplicates::Duplicates;
use super::link::{darwin, usbmon, usbpcap};
use super::log::LogRecord;
use super::pairing::Pairing;
use super::urb::Urb;
use super::{
    DevicePacket, Direction, LateStatus, LoggedTransfer, PipeType, Stamp, Summary, UsbRecord,
    UsbTransfer,
};
use crate::capture::{Link, Packet, Timestamp};

#[derive(Default)]
pub(super) struct Decoder {
    pub summary: Summary,
    pub clock: Clock,
    duplicates: Duplicates,
    pairing: Pairing,
    bus: Bus,
}

impl Decoder {
    pub fn decode_packets<'a>(
        &mut self,
        packets: &[Option<Packet<'a>>],
        records: &mut Vec<UsbRecord<'a>>,
    ) {
        for packet in packets {
            let Some(packet) = packet else {
                self.summary.packets += 1;
                continue;
            };
            let stamp = self.stamp(packet.timestamp, packet.link);
            match self.decode_packet(packet, stamp, records) {
                Some(()) => {}
                None if packet.is_cut() => self.summary.cut_packets += 1,
                None => self.summary.bad_packets += 1,
            }
        }
    }

    pub fn decode_log<'a>(&mut self, logged: &'a [LogRecord], records: &mut Vec<UsbRecord<'a>>) {
        for record in logged {
            match record {
                LogRecord::Event {
                    timestamp,
                    event,
                    data,
                } => {
                    let stamp = self.stamp(Some(*timestamp), Link::USBMON_MMAP);
                    let is_cut = false;
                    self.push_urb(&event.into_urb(data), stamp, is_cut, records);
                }
                LogRecord::Transfer(row) => self.push_row(row, records),
            }
        }
    }

    /// Passes on the transfers that the capture ended in the middle of.
    pub fn finish(&mut self, records: &mut Vec<UsbRecord<'_>>) {
        self.pairing.finish(records);
        self.bus.finish(records);
        self.summary.lone_preambles = self.bus.lone_preambles;
    }

    /// Numbers a packet and gives it its time. One without a timestamp gets the time of the one
    /// before.
    #[inline]
    fn stamp(&mut self, timestamp: Option<Timestamp>, link: Link) -> Stamp {
        let previous = self.summary.now;
        let mut time = previous;
        if let Some(timestamp) = timestamp {
            time = self.clock.time_of(timestamp, link, previous);
            self.summary.lowest_timestamp = self.summary.lowest_timestamp.min(timestamp);
        }
        self.summary.note_link(link);
        self.summary.count_packet(time, None)
    }

    /// Gives a packet to its link type's parser. Returns `None` if that cannot parse it.
    fn decode_packet<'a>(
        &mut self,
        packet: &Packet<'a>,
        stamp: Stamp,
        records: &mut Vec<UsbRecord<'a>>,
    ) -> Option<()> {
        let is_usbmon = matches!(packet.link, Link::USBMON | Link::USBMON_MMAP);
        let urb = match packet.link {
            _ if is_usbmon => usbmon::parse(packet)?,
            Link::USBPCAP => usbpcap::parse(packet)?,
            Link::DARWIN => darwin::parse(packet)?,
            link if link.is_bus_level() => return self.bus.push(packet.data, stamp, records),
            _ => return Some(()),
        };
        let may_be_copy = is_usbmon && packet.has_siblings;
        if may_be_copy
            && self
                .duplicates
                .is_second_copy(&urb, packet.interface, stamp.time)
        {
            self.summary.duplicate_packets += 1;
        } else {
            self.push_urb(&urb, stamp, packet.is_cut(), records);
        }
        Some(())
    }

    /// `is_cut` says whether the snapshot length cut the URB's packet.
    #[inline(always)] // Inlining saves a hundredth of the instructions of a timeline.
    fn push_urb<'a>(
        &mut self,
        urb: &Urb<'a>,
        stamp: Stamp,
        is_cut: bool,
        records: &mut Vec<UsbRecord<'a>>,
    ) {
        let is_bulk = urb.pipe.is_some_and(PipeType::is_bulk_or_isochronous);
        let lacks_data = urb.pipe.is_some() && urb.data.len() < urb.length as usize;
        records.push(UsbRecord::Packet(DevicePacket {
            stated_ids: urb.stated_ids,
            bulk_length: is_bulk.then_some(urb.length),
            has_cut_payload: is_cut && lacks_data,
            ..DevicePacket::new(stamp, urb.address, urb.endpoint)
        }));
        if let Some(pipe) = urb.pipe {
            self.pairing.push(urb, pipe, stamp, records);
        }
    }

    /// A row of a log or of a sequence is a whole transfer already, and counts as one packet.
    fn push_row<'a>(&mut self, row: &'a LoggedTransfer, records: &mut Vec<UsbRecord<'a>>) {
        let summary = &mut self.summary;
        if summary.packets == 0 {
            summary.now = row.time;
            summary.earliest = row.time;
            summary.latest = row.time;
        }
        summary.has_usb = true;
        let stamp = summary.count_packet(row.time, row.frame);
        let is_output = row.endpoint.direction() == Direction::Output;
        let length = match row.setup {
            // The log lacks the data that the request announces.
            Some(setup) if is_output && row.data.is_empty() => setup.length.into(),
            _ => row.data.len() as u32,
        };
        records.push(UsbRecord::Packet(DevicePacket::new(
            stamp,
            row.address(),
            row.endpoint,
        )));
        records.push(UsbRecord::Transfer(UsbTransfer {
            setup: row.setup,
            length,
            data: row.data[..].into(),
            // As in a capture, an output comes when it is sent, and its status follows.
            status: (!is_output).then_some(row.status),
            ..UsbTransfer::new(stamp, row.address(), row.endpoint, row.pipe)
        }));
        if is_output {
            records.push(UsbRecord::LateStatus(LateStatus {
                first_frame: stamp.frame,
                status: row.status,
                stamp,
            }));
        }
    }
}
