//! What this stage hands to the next, in the order of the capture.

use super::{DeviceAddress, Endpoint, Frame, Stamp, StatedIds, Status, UsbTransfer};

// A tag of its own is quicker to test than one that is packed into a variant's fields.
#[repr(u8)]
#[derive(Debug)]
pub(crate) enum UsbRecord<'a> {
    /// Each packet gives one of these, before any transfer that it finishes.
    Packet(DevicePacket),
    /// A transfer comes as soon as its payload is known. For OUT data, that is before its status
    /// is.
    Transfer(UsbTransfer<'a>),
    /// The status follows every transfer that came without a status.
    LateStatus(LateStatus),
}

/// The fact that a packet went to or from an address, without its bytes. The next stage counts
/// these, and `extract` picks the packets that it copies by them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DevicePacket {
    pub stamp: Stamp,
    /// On a bus, a SPLIT packet and the token after it count as one, and this is the token's frame.
    pub last_frame: Frame,
    pub address: DeviceAddress,
    pub endpoint: Endpoint,
    /// The ids that a macOS header gives with every packet.
    pub stated_ids: Option<StatedIds>,
    /// The length of the data, if the capture labels the packet bulk or isochronous.
    pub bulk_length: Option<u32>,
    /// Whether the snapshot length cut the packet's payload.
    pub has_cut_payload: bool,
}

impl DevicePacket {
    pub(super) fn new(stamp: Stamp, address: DeviceAddress, endpoint: Endpoint) -> Self {
        let last_frame = stamp.frame;
        Self {
            stamp,
            last_frame,
            address,
            endpoint,
            stated_ids: None,
            bulk_length: None,
            has_cut_payload: false,
        }
    }
}

/// The status of a transfer that came without one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LateStatus {
    /// The first frame of the transfer that this completes.
    pub first_frame: Frame,
    pub status: Status,
    pub stamp: Stamp,
}
