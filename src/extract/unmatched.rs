//! Collects the stretches of frames at a controller's address that may be another device's.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use super::plausibility::Attribution;
use crate::usb::{Frame, UsbTransfer};

/// Once an endpoint has this many stretches, all of its later traffic is left out. The limit bounds
/// the memory.
const MAX_STRETCHES: usize = 1 << 18;
/// Another device becomes evident within a few payloads, so only this many recent suspects can
/// still be left out.
const MAX_SUSPECTS: usize = 8;
/// The end of a stretch that is still growing.
const OPEN_END: Frame = Frame(u64::MAX);

#[derive(Default)]
struct EndpointTraffic {
    last_frame: Frame,
    /// The frames to leave out, in ascending order. A stretch also covers the packets between its
    /// own transfers and their neighbours, because on the wire those packets can be retries of the
    /// same data.
    stretches: Vec<RangeInclusive<Frame>>,
}

impl EndpointTraffic {
    /// The first frame that a stretch has if it starts with this transfer.
    fn start_of(&self, transfer: &UsbTransfer<'_>) -> Frame {
        let after_previous = Frame(self.last_frame.0.saturating_add(1));
        transfer.first_frame.min(after_previous)
    }

    /// Starts a stretch, unless one is still growing.
    fn leave_out(&mut self, transfer: &UsbTransfer<'_>) {
        if self.growing_stretch().is_none() {
            self.stretches.push(self.start_of(transfer)..=OPEN_END);
        }
        self.last_frame = transfer.last_frame;
    }

    /// Ends the stretch that is still growing, if there is one, just before this transfer.
    fn keep(&mut self, transfer: &UsbTransfer<'_>) {
        let before_transfer = Frame(transfer.first_frame.0.saturating_sub(1));
        let end = self.last_frame.max(before_transfer);
        if let Some(stretch) = self.growing_stretch() {
            *stretch = *stretch.start()..=end;
        }
        self.last_frame = transfer.last_frame;
    }

    fn growing_stretch(&mut self) -> Option<&mut RangeInclusive<Frame>> {
        let last = self.stretches.last_mut()?;
        (*last.end() == OPEN_END).then_some(last)
    }
}

/// A transfer that is kept unless another device appears soon after it.
struct Suspect {
    endpoint_number: usize,
    stretch: RangeInclusive<Frame>,
    payload_frame: Frame,
    /// `None` for a request.
    report_length: Option<u32>,
}

#[derive(Default)]
pub(super) struct Unmatched {
    /// Indexed by endpoint number.
    pipes: Vec<EndpointTraffic>,
    /// The latest attribution of a report to `Controller` or to `OtherDevice`.
    pub last_certain_sender: Option<Attribution>,
    /// The length of the last report that was certainly the controller's.
    controller_report_length: Option<u32>,
    /// The suspects since the last report that was not suspect.
    suspects: VecDeque<Suspect>,
    /// How many payloads are left out.
    pub payloads: u64,
    /// The frame of the first payload that is left out.
    pub first_frame: Frame,
    /// Whether any transfer was certainly the controller's.
    pub has_controller_traffic: bool,
}

impl Unmatched {
    pub fn push(&mut self, transfer: &UsbTransfer<'_>, attribution: Attribution) {
        self.has_controller_traffic |= attribution == Attribution::Controller;
        // Only a report shows which device has the address. A request comes from the host, and may
        // be a mistake.
        let report_length = transfer.setup.is_none().then_some(transfer.length);
        let attribution = match report_length {
            Some(length) => self.note_report(attribution, length),
            None => attribution,
        };
        let endpoint_number = usize::from(transfer.endpoint.number());
        if self.pipes.len() <= endpoint_number {
            self.pipes
                .resize_with(endpoint_number + 1, EndpointTraffic::default);
        }
        let pipe = &mut self.pipes[endpoint_number];
        // An empty report neither starts a stretch nor ends one.
        if attribution == Attribution::Harmless && transfer.setup.is_none() {
            pipe.last_frame = transfer.last_frame;
            return;
        }

        let is_full = pipe.stretches.len() >= MAX_STRETCHES;
        let is_left_out = match attribution {
            Attribution::Controller | Attribution::Harmless => is_full,
            Attribution::OtherDevice | Attribution::Communications => true,
            Attribution::Unclear | Attribution::Suspect => {
                is_full || self.last_certain_sender == Some(Attribution::OtherDevice)
            }
        };
        if is_left_out {
            pipe.leave_out(transfer);
            self.count(transfer.stamp.frame);
            return;
        }
        let stretch = pipe.start_of(transfer)..=transfer.last_frame;
        pipe.keep(transfer);
        if attribution == Attribution::Suspect {
            self.note_suspect(Suspect {
                endpoint_number,
                stretch,
                payload_frame: transfer.stamp.frame,
                report_length,
            });
        }
    }

    fn note_suspect(&mut self, suspect: Suspect) {
        if self.suspects.len() == MAX_SUSPECTS {
            self.suspects.pop_front();
        }
        self.suspects.push_back(suspect);
    }

    /// Notes who sent a report, and returns its final attribution. A controller's reports all have
    /// one length, so a suspect report of another length is another device's.
    fn note_report(&mut self, attribution: Attribution, length: u32) -> Attribution {
        let differs = |other: Option<u32>| other.is_some_and(|other| other != length);
        match attribution {
            Attribution::Suspect if differs(self.controller_report_length) => {
                return self.note_report(Attribution::OtherDevice, length);
            }
            Attribution::Suspect | Attribution::Harmless | Attribution::Communications => {
                return attribution;
            }
            Attribution::Unclear => {}
            Attribution::Controller => {
                let has_other_length = |suspect: &Suspect| differs(suspect.report_length);
                if self.suspects.iter().any(has_other_length) {
                    self.leave_out_suspects();
                }
                self.last_certain_sender = Some(attribution);
                self.controller_report_length = Some(length);
            }
            Attribution::OtherDevice => {
                self.leave_out_suspects();
                self.last_certain_sender = Some(attribution);
            }
        }
        self.suspects.clear();
        attribution
    }

    fn leave_out_suspects(&mut self) {
        while let Some(suspect) = self.suspects.pop_front() {
            let stretches = &mut self.pipes[suspect.endpoint_number].stretches;
            let index = stretches.partition_point(|earlier| earlier.end() < suspect.stretch.end());
            stretches.insert(index, suspect.stretch);
            self.count(suspect.payload_frame);
        }
    }

    /// Counts a payload that is left out.
    fn count(&mut self, frame: Frame) {
        if self.payloads == 0 || frame < self.first_frame {
            self.first_frame = frame;
        }
        self.payloads += 1;
    }

    /// Whether this frame of an endpoint is left out.
    pub fn contains(&self, endpoint_number: u8, frame: Frame) -> bool {
        if self.payloads == 0 {
            return false;
        }
        let Some(pipe) = self.pipes.get(usize::from(endpoint_number)) else {
            return false;
        };
        let stretches = &pipe.stretches;
        let index = stretches.partition_point(|stretch| *stretch.end() < frame);
        stretches
            .get(index)
            .is_some_and(|stretch| stretch.contains(&frame))
    }
}
