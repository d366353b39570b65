//! What the operating systems' capture formats have in common.

use super::{DeviceAddress, Endpoint, Identity, Setup, Status, TransferKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Stage {
    Submit,
    /// A control transfer's data on its own, as older USBPcap versions record it.
    Data,
    Complete(Status),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pipe {
    Message(TransferKind),
    /// Bulk or isochronous, which no controller uses.
    Stream,
    /// A driver call that moves nothing, such as aborting a pipe.
    None,
}

/// One step in the life of a USB request block.
#[derive(Clone, Copy, Debug)]
pub(super) struct Urb<'a> {
    /// Unique only among the requests in flight.
    pub id: u64,
    pub address: DeviceAddress,
    pub endpoint: Endpoint,
    pub pipe: Pipe,
    pub stage: Stage,
    pub setup: Option<Setup>,
    /// The length of the data that this step should carry. `data` is shorter if it was cut.
    pub length: u32,
    pub data: &'a [u8],
    pub identity: Option<Identity>,
}

/// Why a packet cannot be decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flaw {
    /// The packet ends inside its header.
    Short,
    Invalid,
}
