//! Collects the stretches of frames at a controller's address that may be another device's.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use super::plausibility::Attribution;
use crate::usb::{Frame, UsbTransfer};

/// Once an endpoint has this many stretches, all of its later traffic is left out. That bounds the memory.
const MAX_STRETCHES: usize = 1 << 18;
/// Another device becomes evident within a few payloads, so only this many recent suspects can still be left
/// out.
const MAX_SUSPECTS: usize = 8;
/// The end of a stretch that is still growing.
const OPEN_END: Frame = Frame(u64::MAX);

#[derive(Default)]
struct EndpointTraffic {
    last_frame: Frame,
    /// The frames to leave out, in ascending order. A stretch also covers the packets between its own
    /// transfers and their neighbours, because on the wire those can be retries of the same data.
    stretches: Vec<RangeInclusive<Frame>>,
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
    /// Who sent the last report that was clearly the controller's or another device's.
    pub last_clear: Option<Attribution>,
    /// The length of the last report that was clearly the controller's.
    own_length: Option<u32>,
    /// The suspects since the last report that was not suspect.
    suspects: VecDeque<Suspect>,
    /// How many payloads are left out, and the frame of the first of them.
    pub payloads: u64,
    pub first_frame: Frame,
    /// Whether anything was clearly the controller's.
    pub has_own_traffic: bool,
}

impl Unmatched {
    pub fn push(&mut self, transfer: &UsbTransfer<'_>, attribution: Attribution) {
        self.has_own_traffic |= attribution == Attribution::Controller;
        // Only a report shows which device has the address. A request comes from the host, and may be a
        // mistake.
        let report_length = transfer.setup.is_none().then_some(transfer.length);
        let attribution =
            report_length.map_or(attribution, |length| self.note_report(attribution, length));
        let number = usize::from(transfer.endpoint.number());
        self.pipes
            .resize_with(self.pipes.len().max(number + 1), EndpointTraffic::default);
        let pipe = &mut self.pipes[number];
        let previous = std::mem::replace(&mut pipe.last_frame, transfer.last_frame);
        let start = transfer
            .first_frame
            .min(Frame(previous.0.saturating_add(1)));
        let is_full = pipe.stretches.len() >= MAX_STRETCHES;
        let is_left_out = match attribution {
            Attribution::Harmless if transfer.setup.is_none() => return,
            Attribution::Controller | Attribution::Harmless => is_full,
            Attribution::OtherDevice | Attribution::Communications => true,
            Attribution::Unclear | Attribution::Suspect => {
                is_full || self.last_clear == Some(Attribution::OtherDevice)
            }
        };
        match pipe
            .stretches
            .last_mut()
            .filter(|stretch| *stretch.end() == OPEN_END)
        {
            Some(open) if !is_left_out => {
                *open =
                    *open.start()..=previous.max(Frame(transfer.first_frame.0.saturating_sub(1)))
            }
            None if is_left_out => pipe.stretches.push(start..=OPEN_END),
            _ => {}
        }
        if is_left_out {
            self.count(transfer.stamp.frame);
        } else if attribution == Attribution::Suspect {
            self.suspects
                .drain(..(self.suspects.len() + 1).saturating_sub(MAX_SUSPECTS));
            let stretch = start..=transfer.last_frame;
            self.suspects.push_back(Suspect {
                endpoint_number: number,
                stretch,
                payload_frame: transfer.stamp.frame,
                report_length,
            });
        }
    }

    /// Notes who sent a report, and returns its final attribution. A controller's reports all have one
    /// length, so a suspect report of another length is another device's.
    fn note_report(&mut self, attribution: Attribution, length: u32) -> Attribution {
        let differs = |other: Option<u32>| other.is_some_and(|other| other != length);
        match attribution {
            Attribution::Suspect if differs(self.own_length) => {
                return self.note_report(Attribution::OtherDevice, length);
            }
            Attribution::Suspect | Attribution::Harmless | Attribution::Communications => {
                return attribution;
            }
            Attribution::Unclear => {}
            Attribution::Controller => {
                if self
                    .suspects
                    .iter()
                    .any(|suspect| differs(suspect.report_length))
                {
                    self.leave_out_suspects();
                }
                (self.last_clear, self.own_length) = (Some(attribution), Some(length));
            }
            Attribution::OtherDevice => {
                self.leave_out_suspects();
                self.last_clear = Some(attribution);
            }
        }
        self.suspects.clear();
        attribution
    }

    fn leave_out_suspects(&mut self) {
        while let Some(Suspect {
            endpoint_number,
            stretch,
            payload_frame,
            ..
        }) = self.suspects.pop_front()
        {
            let stretches = &mut self.pipes[endpoint_number].stretches;
            stretches.insert(
                stretches.partition_point(|earlier| earlier.end() < stretch.end()),
                stretch,
            );
            self.count(payload_frame);
        }
    }

    fn count(&mut self, frame: Frame) {
        self.first_frame = if self.payloads == 0 {
            frame
        } else {
            self.first_frame.min(frame)
        };
        self.payloads += 1;
    }

    pub fn contains(&self, endpoint_number: u8, frame: Frame) -> bool {
        let Some(EndpointTraffic { stretches, .. }) = self.pipes.get(usize::from(endpoint_number))
        else {
            return false;
        };
        let next = stretches.partition_point(|stretch| *stretch.end() < frame);
        self.payloads > 0
            && stretches
                .get(next)
                .is_some_and(|stretch| stretch.contains(&frame))
    }
}
