//! Joins the stages of each URB into a transfer.
//!
//! A URB has a submit and a completion. Older USBPcap versions also record a control transfer's
//! data between the two, as [`Stage::Data`]. A transfer is passed on with the stage that has its
//! payload. If that stage is not the completion, the status follows as a [`LateStatus`].
//!
//! A report is simpler: its completion alone is the transfer.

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

/// Where a transfer's payload is, as seen from one stage of its URB.
#[derive(Clone, Copy, PartialEq, Eq)]
enum PayloadLocation {
    ThisStage,
    LaterStage,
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
        if urb.stage == Stage::Data && self.is_passed_on(urb) {
            // An earlier stage had the payload, so this stage adds nothing.
            return;
        }
        let in_flight = self.remove_in_flight(urb);
        match (urb.stage, in_flight) {
            (Stage::Submit, earlier) => {
                // An id is used again only once its URB has ended. So if an earlier URB with this
                // id still seems to be in flight, the capture lacks the earlier URB's completion.
                if let Some(earlier) = earlier {
                    records.push(earlier.abandon());
                }
                let (length, location) = submitted_payload(urb);
                let transfer = UsbTransfer {
                    length,
                    ..transfer_of(urb, pipe, stamp)
                };
                self.add_in_flight(urb, transfer, location, records);
            }
            (Stage::Data, earlier) => {
                let transfer = join_stages(earlier, transfer_of(urb, pipe, stamp));
                self.add_in_flight(urb, transfer, PayloadLocation::ThisStage, records);
            }
            (Stage::Complete(status), Some(earlier)) if earlier.is_passed_on => {
                records.push(UsbRecord::LateStatus(LateStatus {
                    first_frame: earlier.transfer.first_frame,
                    status,
                    stamp,
                }));
            }
            (Stage::Complete(status), earlier) => {
                let transfer = join_stages(earlier, transfer_of(urb, pipe, stamp));
                records.push(UsbRecord::Transfer(UsbTransfer {
                    data: urb.data.into(),
                    status: Some(status),
                    ..transfer
                }));
            }
        }
    }

    /// Passes on the transfers that the capture ended in the middle of.
    pub fn finish(&mut self, records: &mut Vec<UsbRecord<'_>>) {
        records.extend(self.in_flight.drain(..).map(InFlight::abandon));
    }

    /// The index of a URB's transfer in `in_flight`.
    fn index_of(&self, urb: &Urb<'_>) -> Option<usize> {
        self.in_flight.iter().rposition(|in_flight| {
            in_flight.id == urb.id && in_flight.transfer.address == urb.address
        })
    }

    /// Whether a URB's transfer is in flight, and has been passed on already.
    fn is_passed_on(&self, urb: &Urb<'_>) -> bool {
        self.index_of(urb)
            .is_some_and(|index| self.in_flight[index].is_passed_on)
    }

    fn remove_in_flight(&mut self, urb: &Urb<'_>) -> Option<InFlight> {
        let index = self.index_of(urb)?;
        Some(self.in_flight.remove(index))
    }

    /// Stores a transfer until its completion. If this stage has the payload, the transfer is also
    /// passed on at once.
    #[inline(always)] // Inlining saves a hundredth of the instructions of a timeline.
    fn add_in_flight<'a>(
        &mut self,
        urb: &Urb<'a>,
        transfer: UsbTransfer<'static>,
        location: PayloadLocation,
        records: &mut Vec<UsbRecord<'a>>,
    ) {
        if self.in_flight.len() == MAX_IN_FLIGHT {
            records.push(self.in_flight.remove(0).abandon());
        }
        let has_payload = location == PayloadLocation::ThisStage;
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

/// Adds a later stage's time, frame and length to what the earlier stages showed of a transfer. If
/// the capture lacks the earlier stages, the later stage stands alone.
fn join_stages(earlier: Option<InFlight>, later: UsbTransfer<'static>) -> UsbTransfer<'static> {
    let Some(InFlight { transfer, .. }) = earlier else {
        return later;
    };
    let length = if later.length == 0 {
        transfer.length
    } else {
        later.length
    };
    UsbTransfer {
        stamp: later.stamp,
        last_frame: later.last_frame,
        length,
        ..transfer
    }
}

/// The transfer that starts with this stage of a URB, without its data.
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
fn submitted_payload(urb: &Urb<'_>) -> (u32, PayloadLocation) {
    let direction = urb.setup.map_or(urb.endpoint.direction(), Setup::direction);
    if direction == Direction::Input {
        return (0, PayloadLocation::LaterStage);
    }
    if urb.length > 0 {
        return (urb.length, PayloadLocation::ThisStage);
    }
    match urb.setup {
        // A request without a data stage is whole already.
        Some(setup) if setup.length == 0 => (0, PayloadLocation::ThisStage),
        Some(setup) => (setup.length.into(), PayloadLocation::LaterStage),
        None => (0, PayloadLocation::LaterStage),
    }
}
