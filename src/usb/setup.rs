//! The setup packet that starts a control transfer (USB 2.0, section 9.3).

use std::fmt;

use nom::bytes::take;
use nom::number::{le_u16, u8};
use nom::{IResult, Parser};

use super::{Direction, Endpoint};

const CLEAR_FEATURE: u8 = 1;
const SET_FEATURE: u8 = 3;
pub(crate) const SET_ADDRESS: u8 = 5;
pub(crate) const GET_DESCRIPTOR: u8 = 6;
pub(crate) const SET_CONFIGURATION: u8 = 9;
const SET_INTERFACE: u8 = 11;

/// The bits of `bmRequestType` that say who defines a request. They are 0 for a standard request.
pub(crate) const TYPE_BITS: u8 = 0x60;
pub(crate) const CLASS_TYPE: u8 = 0x20;
pub(crate) const VENDOR_TYPE: u8 = 0x40;
const RECIPIENT_BITS: u8 = 0x1f;

/// A class request to one of a hub's ports, in either direction.
const HUB_PORT: u8 = 0x23;
const PORT_RESET: u16 = 4;
const C_PORT_CONNECTION: u16 = 16;

/// A control request. It displays as its five fields in hex: `40 09 0301 0000 0008`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct Setup {
    /// `bmRequestType`
    pub request_type: u8,
    /// `bRequest`
    pub request: u8,
    /// `wValue`
    pub value: u16,
    /// `wIndex`
    pub index: u16,
    /// `wLength`
    pub length: u16,
}

/// The part of a device that a request is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Recipient {
    Interface(u8),
    Endpoint(Endpoint),
    /// The device as a whole, or a hub's port.
    Other,
}

/// The requests that say something about which device is where.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Management {
    GetDeviceDescriptor,
    GetConfigurationDescriptor,
    GetStringDescriptor(u8),
    SetAddress(u16),
    SetConfiguration,
    /// Another request after which endpoints start again at DATA0.
    ResetToggles,
    ResetPort(u16),
    PortConnectionChanged(u16),
}

impl Setup {
    pub(crate) const BYTES: usize = 8;
    pub(crate) const DEVICE_DESCRIPTOR: u8 = 1;
    pub(crate) const CONFIGURATION_DESCRIPTOR: u8 = 2;
    pub(crate) const STRING_DESCRIPTOR: u8 = 3;
    const REPORT_DESCRIPTOR: u8 = 0x22;

    pub(crate) const fn new(
        request_type: u8,
        request: u8,
        value: u16,
        index: u16,
        length: u16,
    ) -> Self {
        Self {
            request_type,
            request,
            value,
            index,
            length,
        }
    }

    pub(crate) const fn get_descriptor(kind: u8, length: u16) -> Self {
        let value = u16::from_le_bytes([0, kind]);
        Self::new(0x80, GET_DESCRIPTOR, value, 0, length)
    }

    pub(crate) const fn get_report_descriptor(interface: u8, length: u16) -> Self {
        Self {
            request_type: 0x81,
            index: interface as u16,
            ..Self::get_descriptor(Self::REPORT_DESCRIPTOR, length)
        }
    }

    /// The interface whose HID report descriptor it asks for, if it asks for one.
    pub(crate) fn report_descriptor_interface(self) -> Option<u8> {
        let interface = self.index as u8;
        (self == Self::get_report_descriptor(interface, self.length)).then_some(interface)
    }

    pub(crate) fn is_string_read(self) -> bool {
        matches!(self.management(), Some(Management::GetStringDescriptor(_)))
    }

    /// Parses a setup packet, which is little-endian on the wire and in every capture.
    pub(crate) fn parse(input: &[u8]) -> IResult<&[u8], Self, ()> {
        let (rest, input) = take(Self::BYTES).parse(input)?;
        let (input, request_type) = u8().parse(input)?;
        let (input, request) = u8().parse(input)?;
        let (input, value) = le_u16().parse(input)?;
        let (input, index) = le_u16().parse(input)?;
        let (_, length) = le_u16().parse(input)?;
        Ok((rest, Self::new(request_type, request, value, index, length)))
    }

    /// The eight bytes on the wire.
    pub fn to_bytes(self) -> [u8; 8] {
        let [value, index, length] = [self.value, self.index, self.length].map(u16::to_le_bytes);
        [
            self.request_type,
            self.request,
            value[0],
            value[1],
            index[0],
            index[1],
            length[0],
            length[1],
        ]
    }

    pub(crate) const fn direction(self) -> Direction {
        Direction::from_top_bit(self.request_type)
    }

    /// Whether the USB specification defines it, not a device class or a vendor.
    pub(crate) const fn is_standard(self) -> bool {
        self.request_type & TYPE_BITS == 0
    }

    /// Whether a device class, such as HID, defines it.
    pub(crate) const fn is_class(self) -> bool {
        self.request_type & TYPE_BITS == CLASS_TYPE
    }

    pub(crate) const fn is_vendor(self) -> bool {
        self.request_type & TYPE_BITS == VENDOR_TYPE
    }

    pub(crate) const fn recipient(self) -> Recipient {
        match self.request_type & RECIPIENT_BITS {
            1 => Recipient::Interface(self.index as u8),
            2 => Recipient::Endpoint(Endpoint(self.index as u8)),
            _ => Recipient::Other,
        }
    }

    /// Whether a HID driver sends such a request by itself. It asks for reports and sets the idle
    /// rate, but has no data of its own to write.
    pub(crate) fn is_hid_routine(self) -> bool {
        self.is_class() && (self.direction() == Direction::Input || self.length == 0)
    }

    pub(crate) const fn is_to_hub_port(self) -> bool {
        self.request_type & 0x7f == HUB_PORT
    }

    pub(crate) fn management(self) -> Option<Management> {
        let [index, descriptor] = self.value.to_le_bytes();
        Some(match (self.request_type, self.request) {
            (0x80, GET_DESCRIPTOR) if descriptor == Self::DEVICE_DESCRIPTOR => {
                Management::GetDeviceDescriptor
            }
            (0x80, GET_DESCRIPTOR) if descriptor == Self::CONFIGURATION_DESCRIPTOR => {
                Management::GetConfigurationDescriptor
            }
            (0x80, GET_DESCRIPTOR) if descriptor == Self::STRING_DESCRIPTOR => {
                Management::GetStringDescriptor(index)
            }
            (0x00, SET_ADDRESS) => Management::SetAddress(self.value),
            (0x00, SET_CONFIGURATION) => Management::SetConfiguration,
            (0x01, SET_INTERFACE) | (0x02, CLEAR_FEATURE) => Management::ResetToggles,
            (HUB_PORT, SET_FEATURE) if self.value == PORT_RESET => {
                Management::ResetPort(self.index)
            }
            (HUB_PORT, CLEAR_FEATURE) if self.value == C_PORT_CONNECTION => {
                Management::PortConnectionChanged(self.index)
            }
            _ => return None,
        })
    }

    /// Whether the request is one of the requests with which a host finds out what a device is, and
    /// sets it up.
    pub(crate) const fn is_enumeration(self) -> bool {
        self.is_standard()
            && matches!(
                self.request,
                GET_DESCRIPTOR | SET_ADDRESS | SET_CONFIGURATION
            )
    }
}

impl fmt::Display for Setup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            request_type,
            request,
            value,
            index,
            length,
        } = self;
        write!(
            f,
            "{request_type:02x} {request:02x} {value:04x} {index:04x} {length:04x}"
        )
    }
}
