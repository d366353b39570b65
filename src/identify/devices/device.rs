//! What is known of one device.

use smallvec::SmallVec;

use super::Presence;
use crate::time::Time;
use crate::usb::{
    DeviceAddress, Direction, Endpoint, Frame, HidInterfaces, Stamp, StatedIds, Status, UsbTransfer,
};

/// The most combinations of endpoint and length that are remembered for a device. After that, no
/// report counts as unusual for it.
pub(crate) const MAX_REPORT_SHAPES: usize = 16;

/// One device for as long as it stays attached. Plugging it in again makes another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct DeviceId(u32);

impl DeviceId {
    pub(super) const fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Device {
    pub id: DeviceId,
    pub address: DeviceAddress,
    pub stated_ids: Option<StatedIds>,
    /// The product string. It comes from the device, so it must be escaped before it is printed.
    pub product: Option<String>,
    pub hid: HidInterfaces,
    /// The same device at address 0, if it gave its ids only there.
    pub ids_from: Option<DeviceId>,
    /// For a device at address 0: whether it was later given an address of its own.
    pub was_addressed: bool,
    pub first: Stamp,
    pub last_time: Time,
    pub packets: u64,
    /// When the device was unplugged. Many captures do not show this. A stage that is still reading
    /// follows a chunk's presence changes instead, since this may come from later in the chunk.
    pub left_at: Option<Time>,
    /// Whether the device's last interrupt read failed, as reads do at an unplug.
    pub last_read_failed: bool,
    /// Whether the device had bulk or isochronous data that cannot be a controller's report.
    pub has_bulk_data: bool,
    /// Whether the device was sent requests about ports.
    pub is_hub: bool,
    /// In a bus-level capture: how many payloads differed from the one before but had the same
    /// toggle (DATA0 or DATA1). The receiver discards such a payload, unless the sniffer just
    /// missed a packet in between.
    pub stuck_toggles: u64,
    pub first_stuck_toggle: Option<Stamp>,
    pub(super) descriptor_prefix: Option<[u8; 8]>,
    pub(super) product_string: Option<u8>,
    /// Each endpoint and length that it has reported with.
    report_shapes: SmallVec<[(Endpoint, u32); 4]>,
    pub(super) was_used: bool,
    /// The frame where the descriptor of a device in use was read again. The next use clears it.
    pub(super) reread_at: Option<Frame>,
}

impl Device {
    pub(super) fn new(id: DeviceId, address: DeviceAddress, first: Stamp) -> Self {
        Self {
            id,
            address,
            stated_ids: None,
            product: None,
            hid: HidInterfaces::default(),
            ids_from: None,
            was_addressed: false,
            first,
            last_time: first.time,
            packets: 0,
            left_at: None,
            last_read_failed: false,
            has_bulk_data: false,
            is_hub: false,
            stuck_toggles: 0,
            first_stuck_toggle: None,
            descriptor_prefix: None,
            product_string: None,
            report_shapes: SmallVec::new(),
            was_used: false,
            reread_at: None,
        }
    }

    pub fn mark_used(&mut self) {
        self.was_used = true;
        self.reread_at = None;
    }

    /// The device's new presence, if the status of one of its transfers changes that.
    pub fn presence_shown_by(&self, status: Status) -> Option<Presence> {
        match (status, self.left_at) {
            (Status::Gone, None) => Some(Presence::Gone),
            // Unbinding a driver fails transfers in the same way, and the device carries on.
            (Status::Ok, Some(_)) => Some(Presence::Attached),
            _ => None,
        }
    }

    /// Whether the device was unplugged, and this report has an endpoint or length that it never
    /// used.
    pub(super) fn is_replaced_by(&self, transfer: &UsbTransfer<'_>) -> bool {
        self.left_at.is_some() && !self.report_shapes.is_empty() && self.is_new_shape(transfer)
    }

    pub(super) fn note_interrupt(&mut self, transfer: &UsbTransfer<'_>) {
        if self.is_new_shape(transfer) {
            self.report_shapes
                .push((transfer.endpoint, transfer.length));
        }
        self.last_read_failed = transfer.has_failed();
        if !self.last_read_failed {
            self.mark_used();
        }
    }

    fn is_new_shape(&self, transfer: &UsbTransfer<'_>) -> bool {
        transfer.endpoint.direction() == Direction::Input
            && !transfer.has_failed()
            && self
                .report_shapes
                .iter()
                .all(|shape| *shape != (transfer.endpoint, transfer.length))
            && self.report_shapes.len() < MAX_REPORT_SHAPES
    }
}
