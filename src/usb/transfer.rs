//! Control and interrupt transfers, in one form for all capture formats.

use std::fmt;

use smallvec::SmallVec;

use super::{DeviceAddress, DeviceId, Direction, Endpoint, Setup};
use crate::time::Time;

/// Wireshark's number of a packet, from 1. In a text log, it is the record's number or its `frame` cell.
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
    /// It completed.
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
    pub(crate) const ALL: [Self; 7] =
        [Self::Ok, Self::Stall, Self::Timeout, Self::Cancelled, Self::Gone, Self::Error, Self::Unknown];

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
    #[inline(always)]
    pub(super) fn of_code<Code: PartialEq + Default>(code: Code, table: &[(Code, Self)]) -> Self {
        // Every system's code for success is 0, and nearly every transfer has it.
        if code == Code::default() { Self::Ok } else { Self::of_rare_code(code, table) }
    }

    #[cold]
    fn of_rare_code<Code: PartialEq>(code: Code, table: &[(Code, Self)]) -> Self {
        table.iter().find(|(listed, _)| *listed == code).map_or(Self::Error, |(_, status)| *status)
    }
}

/// Everything about a transfer but its data.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Head {
    /// The packet that carries the payload, or its last piece.
    pub stamp: Stamp,
    pub first_frame: Frame,
    pub last_frame: Frame,
    pub address: DeviceAddress,
    pub endpoint: Endpoint,
    pub kind: TransferKind,
    /// Whether the capture labels the transfer bulk or isochronous, but the sink accepted it anyway.
    pub is_labelled_bulk: bool,
    pub setup: Option<Setup>,
    /// The payload's true length. The capture may hold less.
    pub length: u32,
    /// `None` while a [`Completion`](super::Completion) is still to come.
    pub status: Option<Status>,
}

impl Head {
    #[inline]
    pub fn has_failed(&self) -> bool {
        self.status.is_some_and(Status::is_failure)
    }

    /// The transfer's first frame, with the time of its payload.
    #[inline]
    pub fn start(&self) -> Stamp {
        Stamp { frame: self.first_frame, ..self.stamp }
    }
}

/// A transfer's serial number, counted in the order of delivery, and its device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tag {
    pub serial: u64,
    pub device: DeviceId,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Transfer<'a> {
    pub tag: Tag,
    pub head: &'a Head,
    pub data: &'a [u8],
}

impl Transfer<'_> {
    pub fn direction(&self) -> Direction {
        self.head.endpoint.direction()
    }

    pub fn status(&self) -> Status {
        self.head.status.unwrap_or(Status::Unknown)
    }

    /// Whether the capture holds less than was transferred.
    pub fn is_cut(&self) -> bool {
        self.data.len() < self.head.length as usize
    }

    pub fn store(&self) -> StoredTransfer {
        StoredTransfer { tag: self.tag, head: *self.head, data: SmallVec::from_slice(self.data) }
    }
}

/// A transfer that outlives the read buffer. A full-speed packet's worth of data stays inline.
#[derive(Clone, Debug)]
pub(crate) struct StoredTransfer {
    pub tag: Tag,
    pub head: Head,
    pub data: SmallVec<[u8; 64]>,
}

impl StoredTransfer {
    pub fn borrow(&self) -> Transfer<'_> {
        Transfer { tag: self.tag, head: &self.head, data: &self.data }
    }
}
