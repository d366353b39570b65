//! What `check` reports: the departures of one kind, with a few transfers that show them.

use super::{Departure, Exchange, FindingKind};
use crate::identify::{Controller, Device};
use crate::usb::{Setup, Stamp, Summary};

const SAMPLES_PER_FINDING: usize = 5;
const SAMPLE_BYTES: usize = 64;

/// One transfer that shows a finding.
#[derive(Clone, Debug)]
pub(crate) struct Sample {
    pub stamp: Stamp,
    pub setup: Option<Setup>,
    pub data: Vec<u8>,
    pub found: String,
}

/// Every departure of one kind, on one channel of one controller.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub kind: FindingKind,
    /// This is `None` for a finding about the capture as a whole.
    pub controller: Option<Controller>,
    pub channel: Option<&'static str>,
    pub count: u64,
    pub expected: String,
    /// The first few transfers that show the finding.
    pub samples: Vec<Sample>,
}

impl Finding {
    /// A finding that has not yet counted any transfer.
    pub(super) fn new(
        controller: Controller,
        departure: Departure,
        exchange: &Exchange<'_>,
    ) -> Self {
        let channel = departure.channel(controller.model);
        Self {
            kind: departure.kind,
            controller: Some(controller),
            channel: channel.map(|channel| channel.name()),
            count: 0,
            expected: departure.expected(controller.model, exchange),
            samples: Vec::new(),
        }
    }

    /// Counts a transfer, and keeps it as a sample if it is one of the first few.
    pub(super) fn add(
        &mut self,
        controller: Controller,
        departure: Departure,
        exchange: &Exchange<'_>,
        stamp: Stamp,
    ) {
        self.count += 1;
        if self.samples.len() < SAMPLES_PER_FINDING {
            self.samples.push(Sample {
                stamp,
                setup: exchange.setup,
                data: exchange.data.iter().copied().take(SAMPLE_BYTES).collect(),
                found: departure.found(controller.model, exchange),
            });
        }
    }

    /// Returns `None` if none of the device's reports repeated a data toggle.
    pub(super) fn stuck_toggles(controller: Controller, device: &Device) -> Option<Self> {
        let found = "it is new, but has the toggle of the one before, so the host discards it";
        let expected =
            "DATA0 and DATA1 in turn; if the sniffer lost no packet, this is the device's fault";
        let first = Sample {
            stamp: device.first_stuck_toggle?,
            setup: None,
            data: Vec::new(),
            found: found.to_owned(),
        };
        Some(Self {
            kind: FindingKind::StuckToggle,
            controller: Some(controller),
            channel: None,
            count: device.stuck_toggles,
            expected: expected.to_owned(),
            samples: vec![first],
        })
    }

    /// The findings that are about the capture itself, and not about a controller.
    pub(super) fn about_the_capture(summary: &Summary) -> impl Iterator<Item = Self> {
        let finding = |kind, count, expected: &str| Self {
            kind,
            controller: None,
            channel: None,
            count,
            expected: expected.to_owned(),
            samples: Vec::new(),
        };
        let findings = [
            finding(
                FindingKind::CutPackets,
                summary.cut_packets,
                "a snapshot length that leaves packets whole",
            ),
            finding(
                FindingKind::DroppedPackets,
                summary.dropped_packets,
                "none; a larger capture buffer helps",
            ),
            finding(
                FindingKind::BadPackets,
                summary.bad_packets,
                "none; on a sniffer, check the cables",
            ),
            finding(
                FindingKind::CutFile,
                summary.cuts.len() as u64,
                "a file that ends with a whole record",
            ),
        ];
        findings.into_iter().filter(|finding| finding.count > 0)
    }
}
