//! Writes a transfer as Linux, Windows and macOS record it.

use super::container::{Container, EPOCH};
use super::{Action, End, Format, Step};

/// Every request on an endpoint gets the same id, because real hosts reuse an id at once.
pub const REQUEST_ID: u64 = 0xffff_8880_1234_5600;

/// The parts of a transfer that every operating system's format has.
pub struct Parts<'a> {
    /// The transfer type, as usbmon and USBPcap number it: 1 interrupt, 2 control, 3 bulk.
    pub kind: u8,
    pub endpoint: u8,
    pub setup: &'a [u8],
    pub sent: &'a [u8],
    pub received: &'a [u8],
    pub requested: usize,
}

impl<'a> Parts<'a> {
    pub fn of(step: &'a Step) -> Self {
        let (kind, endpoint, setup, data, requested) = match &step.action {
            Action::Control { setup, data } if setup[0] & 0x80 == 0 => {
                (2, 0, &setup[..], data, data.len())
            }
            Action::Control { setup, data } => (
                2,
                0x80,
                &setup[..],
                data,
                u16::from_le_bytes([setup[6], setup[7]]).into(),
            ),
            Action::Interrupt { endpoint, data } => {
                (1, *endpoint, &[][..], data, data.len().max(8))
            }
            Action::Bulk(data) => (3, 0x82, &[][..], data, data.len()),
        };
        let (sent, received) = if endpoint & 0x80 == 0 {
            (&data[..], &[][..])
        } else {
            (&[][..], &data[..])
        };
        Self {
            kind,
            endpoint,
            setup,
            sent,
            received,
            requested: if endpoint & 0x80 == 0 {
                sent.len()
            } else {
                requested
            },
        }
    }

    pub fn transferred(&self, end: End) -> usize {
        if end == End::Ok {
            self.sent.len() + self.received.len()
        } else {
            0
        }
    }
}

pub fn errno(end: End) -> i32 {
    match end {
        End::Ok => 0,
        End::Stall => -32,
        End::Cancelled => -2,
        End::Gone => -108,
        End::Unseen => -115,
    }
}

pub fn usbmon(step: &Step, header_bytes: usize, is_big_endian: bool) -> Vec<Vec<u8>> {
    let (parts, order) = (
        Parts::of(step),
        Container {
            is_big_endian,
            ..Container::PCAPNG
        },
    );
    let event = |kind: u8, setup: &[u8], status: i32, length: usize, data: &[u8]| {
        let flags = [
            if setup.is_empty() { b'-' } else { 0 },
            if data.is_empty() && length > 0 {
                b'<'
            } else {
                0
            },
        ];
        let time = [
            (EPOCH + step.micros / 1_000_000, 8),
            (step.micros % 1_000_000, 4),
        ];
        let mut bytes = order.fields(&[(REQUEST_ID + u64::from(parts.endpoint), 8)]);
        bytes.extend([kind, parts.kind, parts.endpoint, step.address]);
        bytes.extend(order.fields(&[(step.bus.into(), 2)]));
        bytes.extend(flags);
        bytes.extend(order.fields(&[
            time[0],
            time[1],
            (status as u64, 4),
            (length as u64, 4),
            (data.len() as u64, 4),
        ]));
        bytes.extend(setup);
        bytes.resize(header_bytes, 0);
        bytes.extend(data);
        bytes
    };
    let submit = event(
        b'S',
        parts.setup,
        errno(End::Unseen),
        parts.requested,
        parts.sent,
    );
    let completion = event(
        b'C',
        &[],
        errno(step.end),
        parts.transferred(step.end),
        parts.received,
    );
    [submit]
        .into_iter()
        .chain((step.end != End::Unseen).then_some(completion))
        .collect()
}

pub fn usbpcap(step: &Step, generation: Format) -> Vec<Vec<u8>> {
    let parts = Parts::of(step);
    let status: u64 = match step.end {
        End::Ok | End::Unseen => 0,
        End::Stall => 0xc000_0004,
        End::Cancelled => 0xc001_0000,
        End::Gone => 0xc000_7000,
    };
    let record = |is_back: bool, stage: Option<u8>, data: &[u8]| {
        let function = if parts.kind == 2 { 0x08 } else { 0x09 };
        let header = [
            (27 + stage.map_or(0, |_| 1), 2),
            (REQUEST_ID + u64::from(parts.endpoint), 8),
            (if is_back { status } else { 0 }, 4),
            (function, 2),
            (is_back.into(), 1),
            (step.bus.into(), 2),
            (step.address.into(), 2),
            (parts.endpoint.into(), 1),
            (parts.kind.into(), 1),
            (data.len() as u64, 4),
        ];
        [&Container::PCAP.fields(&header)[..], stage.as_slice(), data].concat()
    };
    let data_stage =
        |is_back: bool, data: &[u8]| (!data.is_empty()).then(|| record(is_back, Some(1), data));
    let setup = || Some(record(false, Some(0), parts.setup));
    let records = match generation {
        _ if parts.kind != 2 => {
            let has_submit = generation == Format::UsbpcapNew || !parts.sent.is_empty();
            vec![
                has_submit.then(|| record(false, None, parts.sent)),
                Some(record(true, None, parts.received)),
            ]
        }
        Format::UsbpcapNew => vec![
            Some(record(false, Some(0), &[parts.setup, parts.sent].concat())),
            Some(record(true, Some(3), parts.received)),
        ],
        _ => {
            let sent = data_stage(generation == Format::UsbpcapOld, parts.sent);
            vec![
                setup(),
                sent,
                data_stage(true, parts.received),
                Some(record(true, Some(2), &[])),
            ]
        }
    };
    let count = records.len() - usize::from(step.end == End::Unseen);
    records.into_iter().take(count).flatten().collect()
}

/// With `ids`, the records have the 40-byte header, which holds the vendor and product ids.
pub fn darwin(step: &Step, ids: Option<&[u8]>) -> Vec<Vec<u8>> {
    let parts = Parts::of(step);
    let status = match step.end {
        End::Ok | End::Unseen => 0,
        End::Stall => 0xe000_5000,
        End::Cancelled => 0xe000_02eb,
        End::Gone => 0xe000_02c0,
    };
    let extension = ids
        .map(|ids| [&[0xff, 0, 0, 0], ids].concat())
        .unwrap_or_default();
    let record = |is_completion: bool, length: usize, data: &[u8]| {
        let header = [
            (if ids.is_some() { 0x0101 } else { 0x0100 }, 2),
            (32 + extension.len() as u64, 1),
            (is_completion.into(), 1),
            (length as u64, 4),
            (if is_completion { status } else { 0 }, 4),
            (0, 4),
            (step.micros, 8),
            (u64::from(step.bus) << 24 | 0x10_0000, 4),
            (0, 1),
            (step.address.into(), 1),
            (parts.endpoint.into(), 1),
            ([1, 3, 0, 2][usize::from(parts.kind)], 1),
        ];
        [&Container::PCAP.fields(&header)[..], &extension, data].concat()
    };
    let data = [parts.sent, parts.received].concat();
    let completion = (step.end != End::Unseen).then(|| record(true, data.len(), &data));
    [record(false, parts.requested, parts.setup)]
        .into_iter()
        .chain(completion)
        .collect()
}
