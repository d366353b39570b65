//! A transfer as `check` sees it.

use crate::identify::Event;
use crate::model::{Carrier, Meaning, Model, Stream, Update};
use crate::usb::{Direction, Endpoint, Setup, Status};

/// The parts of a transfer that the rules look at.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exchange<'a> {
    pub meaning: Meaning,
    pub endpoint: Endpoint,
    pub setup: Option<Setup>,
    pub data: &'a [u8],
    pub length: u32,
    pub is_cut: bool,
    pub status: Status,
}

impl<'a> Exchange<'a> {
    pub fn of(event: &'a Event<'_>) -> Self {
        let transfer = &event.transfer;
        Self {
            meaning: event.meaning,
            endpoint: transfer.endpoint,
            setup: transfer.setup,
            data: &transfer.data,
            length: transfer.length,
            is_cut: transfer.is_cut(),
            status: transfer.status(),
        }
    }

    pub fn direction(&self) -> Direction {
        self.endpoint.direction()
    }

    pub(super) fn carrier(&self) -> Carrier {
        self.setup
            .map_or(Carrier::Endpoint(self.endpoint), Carrier::Request)
    }

    pub fn update(&self) -> Option<Update<'a>> {
        self.meaning.update(self.setup, self.data)
    }

    /// The stream that the transfer belongs to, or was meant for.
    pub(super) fn stream(&self, model: &Model) -> Option<&'static Stream> {
        match self.meaning {
            Meaning::Payload(stream) | Meaning::WrongLength(stream) | Meaning::NearMiss(stream) => {
                Some(stream)
            }
            Meaning::StartUp => model.reports(),
            _ => None,
        }
    }
}
