//! What is known of one device.

use smallvec::SmallVec;

use super::{DeviceAddress, DeviceId, Endpoint, Flow, Frame, Head, HidInterfaces, Identity, Stamp, Status};
use crate::time::Time;

/// A device that has reported in this many ways could send anything.
pub(crate) const MAX_REPORT_SHAPES: usize = 16;

#[derive(Clone, Debug)]
pub(crate) struct Device {
    pub id: DeviceId,
    pub address: DeviceAddress,
    pub identity: Option<Identity>,
    /// What it calls itself. This is foreign text, and not safe to print as it is.
    pub product: Option<String>,
    pub hid: HidInterfaces,
    /// The same device at address 0, if it gave its identity only there.
    pub identified_as: Option<DeviceId>,
    /// For one at address 0: whether it went on to an address of its own.
    pub was_addressed: bool,
    pub first: Stamp,
    pub last_time: Time,
    pub packets: u64,
    /// When it was seen to leave. Many captures do not show it.
    pub left_at: Option<Time>,
    /// Whether its last interrupt read failed, as reads do at an unplug.
    pub last_read_failed: bool,
    /// Whether it used a bulk or isochronous endpoint.
    pub streams: bool,
    /// Whether it was sent requests about ports.
    pub is_hub: bool,
    /// On the wire: how many payloads differed from the one before but had the same DATA0 or
    /// DATA1. The receiver discards those, unless the sniffer merely missed a packet in between.
    pub stuck_toggles: u64,
    pub first_stuck_toggle: Option<Stamp>,
    pub(super) descriptor_prefix: Option<[u8; 8]>,
    pub(super) product_string: Option<u8>,
    /// Each endpoint and length that it has reported with.
    report_shapes: SmallVec<[(Endpoint, u32); 4]>,
    pub(super) was_used: bool,
    /// Where a device in use had its descriptor read again, if it has not been used since.
    pub(super) reread_at: Option<Frame>,
}

impl Device {
    pub(super) fn new(id: DeviceId, address: DeviceAddress, first: Stamp) -> Self {
        Self {
            id,
            address,
            identity: None,
            product: None,
            hid: HidInterfaces::default(),
            identified_as: None,
            was_addressed: false,
            first,
            last_time: first.time,
            packets: 0,
            left_at: None,
            last_read_failed: false,
            streams: false,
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

    #[inline]
    pub(super) fn mark_used(&mut self) {
        self.was_used = true;
        self.reread_at = None;
    }

    /// Takes in how one of its transfers ended.
    #[inline]
    pub(super) fn settle(&mut self, status: Status, time: Time) {
        match status {
            Status::Gone => self.left_at = self.left_at.or(Some(time)),
            // Unbinding a driver fails transfers in the same way, and the device carries on.
            Status::Ok => self.left_at = None,
            _ => {}
        }
    }

    /// Whether it has left, and this interrupt transfer is a report unlike any of its own.
    #[inline]
    pub(super) fn is_replaced_by(&self, head: &Head) -> bool {
        self.left_at.is_some() && !self.report_shapes.is_empty() && self.is_new_shape(head)
    }

    #[inline(always)]
    pub(super) fn note_interrupt(&mut self, head: &Head) {
        if self.is_new_shape(head) {
            self.report_shapes.push((head.endpoint, head.length));
        }
        self.last_read_failed = head.has_failed();
        if !self.last_read_failed {
            self.mark_used();
        }
    }

    #[inline(always)]
    fn is_new_shape(&self, head: &Head) -> bool {
        head.endpoint.flow() == Flow::In
            && !head.has_failed()
            && self.report_shapes.iter().all(|shape| *shape != (head.endpoint, head.length))
            && self.report_shapes.len() < MAX_REPORT_SHAPES
    }
}
