//! macOS, link type 266. It is little-endian in every file.
//!
//! A submit holds at most the setup packet. All data, OUT data too, comes in the completion.

use nom::bytes::take;
use nom::combinator::{complete, map, map_opt, opt, peek};
use nom::multi::length_value;
use nom::number::{le_u16, le_u32, le_u64, u8};
use nom::sequence::preceded;
use nom::{IResult, Parser};

use crate::capture::Packet;
use crate::usb::urb::{Stage, Urb};
use crate::usb::{DeviceAddress, Direction, Endpoint, PipeType, Setup, StatedIds, Status, UsbId};

pub const BASE_HEADER_BYTES: usize = 32;

pub const SUBMIT: u8 = 0;
pub const COMPLETE: u8 = 1;

pub const CONTROL: u8 = 0;
const ISOCHRONOUS: u8 = 1;
pub const BULK: u8 = 2;
pub const INTERRUPT: u8 = 3;

/// What each `IOReturn` means.
pub const STATUSES: [(u32, Status); 10] = [
    (0, Status::Ok),
    (0xe000_02e7, Status::Ok), // kIOReturnUnderrun only says that a read was short.
    (0xe000_404f, Status::Stall), // kIOUSBPipeStalled
    (0xe000_5000, Status::Stall), // kUSBHostReturnPipeStalled
    (0xe000_02d6, Status::Timeout), // kIOReturnTimeout
    (0xe000_02ed, Status::Timeout), // kIOReturnNotResponding
    (0xe000_4051, Status::Timeout), // kIOUSBTransactionTimeout
    (0xe000_02eb, Status::Cancelled), // kIOReturnAborted
    (0xe000_02c0, Status::Gone), // kIOReturnNoDevice
    (0xe000_02d9, Status::Gone), // kIOReturnNotAttached
];

struct Header {
    request_type: u8,
    length: u32,
    status: u32,
    id: u64,
    address: DeviceAddress,
    endpoint: Endpoint,
    pipe: PipeType,
    ids: Option<UsbId>,
}

/// Parses the header, which has 32 bytes, or 40 with the device's ids.
fn header(input: &[u8]) -> IResult<&[u8], Header, ()> {
    let (rest, fields) = take(BASE_HEADER_BYTES).parse(input)?;
    let (fields, _version) = le_u16().parse(fields)?;
    let (fields, _header_bytes) = u8().parse(fields)?;
    let (fields, request_type) = u8().parse(fields)?;
    let (fields, length) = le_u32().parse(fields)?;
    let (fields, status) = le_u32().parse(fields)?;
    let (fields, _isochronous_frames) = le_u32().parse(fields)?;
    let (fields, id) = le_u64().parse(fields)?;
    let (fields, location) = le_u32().parse(fields)?;
    let (fields, _speed) = u8().parse(fields)?;
    let (fields, device) = u8().parse(fields)?;
    let (fields, endpoint) = map(u8(), Endpoint).parse(fields)?;
    let (_, pipe) = map_opt(u8(), pipe_type).parse(fields)?;
    let (rest, ids) = opt(complete(device_ids)).parse(rest)?;

    // The bus is the top byte of the location.
    let address = DeviceAddress::new((location >> 24) as u16, device.into());
    let header = Header {
        request_type,
        length,
        status,
        id,
        address,
        endpoint,
        pipe,
        ids,
    };
    Ok((rest, header))
}

/// Parses the last eight bytes of the longer header.
fn device_ids(input: &[u8]) -> IResult<&[u8], UsbId, ()> {
    let (input, _class) = le_u32().parse(input)?;
    let (input, vendor) = le_u16().parse(input)?;
    let (input, product) = le_u16().parse(input)?;
    Ok((input, UsbId { vendor, product }))
}

pub(in crate::usb) fn parse<'a>(packet: &Packet<'a>) -> Option<Urb<'a>> {
    let header_bytes = peek(preceded(le_u16(), u8()));
    let (body, header) = length_value(header_bytes, header).parse(packet.data).ok()?;
    let Header {
        id,
        address,
        endpoint,
        pipe,
        ..
    } = header;
    let completion = Stage::Complete(Status::of_code(header.status, &STATUSES));
    let (stage, setup, length) = match (header.request_type, endpoint.direction()) {
        (SUBMIT, _) if pipe == PipeType::Control => {
            let (_, setup) = Setup::parse(body).ok()?;
            (Stage::Submit, Some(setup), 0)
        }
        (SUBMIT, _) => (Stage::Submit, None, 0),
        // A refused write may say that nothing was transferred, and still hold what was sent.
        (COMPLETE, Direction::Output) => (completion, None, header.length.max(body.len() as u32)),
        (COMPLETE, Direction::Input) => (completion, None, header.length),
        _ => return None,
    };
    let data = body.get(..length as usize).unwrap_or(body);
    // The ids are 0 until the system has read them.
    let stated_ids = header
        .ids
        .filter(|id| id.vendor != 0)
        .map(|id| StatedIds { id, release: None });
    Some(Urb {
        id,
        address,
        endpoint,
        pipe: Some(pipe),
        stage,
        setup,
        length,
        data,
        stated_ids,
    })
}

fn pipe_type(code: u8) -> Option<PipeType> {
    match code {
        CONTROL => Some(PipeType::Control),
        ISOCHRONOUS => Some(PipeType::Isochronous),
        BULK => Some(PipeType::Bulk),
        INTERRUPT => Some(PipeType::Interrupt),
        _ => None,
    }
}
