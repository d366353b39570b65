//! Does what [`Decoder::packet`] would for the common kinds of usbmon event, in half the instructions.
//!
//! It first makes sure that nothing about a packet is unusual, and leaves any other to the long way.

use super::Decoder;
use crate::capture::{Link, Packet};
use crate::usb::link::usbmon::{self, BULK, COMPLETE, CONTROL, INTERRUPT, SUBMIT};
use crate::usb::sink::Emitter;
use crate::usb::urb::Pipe;
use crate::usb::{Frame, JUMP_BACK, Sink, Stamp};

impl Decoder {
    #[inline]
    pub fn expects_short_cut(&self) -> bool {
        self.link == Some(Link::USBMON_MMAP)
    }

    /// `None` if it has changed nothing. Each kind of event gets its own copy of the code, in which
    /// the compiler drops the tests of the kind.
    #[inline(always)]
    pub fn short_cut(&mut self, packet: &Packet<'_>, sink: &mut impl Sink) -> Option<()> {
        match usbmon::kind_and_type(packet).filter(|_| packet.link == Link::USBMON_MMAP)? {
            [SUBMIT, INTERRUPT] => self.usual_event(packet, [SUBMIT, INTERRUPT], sink),
            [COMPLETE, INTERRUPT] => self.usual_event(packet, [COMPLETE, INTERRUPT], sink),
            [SUBMIT, CONTROL] => self.usual_event(packet, [SUBMIT, CONTROL], sink),
            [COMPLETE, CONTROL] => self.usual_event(packet, [COMPLETE, CONTROL], sink),
            [kind, BULK] => self.usual_event(packet, [kind, BULK], sink),
            _ => None,
        }
    }

    #[inline(always)]
    fn usual_event(
        &mut self,
        packet: &Packet<'_>,
        kind_and_type: [u8; 2],
        sink: &mut impl Sink,
    ) -> Option<()> {
        let time = packet.timestamp?.since(self.origin?);
        let is_in_order =
            time >= self.time || (time >= self.summary.earliest && self.time - time <= JUMP_BACK);
        let urb = usbmon::parse_usual(packet, kind_and_type).filter(|_| is_in_order)?;
        // Bulk traffic that the sink declines is only counted.
        let step = match urb.pipe {
            Pipe::Message(kind) => Some((self.pairing.simple_step(&urb, kind)?, kind)),
            _ if sink.accepts_bulk(self.devices.recent_streamer(urb.address)?, urb.endpoint, urb.length) => {
                return None;
            }
            _ => None,
        };

        self.summary.packets += 1;
        (self.time, self.summary.latest) = (time, self.summary.latest.max(time));
        let stamp = Stamp { time, frame: Frame(self.summary.packets) };
        let mut emitter = Emitter { devices: &mut self.devices, delivered: &mut self.delivered, sink };
        emitter.packet(packet, &urb, stamp);
        if let Some((step, kind)) = step {
            self.pairing.take(step, &urb, kind, stamp, &mut emitter);
        }
        Some(())
    }
}
