//! The stretches of one plug-in's traffic that may be another device's.

use std::ops::RangeInclusive;

use super::plausibility::Attribution;
use crate::usb::{Frame, Head};

/// Past this many on one endpoint, the last stretch lasts to the end, which bounds the memory.
const MAX_STRETCHES: usize = 1 << 18;
const END: Frame = Frame(u64::MAX);

#[derive(Default)]
struct EndpointTraffic {
    last_frame: Frame,
    /// Ascending. Each also takes in the packets between its transfers and their neighbours, which
    /// on the wire can be copies that were sent twice.
    stretches: Vec<RangeInclusive<Frame>>,
}

#[derive(Default)]
pub(super) struct Unmatched {
    /// By endpoint number.
    pipes: Vec<EndpointTraffic>,
    is_another_device: bool,
    pub payloads: u64,
    pub first_frame: Frame,
    /// Whether anything was clearly the controller's.
    pub has_own_traffic: bool,
}

impl Unmatched {
    /// Whether the last report that was clear was the controller's.
    pub fn is_controller_present(&self) -> bool {
        self.has_own_traffic && !self.is_another_device
    }

    pub fn push(&mut self, head: &Head, attribution: Attribution) {
        self.has_own_traffic |= attribution == Attribution::Controller;
        let number = usize::from(head.endpoint.number());
        self.pipes.resize_with(self.pipes.len().max(number + 1), EndpointTraffic::default);
        let pipe = &mut self.pipes[number];
        let previous = std::mem::replace(&mut pipe.last_frame, head.last_frame);
        let is_full = pipe.stretches.len() >= MAX_STRETCHES;
        let open = pipe.stretches.last_mut().filter(|stretch| *stretch.end() == END);
        // Only a report shows who has the address: a request is the host's, and may be a mistake.
        if matches!(attribution, Attribution::Controller | Attribution::Other) && head.setup.is_none() {
            self.is_another_device = attribution == Attribution::Other;
        }
        let is_left_out = match attribution {
            Attribution::Irrelevant if head.setup.is_none() => return,
            Attribution::Controller | Attribution::Irrelevant => is_full,
            Attribution::Other => true,
            Attribution::Unclear => is_full || self.is_another_device,
        };
        match open {
            Some(open) if !is_left_out => {
                *open = *open.start()..=previous.max(Frame(head.first_frame.0.saturating_sub(1)))
            }
            None if is_left_out => {
                pipe.stretches.push(head.first_frame.min(Frame(previous.0.saturating_add(1)))..=END)
            }
            _ => {}
        }
        if is_left_out {
            self.first_frame = if self.payloads == 0 { head.stamp.frame } else { self.first_frame };
            self.payloads += 1;
        }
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
