//! Pairs the submit of each URB with its completion, which makes a transfer. A report is simpler:
//! its completion alone is the transfer.

use super::urb::{Stage, Urb};
use super::{
    Direction, Endpoint, LateStatus, PipeType, Setup, Stamp, Status, UsbRecord, UsbTransfer,
};

/// Hosts have only a few requests in flight. Above this limit, the oldest counts as unanswered.
const MAX_IN_FLIGHT: usize = 256;

struct InFlight {
    id: u64,
    /// What is known of the transfer so far, without its data.
    transfer: UsbTransfer<'static>,
    /// Whether the transfer has been passed on with its payload, so that only its status is
    /// missing.
    is_passed_on: bool,
}

/// Where a transfer's payload is, as one step of its URB shows.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Payload {
    InThisStep,
    StillToCome,
}

#[derive(Default)]
pub(super) struct Pairing {
    in_flight: Vec<InFlight>,
}

impl Pairing {
    pub fn push<'a>(
        &mut self,
        urb: &Urb<'a>,
        pipe: PipeType,
        stamp: Stamp,
        records: &mut Vec<UsbRecord<'a>>,
    ) {
        if pipe != PipeType::Control && urb.endpoint.direction() == Direction::Input {
            // A report's completion says everything, so its submit is not kept.
            if let Stage::Complete(status) = urb.stage {
                let report = UsbTransfer {
                    data: urb.data.into(),
                    status: Some(status),
                    ..transfer_of(urb, pipe, stamp)
                };
                records.push(UsbRecord::Transfer(report));
            }
            return;
        }
        let place = self
            .in_flight
            .iter()
            .rposition(|own| (own.id, own.transfer.address) == (urb.id, urb.address));
        let passed_on = place.filter(|place| self.in_flight[*place].is_passed_on);
        match (urb.stage, passed_on) {
            (Stage::Submit, _) => {
                // An id is used again only once its URB has ended, so the capture lacks that
                // completion.
                if let Some(place) = place {
                    records.push(self.in_flight.remove(place).abandon());
                }
                let (length, payload) = submitted_payload(urb);
                let transfer = UsbTransfer {
                    length,
                    ..transfer_of(urb, pipe, stamp)
                };
                self.keep(urb, transfer, payload, records);
            }
            (Stage::Complete(status), Some(place)) => {
                let first_frame = self.in_flight.remove(place).transfer.first_frame;
                records.push(UsbRecord::LateStatus(LateStatus {
                    first_frame,
                    status,
                    stamp,
                }));
            }
            (Stage::Complete(status), None) => {
                let transfer = self.continued(place, transfer_of(urb, pipe, stamp));
                records.push(UsbRecord::Transfer(UsbTransfer {
                    data: urb.data.into(),
                    status: Some(status),
                    ..transfer
                }));
            }
            (Stage::Data, Some(_)) => {}
            (Stage::Data, None) => {
                let transfer = self.continued(place, transfer_of(urb, pipe, stamp));
                self.keep(urb, transfer, Payload::InThisStep, records);
            }
        }
    }

    /// Passes on the transfers that the capture ended in the middle of.
    pub fn finish(&mut self, records: &mut Vec<UsbRecord<'_>>) {
        records.extend(self.in_flight.drain(..).map(InFlight::abandon));
    }

    /// Joins a later step, which has the payload if the capture does, to the submit at `place`.
    fn continued(
        &mut self,
        place: Option<usize>,
        step: UsbTransfer<'static>,
    ) -> UsbTransfer<'static> {
        let Some(place) = place else {
            return step;
        };
        let transfer = self.in_flight.remove(place).transfer;
        let length = if step.length == 0 {
            transfer.length
        } else {
            step.length
        };
        UsbTransfer {
            stamp: step.stamp,
            last_frame: step.last_frame,
            length,
            ..transfer
        }
    }

    /// Keeps a transfer until it completes. If this step has its payload, it is passed on at once.
    fn keep<'a>(
        &mut self,
        urb: &Urb<'a>,
        transfer: UsbTransfer<'static>,
        payload: Payload,
        records: &mut Vec<UsbRecord<'a>>,
    ) {
        if self.in_flight.len() == MAX_IN_FLIGHT {
            records.push(self.in_flight.remove(0).abandon());
        }
        let has_payload = payload == Payload::InThisStep;
        if has_payload {
            records.push(UsbRecord::Transfer(UsbTransfer {
                data: urb.data.into(),
                ..transfer
            }));
        }
        self.in_flight.push(InFlight {
            id: urb.id,
            transfer,
            is_passed_on: has_payload,
        });
    }
}

impl InFlight {
    /// Ends a transfer whose completion is not in the capture.
    fn abandon<'a>(self) -> UsbRecord<'a> {
        if self.is_passed_on {
            UsbRecord::LateStatus(LateStatus {
                first_frame: self.transfer.first_frame,
                status: Status::Unknown,
                stamp: self.transfer.stamp,
            })
        } else {
            UsbRecord::Transfer(UsbTransfer {
                status: Some(Status::Unknown),
                ..self.transfer
            })
        }
    }
}

/// The transfer that starts with this step of a URB, without its data.
fn transfer_of(urb: &Urb<'_>, pipe: PipeType, stamp: Stamp) -> UsbTransfer<'static> {
    // Converters and older USBPcap versions get a control endpoint's direction bit wrong.
    let endpoint = urb.setup.map_or(urb.endpoint, |setup| {
        Endpoint::new(urb.endpoint.number(), setup.direction())
    });
    UsbTransfer {
        setup: urb.setup,
        length: urb.length,
        ..UsbTransfer::new(stamp, urb.address, endpoint, pipe)
    }
}

/// The length of the OUT data that a submit announces, and where that payload is.
fn submitted_payload(urb: &Urb<'_>) -> (u32, Payload) {
    let direction = urb.setup.map_or(urb.endpoint.direction(), Setup::direction);
    if direction == Direction::Input {
        return (0, Payload::StillToCome);
    }
    if urb.length > 0 {
        return (urb.length, Payload::InThisStep);
    }
    match urb.setup {
        // A request without a data stage is whole already.
        Some(setup) if setup.length == 0 => (0, Payload::InThisStep),
        Some(setup) => (setup.length.into(), Payload::StillToCome),
        None => (0, Payload::StillToCome),
    }
}
