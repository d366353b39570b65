//! The stretches of one plug-in's traffic that may be another device's.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use super::plausibility::Attribution;
use crate::usb::{Frame, Head};

/// Past this many on one endpoint, the last stretch lasts to the end, which bounds the memory.
const MAX_STRETCHES: usize = 1 << 18;
/// Another device shows itself within a few payloads, so suspects before these are the controller's.
const MAX_SUSPECTS: usize = 8;
const END: Frame = Frame(u64::MAX);

#[derive(Default)]
struct EndpointTraffic {
    last_frame: Frame,
    /// Ascending. Each also takes in the packets between its transfers and their neighbours, which
    /// on the wire can be copies that were sent twice.
    stretches: Vec<RangeInclusive<Frame>>,
}

struct Suspect {
    endpoint_number: usize,
    stretch: RangeInclusive<Frame>,
    payload_frame: Frame,
    /// `None` for a request.
    report_length: Option<u32>,
}

#[derive(Default)]
pub(super) struct Unmatched {
    /// By endpoint number.
    pipes: Vec<EndpointTraffic>,
    /// Whose the last report was that was clear.
    pub last_clear: Option<Attribution>,
    /// The length of the last one that was the controller's.
    own_length: Option<u32>,
    /// Those since the last report that was kept without suspicion.
    suspects: VecDeque<Suspect>,
    pub payloads: u64,
    pub first_frame: Frame,
    /// Whether anything was clearly the controller's.
    pub has_own_traffic: bool,
}

impl Unmatched {
    pub fn push(&mut self, head: &Head, attribution: Attribution) {
        self.has_own_traffic |= attribution == Attribution::Controller;
        // Only a report shows who has the address: a request is the host's, and may be a mistake.
        let report_length = head.setup.is_none().then_some(head.length);
        let attribution = report_length.map_or(attribution, |length| self.note_report(attribution, length));
        let number = usize::from(head.endpoint.number());
        self.pipes.resize_with(self.pipes.len().max(number + 1), EndpointTraffic::default);
        let pipe = &mut self.pipes[number];
        let previous = std::mem::replace(&mut pipe.last_frame, head.last_frame);
        let start = head.first_frame.min(Frame(previous.0.saturating_add(1)));
        let is_full = pipe.stretches.len() >= MAX_STRETCHES;
        let is_left_out = match attribution {
            Attribution::Irrelevant if head.setup.is_none() => return,
            Attribution::Controller | Attribution::Irrelevant => is_full,
            Attribution::Other => true,
            Attribution::Unclear | Attribution::Suspect => {
                is_full || self.last_clear == Some(Attribution::Other)
            }
        };
        match pipe.stretches.last_mut().filter(|stretch| *stretch.end() == END) {
            Some(open) if !is_left_out => {
                *open = *open.start()..=previous.max(Frame(head.first_frame.0.saturating_sub(1)))
            }
            None if is_left_out => pipe.stretches.push(start..=END),
            _ => {}
        }
        if is_left_out {
            self.count(head.stamp.frame);
        } else if attribution == Attribution::Suspect {
            self.suspects.drain(..(self.suspects.len() + 1).saturating_sub(MAX_SUSPECTS));
            let stretch = start..=head.last_frame;
            self.suspects.push_back(Suspect {
                endpoint_number: number,
                stretch,
                payload_frame: head.stamp.frame,
                report_length,
            });
        }
    }

    /// A controller keeps to one length, so a suspect report of another is not its own.
    fn note_report(&mut self, attribution: Attribution, length: u32) -> Attribution {
        let differs = |other: Option<u32>| other.is_some_and(|other| other != length);
        match attribution {
            Attribution::Suspect if differs(self.own_length) => {
                return self.note_report(Attribution::Other, length);
            }
            Attribution::Suspect | Attribution::Irrelevant => return attribution,
            Attribution::Unclear => {}
            Attribution::Controller => {
                if self.suspects.iter().any(|suspect| differs(suspect.report_length)) {
                    self.leave_out_suspects();
                }
                (self.last_clear, self.own_length) = (Some(attribution), Some(length));
            }
            Attribution::Other => {
                self.leave_out_suspects();
                self.last_clear = Some(attribution);
            }
        }
        self.suspects.clear();
        attribution
    }

    fn leave_out_suspects(&mut self) {
        while let Some(Suspect { endpoint_number, stretch, payload_frame, .. }) = self.suspects.pop_front() {
            let stretches = &mut self.pipes[endpoint_number].stretches;
            stretches.insert(stretches.partition_point(|earlier| earlier.end() < stretch.end()), stretch);
            self.count(payload_frame);
        }
    }

    fn count(&mut self, frame: Frame) {
        self.first_frame = if self.payloads == 0 { frame } else { self.first_frame.min(frame) };
        self.payloads += 1;
    }

    pub fn contains(&self, endpoint_number: u8, frame: Frame) -> bool {
        self.payloads > 0
            && self.pipes.get(usize::from(endpoint_number)).is_some_and(
                |EndpointTraffic { stretches, .. }| {
                    let next = stretches.partition_point(|stretch| *stretch.end() < frame);
                    stretches.get(next).is_some_and(|stretch| stretch.contains(&frame))
                },
            )
    }
}
