//! What the first scan decided to keep, arranged for the second scan to look up.

use std::ops::RangeInclusive;

use foldhash::HashMap;

use super::unmatched::Unmatched;
use crate::capture::Timestamp;
use crate::identify::DeviceId;
use crate::model::Interpreter;
use crate::time::Window;
use crate::usb::{DeviceAddress, DevicePacket, Frame, UsbTransfer};

/// The result of the survey.
pub(crate) struct KeptDevices {
    /// The devices that had each address, in turn.
    pub(super) by_address: HashMap<DeviceAddress, Vec<Attachment>>,
    /// The last frame of the first scan. A file that is still being written has more frames on the
    /// second scan. Those frames have not been checked, so they are left out.
    pub(super) last_surveyed: Frame,
    pub(super) lowest_timestamp: Timestamp,
    pub(super) left_out: Vec<LeftOutPayloads>,
    /// The devices at a controller's address that are left out because of their descriptors.
    pub(super) strangers: Vec<DeviceId>,
}

/// One device's turn at an address.
pub(super) struct Attachment {
    pub first_frame: Frame,
    /// What is kept of the device, or `None` if the device is left out.
    pub kept: Option<KeptDevice>,
}

/// What is kept of one device.
#[derive(Default)]
pub(super) struct KeptDevice {
    pub window: Window,
    /// The transfers that are kept even where they lie outside the window.
    pub always_kept: Vec<TransferFrames>,
    pub unmatched: Unmatched,
    pub interpreter: Option<Interpreter>,
}

/// Where the packets of one transfer are.
#[derive(Clone, Debug)]
pub(super) struct TransferFrames {
    frames: RangeInclusive<Frame>,
    endpoint_number: u8,
}

/// The payloads at one controller's address that may be another device's.
pub(super) struct LeftOutPayloads {
    pub address: DeviceAddress,
    pub count: u64,
    pub first_frame: Frame,
}

impl KeptDevices {
    pub fn keeps_any(&self) -> bool {
        let mut attachments = self.by_address.values().flatten();
        attachments.any(|attachment| attachment.kept.is_some())
    }

    /// The device that had this address at this frame, if it is kept.
    pub(super) fn at(&mut self, address: DeviceAddress, frame: Frame) -> Option<&mut KeptDevice> {
        if frame > self.last_surveyed {
            return None;
        }
        let attachments = self.by_address.get_mut(&address)?;
        let begun = attachments.partition_point(|attachment| attachment.first_frame <= frame);
        attachments[..begun].last_mut()?.kept.as_mut()
    }
}

impl KeptDevice {
    pub fn wants(&self, packet: &DevicePacket) -> bool {
        let is_selected = self.window.contains(packet.stamp.time)
            || self.always_kept.iter().any(|transfer| transfer.has(packet));
        let endpoint_number = packet.endpoint.number();
        is_selected && !self.unmatched.contains(endpoint_number, packet.stamp.frame)
    }
}

impl TransferFrames {
    pub fn of(transfer: &UsbTransfer<'_>) -> Self {
        Self {
            frames: transfer.first_frame..=transfer.last_frame,
            endpoint_number: transfer.endpoint.number(),
        }
    }

    fn has(&self, packet: &DevicePacket) -> bool {
        self.endpoint_number == packet.endpoint.number()
            && self.frames.contains(&packet.stamp.frame)
    }
}
