//! A whole transfer, as a row of a transfer log or of a sequence gives it.

use super::urb::Pipe;
use super::usbmon::{self, UsbmonEvent};
use super::{DeviceAddress, Direction, Endpoint, Frame, Setup, Status, TransferKind};
use crate::time::Time;

/// Everything about the transfer but its data.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LoggedTransfer {
    pub time: Time,
    /// The date, as a time since 1970, that `time` counts from. It is zero if the log has no dates.
    pub origin: Time,
    pub frame: Option<Frame>,
    pub device: Option<DeviceAddress>,
    pub endpoint: Endpoint,
    pub setup: Option<Setup>,
    pub status: Status,
    pub(super) pipe: Pipe,
}

impl LoggedTransfer {
    /// A successful transfer of the only device. It is a control transfer if it has a setup packet.
    pub fn new(time: Time, endpoint: Endpoint, setup: Option<Setup>) -> Self {
        let pipe =
            Pipe::Message(if setup.is_some() { TransferKind::Control } else { TransferKind::Interrupt });
        Self {
            time,
            origin: Time::ZERO,
            frame: None,
            device: None,
            endpoint,
            setup,
            status: Status::Ok,
            pipe,
        }
    }

    /// A report on the endpoint that controllers use.
    pub(super) fn report(time: Time) -> Self {
        Self::new(time, Endpoint::new(1, Direction::Input), None)
    }

    pub(super) fn address(&self) -> DeviceAddress {
        self.device.unwrap_or(DeviceAddress::UNNAMED)
    }

    /// The events that usbmon would have recorded: a submit, unless it is a report, and a completion.
    pub(super) fn usbmon_events<'a>(&self, data: &'a [u8]) -> impl Iterator<Item = UsbmonEvent<'a>> {
        let is_in = self.endpoint.direction() == Direction::Input;
        let completion = UsbmonEvent {
            id: 0,
            kind: usbmon::COMPLETE,
            transfer_type: match self.pipe {
                Pipe::Message(TransferKind::Control) => usbmon::CONTROL,
                Pipe::Message(TransferKind::Interrupt) => usbmon::INTERRUPT,
                Pipe::Stream | Pipe::None => usbmon::BULK,
            },
            endpoint: self.endpoint,
            address: self.address(),
            setup: None,
            status: usbmon::code_of(self.status),
            length: data.len() as u32,
            data: if is_in { data } else { &[] },
        };
        let submit = UsbmonEvent {
            kind: usbmon::SUBMIT,
            setup: self.setup,
            status: -usbmon::EINPROGRESS,
            length: self.setup.filter(|_| is_in).map_or(completion.length, |setup| setup.length.into()),
            data: if is_in { &[] } else { data },
            ..completion
        };
        (!is_in || self.setup.is_some()).then_some(submit).into_iter().chain([completion])
    }
}
