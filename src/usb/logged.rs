//! A whole transfer, as a row of a transfer log or of a sequence gives it.

use smallvec::SmallVec;

use super::usbmon::{self, EventType, UsbmonEvent};
use super::{DeviceAddress, Direction, EncodedPacket, Endpoint, Frame, PipeType, Setup, Status};
use crate::capture::Timestamp;
use crate::time::Time;

/// A payload from a log. Nearly all of them are short enough to need no allocation.
pub(super) type LoggedData = SmallVec<[u8; 16]>;

#[derive(Clone, Debug)]
pub(crate) struct LoggedTransfer {
    pub time: Time,
    /// The date, as a time since 1970, that `time` counts from. It is zero if the log has no dates.
    pub origin: Time,
    pub frame: Option<Frame>,
    pub device: Option<DeviceAddress>,
    pub endpoint: Endpoint,
    pub setup: Option<Setup>,
    pub status: Status,
    pub(super) pipe: PipeType,
    pub(super) data: LoggedData,
}

impl LoggedTransfer {
    /// A successful transfer of the only device. It is a control transfer if it has a setup packet.
    pub fn new(time: Time, endpoint: Endpoint, setup: Option<Setup>, data: &[u8]) -> Self {
        let pipe = match setup {
            Some(_) => PipeType::Control,
            None => PipeType::Interrupt,
        };
        Self {
            time,
            origin: Time::ZERO,
            frame: None,
            device: None,
            endpoint,
            setup,
            status: Status::Ok,
            pipe,
            data: SmallVec::from_slice(data),
        }
    }

    /// A report on the endpoint that controllers use.
    pub(super) fn report(time: Time, data: &[u8]) -> Self {
        Self::new(time, Endpoint::new(1, Direction::Input), None, data)
    }

    pub(super) fn address(&self) -> DeviceAddress {
        self.device.unwrap_or(DeviceAddress::UNNAMED)
    }

    /// The packets that usbmon would have captured: a submit, unless it is a report, and a
    /// completion.
    pub(super) fn to_packets(&self) -> Vec<EncodedPacket> {
        let timestamp = Timestamp::from(self.origin + self.time);
        let packet = |event: UsbmonEvent, data: &[u8]| EncodedPacket::new(timestamp, &event, data);
        let completion = self.completion();
        let submit = UsbmonEvent {
            event_type: EventType::Submit,
            setup: self.setup,
            status: -usbmon::EINPROGRESS,
            ..completion
        };
        match (self.endpoint.direction(), self.setup) {
            (Direction::Output, _) => vec![packet(submit, &self.data), packet(completion, &[])],
            (Direction::Input, None) => vec![packet(completion, &self.data)],
            (Direction::Input, Some(setup)) => {
                // The submit of a read has the length that was asked for.
                let length = setup.length.into();
                let submit = UsbmonEvent { length, ..submit };
                vec![packet(submit, &[]), packet(completion, &self.data)]
            }
        }
    }

    fn completion(&self) -> UsbmonEvent {
        let errno = usbmon::STATUSES
            .iter()
            .find(|(_, status)| *status == self.status)
            .map_or(usbmon::EPROTO, |(errno, _)| *errno);
        UsbmonEvent {
            id: 0,
            event_type: EventType::Complete,
            pipe: self.pipe,
            endpoint: self.endpoint,
            address: self.address(),
            setup: None,
            status: -errno,
            length: self.data.len() as u32,
        }
    }
}
