//! Gathers a capture's departures from the protocol into findings.

use std::collections::BTreeMap;

use super::{Departure, Exchange, FindingKind, Severity, judge};
use crate::identify::{Controller, Device, DeviceId, Devices, Event};
use crate::model::{ChannelSet, Meaning, Role};
use crate::timeline::Filter;
use crate::usb::{Direction, Setup, Stamp, Summary};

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

/// What has been found about one controller so far.
struct ControllerCheck {
    controller: Controller,
    /// The channels that the filter lets through, and the motors among them.
    wanted: ChannelSet,
    motors: ChannelSet,
    /// For each motor that is still running, the finding to report if it never stops.
    running: BTreeMap<usize, Finding>,
    /// The findings by departure, and by whether they are about outputs.
    findings: BTreeMap<(Departure, bool), Finding>,
}

/// What `check` has to say of a capture.
#[derive(Default)]
pub(crate) struct CheckResult {
    /// How many payloads were judged.
    pub payloads: u64,
    /// How many of those payloads were start-up reports, whose values are not judged.
    pub start_up_reports: u64,
    /// Errors come first, then warnings, then notes.
    pub findings: Vec<Finding>,
}

impl CheckResult {
    pub fn count(&self, severity: Severity) -> usize {
        self.findings
            .iter()
            .filter(|finding| finding.kind.severity() == severity)
            .count()
    }
}

pub(crate) struct Checker {
    filter: Filter,
    controllers: BTreeMap<DeviceId, ControllerCheck>,
    result: CheckResult,
}

impl Checker {
    pub fn new(filter: Filter) -> Self {
        Self {
            filter,
            controllers: BTreeMap::new(),
            result: CheckResult::default(),
        }
    }

    /// Judges one transfer, and returns the severity of its most serious finding.
    pub fn push(&mut self, event: &Event<'_>) -> Option<Severity> {
        let (controller, stamp, exchange) =
            (event.controller?, event.transfer.stamp, Exchange::of(event));
        let (model, direction) = (controller.model, exchange.direction());
        let check = self.controllers.entry(controller.id).or_insert_with(|| {
            let wanted = self.filter.channels_of(model);
            let motors = model.with_role(Role::Motor) & wanted;
            ControllerCheck {
                controller,
                wanted,
                motors,
                running: BTreeMap::new(),
                findings: BTreeMap::new(),
            }
        });
        check.follow_motors(&exchange, stamp);
        if !self.filter.window.contains(stamp.time) || !self.filter.allows(direction) {
            return None;
        }
        self.result.payloads += u64::from(event.meaning != Meaning::Routine);
        self.result.start_up_reports += u64::from(event.meaning == Meaning::StartUp);
        let mut worst = None;
        judge(model, &exchange, &mut |departure| {
            let is_wanted = match departure.channel {
                Some(index) => check.wanted.contains(index),
                None => self.filter.channels.is_empty(),
            };
            if !is_wanted {
                return;
            }
            worst = worst.max(Some(departure.kind.severity()));
            let key = (departure, direction == Direction::Output);
            let finding = check
                .findings
                .entry(key)
                .or_insert_with(|| Finding::new(controller, departure, &exchange));
            finding.count += 1;
            if finding.samples.len() < SAMPLES_PER_FINDING {
                finding
                    .samples
                    .push(Sample::new(controller, departure, &exchange, stamp));
            }
        });
        worst
    }

    pub fn finish(self, summary: &Summary, devices: &Devices) -> CheckResult {
        let window_reaches_the_end = !self.filter.window.ends_before(summary.latest);
        let mut findings = Vec::new();
        for check in self.controllers.into_values() {
            findings.extend(check.findings.into_values());
            findings.extend(Finding::stuck_toggles(
                check.controller,
                &devices[check.controller.id],
            ));
            if window_reaches_the_end {
                findings.extend(check.running.into_values());
            }
        }
        let about_the_capture = [
            (
                FindingKind::CutPackets,
                summary.cut_packets,
                "a snapshot length that leaves packets whole",
            ),
            (
                FindingKind::DroppedPackets,
                summary.dropped_packets,
                "none; a larger capture buffer helps",
            ),
            (
                FindingKind::BadPackets,
                summary.bad_packets,
                "none; on a sniffer, check the cables",
            ),
            (
                FindingKind::CutFile,
                summary.cuts.len() as u64,
                "a file that ends with a whole record",
            ),
        ];
        for (kind, count, expected) in about_the_capture
            .into_iter()
            .filter(|(_, count, _)| *count > 0)
        {
            let (expected, samples) = (expected.to_owned(), Vec::new());
            findings.push(Finding {
                kind,
                controller: None,
                channel: None,
                count,
                expected,
                samples,
            });
        }
        findings.sort_by_key(|finding| finding.kind);
        CheckResult {
            findings,
            ..self.result
        }
    }
}

impl ControllerCheck {
    fn follow_motors(&mut self, exchange: &Exchange<'_>, stamp: Stamp) {
        let sets_motor = matches!(exchange.meaning, Meaning::Payload(stream) if !(stream.all() & self.motors).is_empty());
        let Some(update) = sets_motor.then(|| exchange.update()).flatten() else {
            return;
        };
        for (motor, raw) in update
            .readings()
            .filter(|(channel, _)| self.motors.contains(channel.index()))
        {
            if motor.runs_motor(raw) {
                let departure = Departure {
                    kind: FindingKind::MotorLeftOn,
                    channel: Some(motor.index()),
                };
                self.running
                    .entry(motor.index())
                    .or_insert_with(|| Finding {
                        count: 1,
                        samples: vec![Sample::new(self.controller, departure, exchange, stamp)],
                        ..Finding::new(self.controller, departure, exchange)
                    });
            } else {
                self.running.remove(&motor.index());
            }
        }
    }
}

impl Finding {
    fn stuck_toggles(controller: Controller, device: &Device) -> Option<Self> {
        let found =
            "it is new, but has the toggle of the one before, so the host discards it".to_owned();
        Some(Self {
            kind: FindingKind::StuckToggle,
            controller: Some(controller),
            channel: None,
            count: device.stuck_toggles,
            expected:
                "DATA0 and DATA1 in turn; if the sniffer lost no packet, this is the device's fault"
                    .to_owned(),
            samples: vec![Sample {
                stamp: device.first_stuck_toggle?,
                setup: None,
                data: Vec::new(),
                found,
            }],
        })
    }

    fn new(controller: Controller, departure: Departure, exchange: &Exchange<'_>) -> Self {
        Self {
            kind: departure.kind,
            controller: Some(controller),
            channel: departure
                .channel(controller.model)
                .map(|channel| channel.name()),
            count: 0,
            expected: departure.expected(controller.model, exchange),
            samples: Vec::new(),
        }
    }
}

impl Sample {
    fn new(
        controller: Controller,
        departure: Departure,
        exchange: &Exchange<'_>,
        stamp: Stamp,
    ) -> Self {
        let data = exchange.data.iter().copied().take(SAMPLE_BYTES).collect();
        Self {
            stamp,
            setup: exchange.setup,
            data,
            found: departure.found(controller.model, exchange),
        }
    }
}
