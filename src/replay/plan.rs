//! What to send and when.

use std::num::NonZeroU64;
use std::ops::Range;

use super::Script;
use super::byte_order::order_remark;
use crate::model::{ChannelSet, Model, PairOrder, Request, TimedRequest, TimedRequests};
use crate::text::Remark;
use crate::time::{Time, Window};

/// Passes are one polling interval apart, so that the last output of one shows before the next
/// begins.
pub(super) const PAUSE_BETWEEN_PASSES: Time = Time::from_millis(20);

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
    /// No output starts a motor. On a Type 2 that holds only in the unit's own byte order, so if
    /// the user has stated that order, every output is put in it. Otherwise a motor that it may
    /// start is stopped at once.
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
    /// The time since the start of the pass, at the playing speed.
    pub offset: Time,
    /// The time on the script's clock, which `--from` takes.
    pub source_time: Time,
    pub request: Request,
}

#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub model: &'static Model,
    pub options: PlanOptions,
    /// The Type 2 byte order for the requests that the player adds.
    pub(super) order: PairOrder,
    script: Script,
    /// The positions of the earlier outputs that are sent first, to give the state at `--from`.
    restoring: Vec<usize>,
    /// The positions of the outputs within the window.
    inside: Range<usize>,
    /// The time on the script's clock at which a pass begins.
    start: Time,
    /// The time on the script's clock at which a pass ends.
    end: Time,
}

impl Plan {
    /// Returns `None` if there is nothing to send within the window.
    pub fn new(script: &Script, options: PlanOptions) -> Option<Self> {
        let window = options.window;
        let outputs = script.outputs();
        let before_window = outputs.count_while(|time| window.from.is_some_and(|from| time < from));
        let inside = before_window..outputs.count_while(|time| !window.ends_before(time));
        let restoring = match window.from {
            Some(from) => restoring_outputs(outputs, inside.clone(), from),
            None => Vec::new(),
        };

        let first_output = if restoring.is_empty() {
            outputs.slice(inside.clone()).next()?.stamp.time
        } else {
            window.from?
        };
        let start = if options.lead_in {
            first_output.min(window.from.unwrap_or_default())
        } else {
            first_output
        };
        let end = window.to.map_or(script.end(), |to| to.min(script.end()));
        let order = match options.stated_order {
            Some(stated) if options.no_rumble => stated,
            _ => script.order,
        };
        Some(Self {
            model: script.model,
            options,
            order,
            script: script.clone(),
            restoring,
            inside,
            start,
            end: end.max(first_output),
        })
    }

    /// A plan that does nothing but switch everything off.
    pub fn reset_only(&self) -> Self {
        Self {
            options: PlanOptions::default(),
            restoring: Vec::new(),
            inside: 0..0,
            end: self.start,
            ..self.clone()
        }
    }

    /// The outputs of one pass, in order.
    pub(super) fn steps(&self) -> impl Iterator<Item = Step> {
        let positions = self.restoring.iter().copied().chain(self.inside.clone());
        positions.map(|position| {
            let TimedRequest { stamp, request } = self.script.outputs().get(position);
            // The outputs that restore the state are due at once.
            let source_time = stamp.time.max(self.start);
            Step {
                offset: self.offset_of(source_time),
                source_time,
                request: self.as_played(request),
            }
        })
    }

    fn as_played(&self, request: Request) -> Request {
        if !self.options.no_rumble {
            return request;
        }
        let quiet = request.without_rumble(self.order);
        match self.options.stated_order {
            Some(stated) => quiet.in_order(stated),
            None => quiet,
        }
    }

    pub fn is_recording(&self) -> bool {
        self.script.is_recording
    }

    /// What the owner should know about the byte order before anything is sent.
    pub fn order_remark(&self) -> Option<Remark> {
        order_remark(&self.script, self.options)
    }

    /// Whether to add the outputs that keep a Type 2 of either byte order from running a motor out
    /// of turn.
    pub(super) fn guards_both_orders(&self) -> bool {
        self.options.stated_order.is_none() && (self.options.no_rumble || !self.is_recording())
    }

    /// The time on the script's clock at which a pass begins.
    pub fn start(&self) -> Time {
        self.start
    }

    /// How long one pass takes at the playing speed.
    pub fn length(&self) -> Time {
        self.offset_of(self.end)
    }

    /// The time from the start of one pass to the start of the next.
    pub(super) fn period(&self) -> Time {
        self.length() + PAUSE_BETWEEN_PASSES
    }

    /// Whether a pass starts by setting every output, so that no reset is needed between passes.
    pub(super) fn starts_by_setting_all(&self) -> bool {
        let Some(first) = self.steps().next() else {
            return false;
        };
        first.offset == Time::ZERO && first.request.update().channels() == self.model.sendable()
    }

    fn offset_of(&self, source_time: Time) -> Time {
        (source_time - self.start).scaled(1.0 / self.options.speed)
    }

    /// The time on the script's clock that a pass has reached after playing for this long.
    pub(super) fn source_time(&self, offset: Time) -> Time {
        let reached = self.start + offset.scaled(self.options.speed);
        reached.min(self.end)
    }
}

/// The positions of the outputs before the window that together give the state at `from`. A channel
/// that the window sets at that very moment needs none.
fn restoring_outputs(outputs: &TimedRequests, inside: Range<usize>, from: Time) -> Vec<usize> {
    let mut covered = ChannelSet::EMPTY;
    for output in outputs.slice(inside.clone()) {
        if output.stamp.time > from {
            break;
        }
        covered = covered | output.request.update().channels();
    }
    let mut restoring = Vec::new();
    for position in (0..inside.start).rev() {
        let channels = outputs.get(position).request.update().channels();
        if !(channels & !covered).is_empty() {
            covered = covered | channels;
            restoring.push(position);
        }
    }
    restoring.reverse();
    restoring
}
