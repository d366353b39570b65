//! Gathers a capture's departures from the protocol into findings.

use std::collections::BTreeMap;

use super::{Departure, Exchange, Finding, FindingKind, Severity, judge};
use crate::identify::{Controller, DeviceId, Devices, Event};
use crate::model::{ChannelSet, Meaning, Role};
use crate::timeline::Filter;
use crate::usb::{Direction, Stamp, Summary};

/// What has been found about one controller so far.
struct ControllerCheck {
    controller: Controller,
    /// The channels that the filter lets through.
    wanted: ChannelSet,
    /// The motors among the wanted channels.
    motors: ChannelSet,
    /// For each motor that is still running, the finding to report if it never stops.
    running: BTreeMap<usize, Finding>,
    findings: BTreeMap<FindingKey, Finding>,
}

/// The same departure makes one finding for inputs, and another for outputs.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct FindingKey {
    departure: Departure,
    is_output: bool,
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
        let controller = event.controller?;
        let stamp = event.transfer.stamp;
        let exchange = Exchange::of(event);
        let check = self
            .controllers
            .entry(controller.id)
            .or_insert_with(|| ControllerCheck::new(controller, &self.filter));
        check.follow_motors(&exchange, stamp);
        if !self.filter.window.contains(stamp.time) || !self.filter.allows(exchange.direction()) {
            return None;
        }
        self.result.payloads += u64::from(event.meaning != Meaning::Routine);
        self.result.start_up_reports += u64::from(event.meaning == Meaning::StartUp);

        let mut worst = None;
        judge(controller.model, &exchange, &mut |departure| {
            let is_wanted = match departure.channel {
                Some(index) => check.wanted.contains(index),
                None => self.filter.channels.is_empty(),
            };
            if !is_wanted {
                return;
            }
            worst = worst.max(Some(departure.kind.severity()));
            let key = FindingKey {
                departure,
                is_output: exchange.direction() == Direction::Output,
            };
            let finding = check
                .findings
                .entry(key)
                .or_insert_with(|| Finding::new(controller, departure, &exchange));
            finding.add(controller, departure, &exchange, stamp);
        });
        worst
    }

    pub fn finish(self, summary: &Summary, devices: &Devices) -> CheckResult {
        let window_reaches_the_end = !self.filter.window.ends_before(summary.latest);
        let mut findings = Vec::new();
        for check in self.controllers.into_values() {
            findings.extend(check.findings.into_values());
            let device = &devices[check.controller.id];
            findings.extend(Finding::stuck_toggles(check.controller, device));
            if window_reaches_the_end {
                findings.extend(check.running.into_values());
            }
        }
        findings.extend(Finding::about_the_capture(summary));
        findings.sort_by_key(|finding| finding.kind);
        CheckResult {
            findings,
            ..self.result
        }
    }
}

impl ControllerCheck {
    fn new(controller: Controller, filter: &Filter) -> Self {
        let wanted = filter.channels_of(controller.model);
        Self {
            controller,
            wanted,
            motors: controller.model.with_role(Role::Motor) & wanted,
            running: BTreeMap::new(),
            findings: BTreeMap::new(),
        }
    }

    fn follow_motors(&mut self, exchange: &Exchange<'_>, stamp: Stamp) {
        let Meaning::Payload(stream) = exchange.meaning else {
            return;
        };
        if (stream.all() & self.motors).is_empty() {
            return;
        }
        let Some(update) = exchange.update() else {
            return;
        };
        for (channel, raw) in update.readings() {
            if !self.motors.contains(channel.index()) {
                continue;
            }
            if channel.runs_motor(raw) {
                self.note_running(channel.index(), exchange, stamp);
            } else {
                self.running.remove(&channel.index());
            }
        }
    }

    /// Remembers the transfer that started a motor. A motor that already runs keeps its first one.
    fn note_running(&mut self, motor: usize, exchange: &Exchange<'_>, stamp: Stamp) {
        if self.running.contains_key(&motor) {
            return;
        }
        let departure = Departure {
            kind: FindingKind::MotorLeftOn,
            channel: Some(motor),
        };
        let mut finding = Finding::new(self.controller, departure, exchange);
        finding.add(self.controller, departure, exchange, stamp);
        self.running.insert(motor, finding);
    }
}
