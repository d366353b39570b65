//! A whole transfer, as a row of a transfer log or of a sequence gives it.

use smallvec::SmallVec;

use super::usbmon::{self, EventType, UsbmonEvent};
use super::{DeviceAddress, Direction, EncodedPacket, Endpoint, Frame, PipeType, Setup, Status};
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
        Self {
            time,
            origin: Time::ZERO,
            frame: None,
            device: None,
            endpoint,
            setup,
            status: Status::Ok,
            pipe: if setup.is_some() {
                PipeType::Control
            } else {
                PipeType::Interrupt
            },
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

    /// The packets that usbmon would have captured: a submit, unless it is a report, and a completion.
    pub(super) fn to_packets(&self) -> Vec<EncodedPacket> {
        let (is_in, timestamp) = (
            self.endpoint.direction() == Direction::Input,
            (self.origin + self.time).into(),
        );
        let errno = usbmon::STATUSES
            .iter()
            .find(|(_, status)| *status == self.status);
        let completion = UsbmonEvent {
            id: 0,
            event_type: EventType::Complete,
            pipe: self.pipe,
            endpoint: self.endpoint,
            address: self.address(),
            setup: None,
            status: -errno.map_or(usbmon::EPROTO, |(errno, _)| *errno),
            length: self.data.len() as u32,
        };
        let submit = UsbmonEvent {
            event_type: EventType::Submit,
            setup: self.setup,
            status: -usbmon::EINPROGRESS,
            length: self
                .setup
                .filter(|_| is_in)
                .map_or(completion.length, |setup| setup.length.into()),
            ..completion
        };
        let (sent, received) = if is_in {
            (&[][..], &self.data[..])
        } else {
            (&self.data[..], &[][..])
        };
        let submit =
            (!is_in || self.setup.is_some()).then(|| EncodedPacket::new(timestamp, &submit, sent));
        submit
            .into_iter()
            .chain([EncodedPacket::new(timestamp, &completion, received)])
            .collect()
    }
}
