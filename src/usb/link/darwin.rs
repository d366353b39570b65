//! macOS, link type 266. It is little-endian in every file.
//!
//! A submit holds at most the setup packet. All data, OUT data too, comes in the completion.

use nom::Parser;
use nom::number::{le_u16, le_u32, le_u64, u8};

use crate::capture::Packet;
use crate::usb::urb::{Flaw, Pipe, Stage, Urb};
use crate::usb::{DeviceAddress, Endpoint, Identity, Setup, Status, TransferKind, UsbId};

pub const BASE_HEADER_BYTES: usize = 32;

pub const SUBMIT: u8 = 0;
pub const COMPLETE: u8 = 1;

pub const CONTROL: u8 = 0;
const ISOCHRONOUS: u8 = 1;
const BULK: u8 = 2;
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

#[inline(always)]
pub(in crate::usb) fn parse<'a>(&Packet { data: packet, .. }: &Packet<'a>) -> Result<Urb<'a>, Flaw> {
    let (rest, (_version, header_bytes, request_type)) = (le_u16(), u8(), u8()).parse_complete(packet)?;
    let (rest, (length, code, _isochronous_frames, id)) =
        (le_u32(), le_u32(), le_u32(), le_u64()).parse_complete(rest)?;
    let (_, (location, _speed, address, endpoint, endpoint_type)) =
        (le_u32(), u8(), u8(), u8(), u8()).parse_complete(rest)?;

    let (header, body) = packet.split_at_checked(header_bytes.into()).ok_or(Flaw::Short)?;
    let extension = header.get(BASE_HEADER_BYTES..).ok_or(Flaw::Invalid)?;
    let pipe = match endpoint_type {
        CONTROL => Pipe::Message(TransferKind::Control),
        ISOCHRONOUS | BULK => Pipe::Stream,
        INTERRUPT => Pipe::Message(TransferKind::Interrupt),
        _ => return Err(Flaw::Invalid),
    };
    let completion = || Stage::Complete(Status::of_code(code, &STATUSES));
    let (stage, setup, length) = match (request_type, pipe) {
        (SUBMIT, Pipe::Message(TransferKind::Control)) => {
            (Stage::Submit, Some(Setup::parse(body).ok_or(Flaw::Short)?.1), 0)
        }
        (SUBMIT, _) => (Stage::Submit, None, 0),
        // A refused write may say that nothing was transferred, and still hold what was sent.
        (COMPLETE, _) if endpoint & 0x80 == 0 => (completion(), None, length.max(body.len() as u32)),
        (COMPLETE, _) => (completion(), None, length),
        _ => return Err(Flaw::Invalid),
    };
    Ok(Urb {
        id,
        address: DeviceAddress::new((location >> 24) as u16, address.into()),
        endpoint: Endpoint(endpoint),
        pipe,
        stage,
        setup,
        length,
        data: body.get(..length as usize).unwrap_or(body),
        identity: identity(extension),
    })
}

/// The 40-byte header ends with the ids, which are 0 until the system has read them.
fn identity(extension: &[u8]) -> Option<Identity> {
    let (_, (_class, vendor, product)) =
        (le_u32::<_, ()>(), le_u16(), le_u16()).parse_complete(extension).ok()?;
    (vendor != 0).then_some(Identity { id: UsbId { vendor, product }, release: None })
}
