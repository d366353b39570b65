//! Linux usbmon, link types 189 and 220. The header is in the byte order of the machine that made
//! the capture, which is also the file's.

use nom::bytes::take;
use nom::combinator::{cond, map, map_opt};
use nom::number::{i32, i64, u8, u16, u32, u64};
use nom::{IResult, Parser};

use crate::capture::{ByteOrder, Link, Packet};
use crate::usb::urb::{Stage, Urb};
use crate::usb::{DeviceAddress, Direction, Endpoint, PipeType, Setup, Status};

pub const HEADER_BYTES: usize = 48;
/// Link type 220 adds an interval, a start frame, flags and a count of descriptors. No row depends
/// on them.
pub const MMAP_HEADER_BYTES: usize = 64;

pub const SUBMIT: u8 = b'S';
pub const COMPLETE: u8 = b'C';
pub const SUBMIT_ERROR: u8 = b'E';

pub const ISOCHRONOUS: u8 = 0;
pub const INTERRUPT: u8 = 1;
pub const CONTROL: u8 = 2;
pub const BULK: u8 = 3;

// Linux's error numbers, whichever system reads the capture.
pub const ENOENT: i32 = 2;
pub const ENODEV: i32 = 19;
pub const EPIPE: i32 = 32;
const ETIME: i32 = 62;
pub const EPROTO: i32 = 71;
const ECONNRESET: i32 = 104;
const ESHUTDOWN: i32 = 108;
const ETIMEDOUT: i32 = 110;
pub const EINPROGRESS: i32 = 115;
const EREMOTEIO: i32 = 121;

/// What each error number means. An event's status is the number negated.
pub const STATUSES: [(i32, Status); 11] = [
    (0, Status::Ok),
    // This only says that a read was short.
    (EREMOTEIO, Status::Ok),
    (EPIPE, Status::Stall),
    (ETIMEDOUT, Status::Timeout),
    (ETIME, Status::Timeout),
    (ENOENT, Status::Cancelled),
    (ECONNRESET, Status::Cancelled),
    (ENODEV, Status::Gone),
    (ESHUTDOWN, Status::Gone),
    (EINPROGRESS, Status::Unknown),
    (EPROTO, Status::Error),
];

/// What usbmon saw happen to a URB.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum EventType {
    Submit = SUBMIT,
    Complete = COMPLETE,
    SubmitError = SUBMIT_ERROR,
}

/// One event, as usbmon's binary and text interfaces both give it, without its data.
#[derive(Clone, Copy, Debug)]
pub(crate) struct UsbmonEvent {
    pub id: u64,
    pub event_type: EventType,
    pub pipe: PipeType,
    pub endpoint: Endpoint,
    pub address: DeviceAddress,
    pub setup: Option<Setup>,
    /// 0, or an error number negated.
    pub status: i32,
    /// The bytes asked for in a submit, and those transferred in a completion.
    pub length: u32,
}

/// Parses the kernel's `struct usbmon_packet` into its event, and the length of the data that
/// follows.
fn header(input: &[u8], order: ByteOrder, link: Link) -> IResult<&[u8], (UsbmonEvent, u32), ()> {
    let (rest, fields) = take(HEADER_BYTES).parse(input)?;
    let (fields, id) = u64(order).parse(fields)?;
    let (fields, event_type) = map_opt(u8(), EventType::from_letter).parse(fields)?;
    let (fields, pipe) = map_opt(u8(), pipe_type).parse(fields)?;
    let (fields, endpoint) = map(u8(), Endpoint).parse(fields)?;
    let (fields, device) = u8().parse(fields)?;
    let (fields, bus) = u16(order).parse(fields)?;
    let (fields, has_setup) = map(u8(), |flag| flag == 0).parse(fields)?;
    let (fields, _data_flag) = u8().parse(fields)?;
    let (fields, _seconds) = i64(order).parse(fields)?;
    let (fields, _microseconds) = i32(order).parse(fields)?;
    let (fields, status) = i32(order).parse(fields)?;
    let (fields, length) = u32(order).parse(fields)?;
    let (fields, captured) = u32(order).parse(fields)?;
    let (rest, _mmap_fields) = cond(
        link == Link::USBMON_MMAP,
        take(MMAP_HEADER_BYTES - HEADER_BYTES),
    )
    .parse(rest)?;

    let address = DeviceAddress::new(bus, device.into());
    let is_request = event_type == EventType::Submit && pipe == PipeType::Control;
    let (_, setup) = cond(has_setup && is_request, Setup::parse).parse(fields)?;
    let event = UsbmonEvent {
        id,
        event_type,
        pipe,
        endpoint,
        address,
        setup,
        status,
        length,
    };
    Ok((rest, (event, captured)))
}

pub(in crate::usb) fn parse<'a>(packet: &Packet<'a>) -> Option<Urb<'a>> {
    let (body, (mut event, mut captured)) = header(packet.data, packet.order, packet.link).ok()?;
    let header_bytes = (packet.data.len() - body.len()) as u32;
    if captured as usize > body.len() && is_from_qemu(packet, captured, header_bytes) {
        captured -= header_bytes;
        // QEMU writes this status for every failure, so without data it is no short read.
        if captured == 0 && event.status == -EREMOTEIO {
            event.status = -EPROTO;
        }
    }
    // usbipd-win counts no data in any submit, although OUT data follows the header.
    if captured == 0 && event.event_type == EventType::Submit && event.should_carry_data() {
        captured = event.length.min(body.len() as u32);
    }
    // Converters leave the request's length at 0.
    event.length = event.length.max(captured);
    let data = body.get(..captured as usize).unwrap_or(body);
    Some(event.into_urb(data))
}

/// Whether a captured length counts the header too, as QEMU's does.
fn is_from_qemu(packet: &Packet<'_>, captured: u32, header_bytes: u32) -> bool {
    let is_whole_packet = captured == packet.original_len
        || (captured as usize == packet.data.len()
            && packet.original_len < captured + header_bytes);
    is_whole_packet && captured >= header_bytes
}

fn pipe_type(code: u8) -> Option<PipeType> {
    match code {
        ISOCHRONOUS => Some(PipeType::Isochronous),
        INTERRUPT => Some(PipeType::Interrupt),
        CONTROL => Some(PipeType::Control),
        BULK => Some(PipeType::Bulk),
        _ => None,
    }
}

impl EventType {
    pub(in crate::usb) fn from_letter(letter: u8) -> Option<Self> {
        match letter {
            SUBMIT => Some(Self::Submit),
            COMPLETE => Some(Self::Complete),
            SUBMIT_ERROR => Some(Self::SubmitError),
            _ => None,
        }
    }
}

impl UsbmonEvent {
    pub(in crate::usb) fn into_urb(self, data: &[u8]) -> Urb<'_> {
        let stage = match self.event_type {
            EventType::Submit => Stage::Submit,
            _ => Stage::Complete(Status::of_code(self.status.wrapping_neg(), &STATUSES)),
        };
        let length = if self.should_carry_data() || !data.is_empty() {
            self.length
        } else {
            0
        };
        Urb {
            id: self.id,
            address: self.address,
            endpoint: self.endpoint,
            pipe: Some(self.pipe),
            stage,
            setup: self.setup,
            length,
            data,
            stated_ids: None,
        }
    }

    /// OUT data comes with the submit, and IN data with the completion.
    pub(super) fn should_carry_data(&self) -> bool {
        let direction = self
            .setup
            .map_or(self.endpoint.direction(), Setup::direction);
        matches!(
            (self.event_type, direction),
            (EventType::Submit, Direction::Output) | (EventType::Complete, Direction::Input)
        )
    }
}
