//! Windows USBPcap, link type 249. It is little-endian in every file.
//!
//! Control OUT data has three layouts: a DATA stage on the way down, a DATA stage on the way
//! back, or appended to SETUP. The stage byte alone tells them apart, so the direction bit and
//! the function code, which both vary, are not consulted for control transfers.

use nom::Parser;
use nom::number::{le_u16, le_u32, le_u64, u8};

use crate::capture::Packet;
use crate::usb::urb::{Flaw, Pipe, Stage, Urb};
use crate::usb::{DeviceAddress, Endpoint, Setup, Status, TransferKind};

pub const BASE_HEADER_BYTES: usize = 27;
pub const FROM_DEVICE: u8 = 1;

const ISOCHRONOUS: u8 = 0;
const INTERRUPT: u8 = 1;
pub const CONTROL: u8 = 2;
pub const BULK: u8 = 3;

pub const SETUP_STAGE: u8 = 0;
pub const DATA_STAGE: u8 = 1;
/// USBPcap ends a control transfer with this stage before version 1.5, and with `COMPLETE_STAGE` since.
const STATUS_STAGE: u8 = 2;
pub const COMPLETE_STAGE: u8 = 3;

/// What each `USBD_STATUS` means.
pub const STATUSES: [(u32, Status); 10] = [
    (0, Status::Ok),
    (0xc000_0009, Status::Ok),      // DATA_UNDERRUN only says that a read was short.
    (0x8000_0900, Status::Ok),      // So does ERROR_SHORT_TRANSFER.
    (0xc000_0004, Status::Stall),   // STALL_PID
    (0xc000_0030, Status::Stall),   // ENDPOINT_HALTED
    (0xc000_0005, Status::Timeout), // DEV_NOT_RESPONDING
    (0xc000_6000, Status::Timeout), // TIMEOUT
    (0xc001_0000, Status::Cancelled), // CANCELED
    (0xc000_7000, Status::Gone),    // DEVICE_GONE
    (0x4000_0000, Status::Unknown), // PENDING
];

#[inline(always)]
pub(in crate::usb) fn parse<'a>(&Packet { data: packet, .. }: &Packet<'a>) -> Result<Urb<'a>, Flaw> {
    let header = packet.first_chunk::<BASE_HEADER_BYTES>().ok_or(Flaw::Short)?.as_slice();
    let (header, (header_bytes, id, code)) = (le_u16(), le_u64(), le_u32()).parse_complete(header)?;
    let (header, (_function, info, bus, address)) =
        (le_u16(), u8(), le_u16(), le_u16()).parse_complete(header)?;
    let (_, (endpoint, transfer_type, mut length)) = (u8(), u8(), le_u32()).parse_complete(header)?;

    let (header, body) = packet.split_at_checked(header_bytes.into()).ok_or(Flaw::Short)?;
    let extension = header.get(BASE_HEADER_BYTES..).ok_or(Flaw::Invalid)?;
    let mut data = body.get(..length as usize).unwrap_or(body);
    let mut setup = None;
    let pipe = match transfer_type {
        ISOCHRONOUS | BULK => Pipe::Stream,
        INTERRUPT => Pipe::Message(TransferKind::Interrupt),
        CONTROL => Pipe::Message(TransferKind::Control),
        0xfe | 0xff => Pipe::None,
        _ => return Err(Flaw::Invalid),
    };
    let completion = || Stage::Complete(Status::of_code(code, &STATUSES));
    let stage = match (pipe, extension) {
        (Pipe::Message(TransferKind::Control), [SETUP_STAGE, ..]) => {
            let (rest, request) = Setup::parse(data).ok_or(Flaw::Short)?;
            (setup, data, length) = (Some(request), rest, length - 8);
            Stage::Submit
        }
        (Pipe::Message(TransferKind::Control), [DATA_STAGE, ..]) => Stage::Data,
        (Pipe::Message(TransferKind::Control), [STATUS_STAGE | COMPLETE_STAGE, ..]) => completion(),
        (Pipe::Message(TransferKind::Control), _) => return Err(Flaw::Invalid),
        // A submit's status is whatever was in memory.
        _ if info & FROM_DEVICE == 0 => Stage::Submit,
        _ => completion(),
    };
    let (address, endpoint) = (DeviceAddress::new(bus, address), Endpoint(endpoint));
    Ok(Urb { id, address, endpoint, pipe, stage, setup, length, data, identity: None })
}
