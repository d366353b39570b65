//! The `Sink` trait, through which higher layers receive transfers.

use super::urb::Urb;
use super::{Device, DeviceAddress, Devices, Endpoint, Head, Identity, Stamp, Status, Tag, Transfer};
use crate::capture::Packet;

/// The status of a transfer that was delivered before it had one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Completion<'a> {
    pub tag: Tag,
    pub head: &'a Head,
    pub status: Status,
    pub stamp: Stamp,
}

/// A packet that is known to be to or from one device.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DevicePacket<'a> {
    pub packet: &'a Packet<'a>,
    pub stamp: Stamp,
    pub address: DeviceAddress,
    pub endpoint_number: u8,
}

/// Receives what a capture holds, in capture order.
pub(crate) trait Sink {
    /// Called as soon as the payload is known. For OUT data, that is before the status is known.
    fn transfer(&mut self, transfer: &Transfer<'_>, devices: &Devices);

    /// Called later for every transfer that was delivered without a status.
    fn outcome(&mut self, _outcome: &Completion<'_>, _devices: &Devices) {}

    /// Called for a packet before any transfer that the packet completes.
    fn packet(&mut self, _packet: &DevicePacket<'_>) {}

    /// Whether data that the capture labels bulk or isochronous is to be delivered as an interrupt
    /// transfer. Converters guess those labels, so they can be wrong about a controller's reports.
    fn accepts_bulk(&self, _device: &Device, _endpoint: Endpoint, _length: u32) -> bool {
        false
    }

    /// Whether a late descriptor fits the earlier traffic so badly that it must come from a new device.
    fn is_newcomer(&self, _device: &Device, _identity: Identity) -> bool {
        false
    }
}

/// Takes transfers from the decoders, tags each with its device, and passes it to the sink.
pub(super) struct Emitter<'a, S> {
    pub devices: &'a mut Devices,
    pub delivered: &'a mut u64,
    pub sink: &'a mut S,
}

impl<S: Sink> Emitter<'_, S> {
    /// Counts an operating system's packet for its device.
    #[inline(always)]
    pub fn packet(&mut self, packet: &Packet<'_>, urb: &Urb<'_>, stamp: Stamp) {
        let address = urb.address;
        if let Some(identity) = urb.identity {
            self.devices.label(address, stamp, identity);
        }
        self.devices.count_packet(address, stamp);
        self.sink.packet(&DevicePacket { packet, stamp, address, endpoint_number: urb.endpoint.number() });
    }

    /// Asks the sink whether it accepts bulk data. If not, the device is marked as one that streams.
    #[inline]
    pub fn accepts_bulk(
        &mut self,
        address: DeviceAddress,
        endpoint: Endpoint,
        length: u32,
        stamp: Stamp,
    ) -> bool {
        let id = self.devices.at(address, stamp);
        let is_accepted = self.sink.accepts_bulk(&self.devices[id], endpoint, length);
        if !is_accepted {
            self.devices.mark_streaming(id);
        }
        is_accepted
    }

    #[inline(never)]
    pub fn deliver(&mut self, head: &Head, data: &[u8]) -> Tag {
        self.deliver_inlined(head, data)
    }

    /// An inlined `deliver`. If the caller knows the transfer's kind and status, the compiler drops the
    /// checks on them.
    #[inline(always)]
    pub fn deliver_inlined(&mut self, head: &Head, data: &[u8]) -> Tag {
        let device =
            self.devices.observe(head, data, |device, identity| self.sink.is_newcomer(device, identity));
        *self.delivered += 1;
        let tag = Tag { serial: *self.delivered, device };
        self.sink.transfer(&Transfer { tag, head, data }, self.devices);
        tag
    }

    #[inline(always)]
    pub fn conclude(&mut self, tag: Tag, head: &Head, status: Status, stamp: Stamp) {
        self.devices.settle(tag.device, status, stamp.time);
        self.sink.outcome(&Completion { tag, head, status, stamp }, self.devices);
    }
}
