//! Windows USBPcap, link type 249. It is little-endian in every file.
//!
//! Control OUT data has three layouts: a DATA stage on the way down, a DATA stage on the way
//! back, or appended to SETUP. The stage byte alone tells them apart, so the direction bit and
//! the function code, which both vary, are not consulted for control transfers.

use nom::bytes::take;
use nom::combinator::{cond, map, map_opt, peek};
use nom::multi::length_value;
use nom::number::{le_u16, le_u32, le_u64, u8};
use nom::{IResult, Parser};

use crate::capture::Packet;
use crate::usb::urb::{Stage, Urb};
use crate::usb::{DeviceAddress, Endpoint, PipeType, Setup, Status};

pub const BASE_HEADER_BYTES: usize = 27;
pub const FROM_DEVICE: u8 = 1;

const ISOCHRONOUS: u8 = 0;
const INTERRUPT: u8 = 1;
pub const CONTROL: u8 = 2;
pub const BULK: u8 = 3;
const IRP_INFO: u8 = 0xfe;
const UNKNOWN_TRANSFER: u8 = 0xff;

pub const SETUP_STAGE: u8 = 0;
pub const DATA_STAGE: u8 = 1;
/// USBPcap ends a control transfer with this stage before version 1.5, and with `COMPLETE_STAGE`
/// since.
const STATUS_STAGE: u8 = 2;
pub const COMPLETE_STAGE: u8 = 3;

/// What each `USBD_STATUS` means.
pub const STATUSES: [(u32, Status); 10] = [
    (0, Status::Ok),
    (0xc000_0009, Status::Ok), // DATA_UNDERRUN only says that a read was short.
    (0x8000_0900, Status::Ok), // So does ERROR_SHORT_TRANSFER.
    (0xc000_0004, Status::Stall), // STALL_PID
    (0xc000_0030, Status::Stall), // ENDPOINT_HALTED
    (0xc000_0005, Status::Timeout), // DEV_NOT_RESPONDING
    (0xc000_6000, Status::Timeout), // TIMEOUT
    (0xc001_0000, Status::Cancelled), // CANCELED
    (0xc000_7000, Status::Gone), // DEVICE_GONE
    (0x4000_0000, Status::Unknown), // PENDING
];

struct Header {
    id: u64,
    status: u32,
    is_from_device: bool,
    address: DeviceAddress,
    endpoint: Endpoint,
    pipe: Option<PipeType>,
    data_length: u32,
    /// Only a control transfer has this field.
    control_stage: Option<u8>,
}

/// Parses USBPcap's `USBPCAP_BUFFER_PACKET_HEADER`.
fn header(input: &[u8]) -> IResult<&[u8], Header, ()> {
    let (rest, fields) = take(BASE_HEADER_BYTES).parse(input)?;
    let (fields, _header_bytes) = le_u16().parse(fields)?;
    let (fields, id) = le_u64().parse(fields)?;
    let (fields, status) = le_u32().parse(fields)?;
    let (fields, _function) = le_u16().parse(fields)?;
    let (fields, is_from_device) = map(u8(), |info| info & FROM_DEVICE != 0).parse(fields)?;
    let (fields, bus) = le_u16().parse(fields)?;
    let (fields, device) = le_u16().parse(fields)?;
    let (fields, endpoint) = map(u8(), Endpoint).parse(fields)?;
    let (fields, pipe) = map_opt(u8(), pipe_type).parse(fields)?;
    let (_, data_length) = le_u32().parse(fields)?;
    let (rest, control_stage) = cond(pipe == Some(PipeType::Control), u8()).parse(rest)?;

    let address = DeviceAddress::new(bus, device);
    let header = Header {
        id,
        status,
        is_from_device,
        address,
        endpoint,
        pipe,
        data_length,
        control_stage,
    };
    Ok((rest, header))
}

pub(in crate::usb) fn parse<'a>(packet: &Packet<'a>) -> Option<Urb<'a>> {
    // The header starts with its own length, which depends on the type of pipe.
    let (body, header) = length_value(peek(le_u16()), header)
        .parse(packet.data)
        .ok()?;
    let Header {
        id,
        address,
        endpoint,
        pipe,
        data_length: length,
        ..
    } = header;
    let data = body.get(..length as usize).unwrap_or(body);
    let submit = Urb {
        id,
        address,
        endpoint,
        pipe,
        stage: Stage::Submit,
        setup: None,
        length,
        data,
        stated_ids: None,
    };
    let completion = || Urb {
        stage: Stage::Complete(Status::of_code(header.status, &STATUSES)),
        ..submit
    };
    match header.control_stage {
        Some(SETUP_STAGE) => {
            let (data, setup) = Setup::parse(data).ok()?;
            Some(Urb {
                setup: Some(setup),
                length: length - Setup::BYTES as u32,
                data,
                ..submit
            })
        }
        Some(DATA_STAGE) => Some(Urb {
            stage: Stage::Data,
            ..submit
        }),
        Some(STATUS_STAGE | COMPLETE_STAGE) => Some(completion()),
        Some(_) => None,
        None if header.is_from_device => Some(completion()),
        // A submit's status is whatever was in memory.
        None => Some(submit),
    }
}

/// Two of the codes stand for calls that are no transfer, and so have no type of pipe.
fn pipe_type(code: u8) -> Option<Option<PipeType>> {
    match code {
        ISOCHRONOUS => Some(Some(PipeType::Isochronous)),
        INTERRUPT => Some(Some(PipeType::Interrupt)),
        CONTROL => Some(Some(PipeType::Control)),
        BULK => Some(Some(PipeType::Bulk)),
        IRP_INFO | UNKNOWN_TRANSFER => Some(None),
        _ => None,
    }
}
