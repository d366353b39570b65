//! What to send and when.

use std::num::NonZeroU64;

use super::byte_order::order_remark;
use super::{Script, SteadyTime};
use crate::model::{ChannelSet, Model, PairOrder, Request, TimedRequest};
use crate::text::Remark;
use crate::time::{Time, Window};

/// Passes are one polling interval apart, so that the last output of one shows before the next begins.
const PAUSE_BETWEEN_PASSES: Time = Time::from_millis(20);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Passes {
    Count(NonZeroU64),
    Forever,
}

impl Passes {
    pub const ONE: Self = Self::Count(NonZeroU64::MIN);

    pub(super) fn includes(self, pass: u64) -> bool {
        !matches!(self, Self::Count(count) if pass >= count.get())
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct PlanOptions {
    pub window: Window,
    pub speed: f64,
    pub passes: Passes,
    /// No output starts a motor. On a Type 2 that holds only in the unit's own byte order, so if the user has
    /// stated that order, every output is put in it. Otherwise a motor that it may start is stopped at once.
    pub no_rumble: bool,
    /// The Type 2 byte order that the user has stated.
    pub stated_order: Option<PairOrder>,
    /// Leave the panel showing at the end. The motors stop regardless.
    pub hold: bool,
    /// Start at 0, or at the start of the window, and not at the first output.
    pub lead_in: bool,
}

impl Default for PlanOptions {
    fn default() -> Self {
        Self {
            window: Window::default(),
            speed: 1.0,
            passes: Passes::ONE,
            no_rumble: false,
            stated_order: None,
            hold: false,
            lead_in: false,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Step {
    /// The time on the clock since the start of the pass.
    pub offset: Time,
    /// The time in the source, which `--from` takes.
    pub source_time: Time,
    pub request: Request,
}

#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub model: &'static Model,
    pub(super) order: PairOrder,
    /// What the owner should know about the byte order before anything is sent.
    pub order_remark: Option<Remark>,
    pub is_recording: bool,
    pub(super) steps: Vec<Step>,
    /// The time in the source at which a pass begins.
    origin: Time,
    /// How long one pass takes on the clock.
    pub length: Time,
    pub options: PlanOptions,
}

impl Plan {
    /// Returns `None` if there is nothing to send within the window.
    pub fn new(script: &Script, options: PlanOptions) -> Option<Self> {
        let (model, window) = (script.model, options.window);
        let order = options
            .stated_order
            .filter(|_| options.no_rumble)
            .unwrap_or(script.order);
        let inside: Vec<&TimedRequest> = script
            .outputs
            .iter()
            .filter(|output| window.contains(output.stamp.time))
            .collect();
        let restoring = window.from.map_or(Vec::new(), |from| {
            let at_once = inside.iter().take_while(|output| output.stamp.time == from);
            script.state_before(
                from,
                at_once.fold(ChannelSet::EMPTY, |set, output| {
                    set | output.request.update().channels()
                }),
            )
        });
        let first = if restoring.is_empty() {
            inside.first()?.stamp.time
        } else {
            window.from?
        };
        let origin = if options.lead_in {
            first.min(window.from.unwrap_or_default())
        } else {
            first
        };
        let on_clock = |time: Time| (time - origin).scaled(1.0 / options.speed);

        let mut steady = SteadyTime::default();
        let step = |output: &TimedRequest| {
            let time = steady.advance(
                output
                    .stamp
                    .time
                    .max(window.from.unwrap_or(output.stamp.time)),
            );
            let request = output.request.clone();
            let request = match options.stated_order {
                _ if !options.no_rumble => request,
                None => request.without_rumble(order),
                Some(_) => request.without_rumble(order).in_order(order),
            };
            Step {
                offset: on_clock(time),
                source_time: time - steady.jumped,
                request,
            }
        };
        let steps: Vec<Step> = restoring.into_iter().chain(inside).map(step).collect();
        let is_cut_short = window.ends_before(script.lasts_until)
            || script
                .outputs
                .iter()
                .any(|output| window.ends_before(output.stamp.time));
        let end = window
            .to
            .filter(|_| is_cut_short)
            .unwrap_or(steps.last()?.source_time.max(script.lasts_until));
        let order_remark = order_remark(script, options.stated_order, options.no_rumble);
        let (length, is_recording) = (on_clock(end + steady.jumped), script.is_recording);
        Some(Self {
            model,
            order,
            order_remark,
            is_recording,
            steps,
            origin,
            length,
            options,
        })
    }

    /// A plan that does nothing but switch everything off.
    pub fn reset_only(&self) -> Self {
        Self {
            steps: Vec::new(),
            length: Time::ZERO,
            options: PlanOptions::default(),
            ..self.clone()
        }
    }

    /// Whether to add the outputs that keep a Type 2 of either byte order from running a motor out of turn.
    pub(super) fn guards_both_orders(&self) -> bool {
        self.options.stated_order.is_none() && (self.options.no_rumble || !self.is_recording)
    }

    /// The time from the start of one pass to the start of the next.
    pub(super) fn period(&self) -> Time {
        self.length + PAUSE_BETWEEN_PASSES
    }

    /// Whether a pass starts by setting every output, so that no reset is needed between passes.
    pub(super) fn starts_by_setting_all(&self) -> bool {
        self.steps.first().is_some_and(|step| {
            step.offset == Time::ZERO && step.request.update().channels() == self.model.sendable()
        })
    }

    /// Whether any step starts a motor.
    pub fn rumbles(&self) -> bool {
        self.steps
            .iter()
            .any(|step| !step.request.update().started_motors().is_empty())
    }

    /// The moment in the source that a pass has reached after this long on the clock.
    pub(super) fn source_time(&self, offset: Time) -> Time {
        let offset = offset.min(self.length);
        // Counting from the last step keeps this right where a capture's time has jumped back.
        let last_step =
            self.steps[..self.steps.partition_point(|step| step.offset <= offset)].last();
        let (since, source_time) = last_step.map_or((Time::ZERO, self.origin), |step| {
            (step.offset, step.source_time)
        });
        source_time + (offset - since).scaled(self.options.speed)
    }
}
