//! The parts of device and configuration descriptors that matter here (USB 2.0, section 9.6).

use std::fmt;

use nom::Parser;
use nom::bytes::complete::take;
use nom::combinator::{iterator, opt, verify};
use nom::number::complete::{le_u16, u8};

use super::{Endpoint, Setup};

pub(crate) const DEVICE_DESCRIPTOR_BYTES: usize = 18;
/// The values of `bMaxPacketSize0`. SuperSpeed devices write 9, which stands for 512.
pub(crate) const CONTROL_PACKET_SIZES: [u8; 5] = [8, 9, 16, 32, 64];
pub(crate) const INTERFACE_DESCRIPTOR: u8 = 4;
pub(crate) const ENDPOINT_DESCRIPTOR: u8 = 5;
pub(crate) const INTERRUPT_ATTRIBUTE: u8 = 3;

/// A vendor and product id.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct UsbId {
    pub vendor: u16,
    pub product: u16,
}

impl fmt::Display for UsbId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{:04x}:{:04x}", self.vendor, self.product))
    }
}

/// The ids and release number that a device reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct StatedIds {
    pub id: UsbId,
    /// `bcdDevice`, which a macOS header does not carry.
    pub release: Option<u16>,
}

impl StatedIds {
    pub fn contradicts(self, other: Self) -> bool {
        let has_other_release = match (self.release, other.release) {
            (Some(own), Some(other)) => own != other,
            _ => false,
        };
        self.id != other.id || has_other_release
    }
}

/// A device descriptor, or the start of one: hosts first read only eight bytes, without the ids.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DeviceDescriptor {
    pub prefix: [u8; 8],
    pub stated_ids: Option<StatedIds>,
    /// `iProduct`, the index of the string that names the product.
    pub product_string: Option<u8>,
}

impl DeviceDescriptor {
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let (prefix, rest) = bytes.split_first_chunk::<8>()?;
        let (_, ids) = opt((le_u16::<_, ()>, le_u16, opt(le_u16)))
            .parse(rest)
            .ok()?;
        let stated_ids = ids.map(|(vendor, product, release)| StatedIds {
            id: UsbId { vendor, product },
            release,
        });
        let product_string = bytes.get(15).copied().filter(|index| *index != 0);
        (prefix[1] == Setup::DEVICE_DESCRIPTOR).then_some(Self {
            prefix: *prefix,
            stated_ids,
            product_string,
        })
    }

    /// Recognises a whole device descriptor by its content, for a capture that lacks the request.
    pub fn recognise(bytes: &[u8]) -> Option<Self> {
        if bytes.len() != DEVICE_DESCRIPTOR_BYTES || usize::from(bytes[0]) != bytes.len() {
            return None;
        }
        let descriptor = Self::parse(bytes)?;
        let control_packet_size = descriptor.prefix[7];
        CONTROL_PACKET_SIZES
            .contains(&control_packet_size)
            .then_some(descriptor)
    }
}

/// The text of a string descriptor, if all of it is there.
pub(crate) fn string(descriptor: &[u8]) -> Option<String> {
    let length = usize::from(*descriptor.first()?);
    let (pairs, _) = descriptor.get(2..length)?.as_chunks();
    let units: Vec<_> = pairs.iter().copied().map(u16::from_le_bytes).collect();
    Some(String::from_utf16_lossy(&units))
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct InterfaceDescriptor {
    pub number: u8,
    pub class: u8,
    pub protocol: u8,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct EndpointDescriptor {
    pub address: Endpoint,
    pub is_interrupt: bool,
    /// The interface that it is listed under.
    pub interface: InterfaceDescriptor,
}

/// Each descriptor in a configuration descriptor, from its type on.
fn parts(configuration: &[u8]) -> impl Iterator<Item = &[u8]> {
    let length = verify(u8::<_, ()>, |length| *length >= 2);
    iterator(configuration, length.flat_map(|length| take(length - 1)))
}

fn interface(part: &[u8]) -> Option<InterfaceDescriptor> {
    let [
        INTERFACE_DESCRIPTOR,
        number,
        _alternate,
        _endpoints,
        class,
        _subclass,
        protocol,
        ..,
    ] = *part
    else {
        return None;
    };
    Some(InterfaceDescriptor {
        number,
        class,
        protocol,
    })
}

/// Each interface in a configuration descriptor.
pub(super) fn interfaces(configuration: &[u8]) -> impl Iterator<Item = InterfaceDescriptor> {
    parts(configuration).filter_map(interface)
}

/// Each endpoint in a configuration descriptor.
pub(super) fn endpoints(configuration: &[u8]) -> impl Iterator<Item = EndpointDescriptor> {
    let mut endpoints = Vec::new();
    let mut current = InterfaceDescriptor::default();
    for part in parts(configuration) {
        if let Some(next) = interface(part) {
            current = next;
        } else if let [ENDPOINT_DESCRIPTOR, address, attributes, ..] = *part {
            endpoints.push(EndpointDescriptor {
                address: Endpoint(address),
                is_interrupt: attributes & 3 == INTERRUPT_ATTRIBUTE,
                interface: current,
            });
        }
    }
    endpoints.into_iter()
}
