//! Control and interrupt transfers, in one form for all capture formats.

use std::borrow::Cow;
use std::fmt;

use super::{DeviceAddress, Direction, Endpoint, Setup};
use crate::time::Time;

/// Wireshark's number of a packet, from 1. In a text log, it is the record's number or its `frame`
/// cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Frame(pub u64);

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A packet's time and frame number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Stamp {
    pub time: Time,
    pub frame: Frame,
}

/// The four types of pipe that USB has, as a capture labels them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PipeType {
    Control,
    Interrupt,
    Bulk,
    Isochronous,
}

impl PipeType {
    /// No controller uses these two.
    pub const fn is_bulk_or_isochronous(self) -> bool {
        matches!(self, Self::Bulk | Self::Isochronous)
    }
}

/// The kinds of transfer that a controller uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TransferKind {
    /// A request on a control endpoint: enumeration, and every output.
    Control,
    /// A polled endpoint's data: every report.
    Interrupt,
}

impl TransferKind {
    /// `control` or `interrupt`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Control => "control",
            Self::Interrupt => "interrupt",
        }
    }
}

/// How a transfer ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The transfer completed.
    Ok,
    /// The device refused it.
    Stall,
    /// The device did not answer in time.
    Timeout,
    /// The host withdrew it. A program's own timeout looks like this too.
    Cancelled,
    /// The device was unplugged.
    Gone,
    /// Any other failure.
    Error,
    /// The capture lacks the outcome.
    Unknown,
}

impl Status {
    pub(crate) const ALL: [Self; 7] = [
        Self::Ok,
        Self::Stall,
        Self::Timeout,
        Self::Cancelled,
        Self::Gone,
        Self::Error,
        Self::Unknown,
    ];

    /// The name in `transfers`, such as `ok` or `stall`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Stall => "stall",
            Self::Timeout => "timeout",
            Self::Cancelled => "cancelled",
            Self::Gone => "gone",
            Self::Error => "error",
            Self::Unknown => "unknown",
        }
    }

    pub(crate) const fn is_failure(self) -> bool {
        !matches!(self, Self::Ok | Self::Unknown)
    }

    /// Whether a host throws away the data of a read that ends like this.
    pub(crate) const fn spoils_data(self) -> bool {
        matches!(self, Self::Stall | Self::Error)
    }

    /// Looks up an operating system's status code. Any code that its table lacks is an error.
    pub(super) fn of_code<Code: PartialEq>(code: Code, table: &[(Code, Self)]) -> Self {
        table
            .iter()
            .find(|(listed, _)| *listed == code)
            .map_or(Self::Error, |(_, status)| *status)
    }
}

/// A control or interrupt transfer. The library gives it out as a [`Transfer`](crate::Transfer).
#[derive(Clone, Debug)]
pub(crate) struct UsbTransfer<'a> {
    /// The packet that carries the payload, or its last piece.
    pub stamp: Stamp,
    pub first_frame: Frame,
    pub last_frame: Frame,
    pub address: DeviceAddress,
    pub endpoint: Endpoint,
    pub kind: TransferKind,
    /// Whether the capture labels the transfer bulk or isochronous. Converters guess those labels,
    /// so the next stage decides whether it is a controller's report all the same.
    pub is_labelled_bulk: bool,
    /// On a bus: whether new data came with the toggle (DATA0 or DATA1) of the data before it.
    pub has_stuck_toggle: bool,
    pub setup: Option<Setup>,
    /// The payload's true length.
    pub length: u32,
    /// As much of the payload as the capture holds.
    pub data: Cow<'a, [u8]>,
    /// `None` while a [`LateStatus`](super::LateStatus) is still to come.
    pub status: Option<Status>,
}

impl UsbTransfer<'_> {
    /// A transfer of one packet, so far without a request, a payload or a status.
    pub fn new(stamp: Stamp, address: DeviceAddress, endpoint: Endpoint, pipe: PipeType) -> Self {
        let kind = match pipe {
            PipeType::Control => TransferKind::Control,
            _ => TransferKind::Interrupt,
        };
        Self {
            stamp,
            first_frame: stamp.frame,
            last_frame: stamp.frame,
            address,
            endpoint,
            kind,
            is_labelled_bulk: pipe.is_bulk_or_isochronous(),
            has_stuck_toggle: false,
            setup: None,
            length: 0,
            data: Cow::Borrowed(&[]),
            status: None,
        }
    }

    pub fn direction(&self) -> Direction {
        self.endpoint.direction()
    }

    pub fn status(&self) -> Status {
        self.status.unwrap_or(Status::Unknown)
    }

    pub fn has_failed(&self) -> bool {
        self.status().is_failure()
    }

    /// Whether the capture holds less than was transferred.
    pub fn is_cut(&self) -> bool {
        self.data.len() < self.length as usize
    }

    /// The transfer's first frame, with the time of its payload.
    pub fn start(&self) -> Stamp {
        Stamp {
            frame: self.first_frame,
            ..self.stamp
        }
    }

    /// The transfer with its own copy of the data, so that it can outlive its chunk.
    pub fn into_owned(self) -> UsbTransfer<'static> {
        UsbTransfer {
            stamp: self.stamp,
            first_frame: self.first_frame,
            last_frame: self.last_frame,
            address: self.address,
            endpoint: self.endpoint,
            kind: self.kind,
            is_labelled_bulk: self.is_labelled_bulk,
            has_stuck_toggle: self.has_stuck_toggle,
            setup: self.setup,
            length: self.length,
            data: Cow::Owned(self.data.into_owned()),
            status: self.status,
        }
    }
}
