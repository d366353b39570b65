//! Linux usbmon, link types 189 and 220. Header fields are in the file's byte order.

use nom::Parser;
use nom::number::{le_u16, le_u32, le_u64, u8};

use crate::capture::{ByteOrder, Link, Packet, Timestamp};
use crate::usb::urb::{Flaw, Pipe, Stage, Urb};
use crate::usb::{DeviceAddress, Direction, Endpoint, Setup, Status, TransferKind};

pub const HEADER_BYTES: usize = 48;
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

/// One usbmon event, with the kernel's own codes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct UsbmonEvent<'a> {
    pub id: u64,
    pub kind: u8,
    pub transfer_type: u8,
    pub endpoint: Endpoint,
    pub address: DeviceAddress,
    pub setup: Option<Setup>,
    pub status: i32,
    /// The bytes asked for in a submit, and those transferred in a completion.
    pub length: u32,
    pub data: &'a [u8],
}

/// The two header bytes that say what an event is: its kind, such as [`SUBMIT`], and its transfer type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::usb) struct EventKind(pub u16);

impl EventKind {
    pub const POLL: Self = Self(u16::from_le_bytes([SUBMIT, INTERRUPT]));
    pub const REPORT: Self = Self(u16::from_le_bytes([COMPLETE, INTERRUPT]));
    pub const REQUEST: Self = Self(u16::from_le_bytes([SUBMIT, CONTROL]));
    pub const ANSWER: Self = Self(u16::from_le_bytes([COMPLETE, CONTROL]));

    #[inline(always)]
    pub fn of(packet: &Packet<'_>) -> Option<Self> {
        packet.data.get(size_of::<u64>()..)?.first_chunk().map(|bytes| Self(u16::from_le_bytes(*bytes)))
    }
}

#[inline(always)]
pub(in crate::usb) fn parse<'a>(packet: &Packet<'a>, event_kind: EventKind) -> Result<Urb<'a>, Flaw> {
    let [kind, transfer_type] = event_kind.0.to_le_bytes();
    let header = packet.data.first_chunk::<HEADER_BYTES>().ok_or(Flaw::Short)?.as_slice();
    let (header, id) = le_u64().parse_complete(header)?;
    let (header, (_kind, _transfer_type, endpoint, address)) =
        (u8(), u8(), u8(), u8()).parse_complete(header)?;
    let (header, (bus, setup_flag, _data_flag)) = (le_u16(), u8(), u8()).parse_complete(header)?;
    let (header, (_seconds, _micros)) = (le_u64(), le_u32()).parse_complete(header)?;
    let (setup, (status, length, captured)) = (le_u32(), le_u32(), le_u32()).parse_complete(header)?;
    let (bus, [status, length, captured]) = match packet.order {
        ByteOrder::Big => (bus.swap_bytes(), [status, length, captured].map(u32::swap_bytes)),
        _ => (bus, [status, length, captured]),
    };

    let body = packet.data.get(header_bytes(packet.link)..).ok_or(Flaw::Short)?;
    let (status, captured) = if captured as usize > body.len() {
        correct_for_qemu(packet, status.cast_signed(), captured)
    } else {
        (status.cast_signed(), captured)
    };
    let has_setup = kind == SUBMIT && transfer_type == CONTROL && setup_flag == 0;
    let event = UsbmonEvent {
        id,
        kind,
        transfer_type,
        endpoint: Endpoint(endpoint),
        address: DeviceAddress::new(bus, address.into()),
        setup: if has_setup { Setup::parse(setup).map(|(_, setup)| setup) } else { None },
        status,
        // Converters leave the request's length at 0.
        length: length.max(captured),
        data: body.get(..captured as usize).unwrap_or(body),
    };
    event.into_urb()
}

const fn header_bytes(link: Link) -> usize {
    if matches!(link, Link::USBMON) { HEADER_BYTES } else { MMAP_HEADER_BYTES }
}

/// The status and captured length of an event that claims more data than it holds.
///
/// QEMU counts the header in the captured length. It also writes EREMOTEIO for every failure, a
/// stall included, so its events without data are not treated as short reads.
#[inline(always)]
fn correct_for_qemu(packet: &Packet<'_>, status: i32, captured: u32) -> (i32, u32) {
    let header_bytes = header_bytes(packet.link) as u32;
    let is_from_qemu = captured == packet.original_len
        || (captured as usize == packet.data.len() && packet.original_len < captured + header_bytes);
    match captured.checked_sub(header_bytes).filter(|_| is_from_qemu) {
        Some(0) if status == -EREMOTEIO => (-EPROTO, 0),
        data_bytes => (status, data_bytes.unwrap_or(captured)),
    }
}

impl<'a> UsbmonEvent<'a> {
    #[inline(always)]
    fn into_urb(self) -> Result<Urb<'a>, Flaw> {
        let stage = match self.kind {
            SUBMIT => Stage::Submit,
            COMPLETE | SUBMIT_ERROR => {
                Stage::Complete(Status::of_code(self.status.wrapping_neg(), &STATUSES))
            }
            _ => return Err(Flaw::Invalid),
        };
        let pipe = match self.transfer_type {
            CONTROL => Pipe::Message(TransferKind::Control),
            INTERRUPT => Pipe::Message(TransferKind::Interrupt),
            ISOCHRONOUS | BULK => Pipe::Stream,
            _ => return Err(Flaw::Invalid),
        };
        let Self { id, address, endpoint, setup, data, .. } = self;
        let length = if self.should_carry_data() || !data.is_empty() { self.length } else { 0 };
        Ok(Urb { id, address, endpoint, pipe, stage, setup, length, data, identity: None })
    }

    /// OUT data comes with the submit, and IN data with the completion.
    #[inline]
    fn should_carry_data(&self) -> bool {
        let direction = self.setup.map_or(self.endpoint.direction(), Setup::direction);
        matches!((self.kind, direction), (SUBMIT, Direction::Output) | (COMPLETE, Direction::Input))
    }

    /// Writes the event into `bytes` as the kernel would, and returns that as a packet.
    pub fn encode<'b>(&self, timestamp: Timestamp, bytes: &'b mut Vec<u8>) -> Packet<'b> {
        let time = timestamp.since_epoch();
        let no_data = if self.endpoint.direction() == Direction::Input { b'<' } else { b'>' };
        bytes.clear();
        bytes.extend(self.id.to_le_bytes());
        bytes.extend([self.kind, self.transfer_type, self.endpoint.0, self.address.address() as u8]);
        bytes.extend(self.address.bus().to_le_bytes());
        bytes.push(if self.setup.is_some() { 0 } else { b'-' });
        bytes.push(if self.should_carry_data() { 0 } else { no_data });
        bytes.extend(time.as_secs().to_le_bytes());
        bytes.extend(time.subsec_micros().to_le_bytes());
        bytes.extend(self.status.to_le_bytes());
        bytes.extend(self.length.to_le_bytes());
        bytes.extend((self.data.len() as u32).to_le_bytes());
        bytes.extend(self.setup.map_or([0; 8], Setup::to_bytes));
        bytes.resize(MMAP_HEADER_BYTES, 0);
        bytes.extend(self.data);
        Packet {
            timestamp: Some(timestamp),
            link: Link::USBMON_MMAP,
            order: ByteOrder::Little,
            interface: 0,
            has_siblings: false,
            original_len: bytes.len() as u32,
            data: bytes,
        }
    }
}

/// A code that reads back as this status.
pub(in crate::usb) fn code_of(status: Status) -> i32 {
    -STATUSES.iter().find(|(_, listed)| *listed == status).map_or(EPROTO, |(errno, _)| *errno)
}
