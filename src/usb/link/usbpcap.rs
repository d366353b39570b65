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

const BASE_HEADER_BYTES: usize = 27;
const FROM_DEVICE: u8 = 1;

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
        0 | 3 => Pipe::Stream,
        1 => Pipe::Message(TransferKind::Interrupt),
        2 => Pipe::Message(TransferKind::Control),
        0xfe | 0xff => Pipe::None,
        _ => return Err(Flaw::Invalid),
    };
    let stage = match (pipe, extension) {
        (Pipe::Message(TransferKind::Control), [0, ..]) => {
            let (rest, request) = Setup::parse(data).ok_or(Flaw::Short)?;
            (setup, data, length) = (Some(request), rest, length - 8);
            Stage::Submit
        }
        (Pipe::Message(TransferKind::Control), [1, ..]) => Stage::Data,
        (Pipe::Message(TransferKind::Control), [2 | 3, ..]) => Stage::Complete(status(code)),
        (Pipe::Message(TransferKind::Control), _) => return Err(Flaw::Invalid),
        // A submit's status is whatever was in memory.
        _ if info & FROM_DEVICE == 0 => Stage::Submit,
        _ => Stage::Complete(status(code)),
    };
    let (address, endpoint) = (DeviceAddress::new(bus, address), Endpoint(endpoint));
    Ok(Urb { id, address, endpoint, pipe, stage, setup, length, data, identity: None })
}

fn status(usbd_status: u32) -> Status {
    match usbd_status {
        // DATA_UNDERRUN and ERROR_SHORT_TRANSFER only say that a read was short.
        0 | 0xc000_0009 | 0x8000_0900 => Status::Ok,
        // STALL_PID, ENDPOINT_HALTED
        0xc000_0004 | 0xc000_0030 => Status::Stall,
        // DEV_NOT_RESPONDING, TIMEOUT
        0xc000_0005 | 0xc000_6000 => Status::Timeout,
        0xc001_0000 => Status::Cancelled,
        0xc000_7000 => Status::Gone,
        // PENDING
        0x4000_0000 => Status::Unknown,
        _ => Status::Error,
    }
}
