//! What the operating systems' capture formats have in common.

use super::{DeviceAddress, Endpoint, PipeType, Setup, StatedIds, Status};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Stage {
    Submit,
    /// A control transfer's data on its own, as older USBPcap versions record it.
    Data,
    Complete(Status),
}

/// One event in the life of a USB request block, which is how a driver asks for a transfer.
#[derive(Clone, Copy, Debug)]
pub(super) struct Urb<'a> {
    /// Unique only among the requests in flight.
    pub id: u64,
    pub address: DeviceAddress,
    pub endpoint: Endpoint,
    /// `None` for a driver call that moves nothing, such as aborting a pipe.
    pub pipe: Option<PipeType>,
    pub stage: Stage,
    pub setup: Option<Setup>,
    /// The length of the data that this event should carry. `data` is shorter if it was cut.
    pub length: u32,
    pub data: &'a [u8],
    /// The device's ids, which only macOS records.
    pub stated_ids: Option<StatedIds>,
}
