//! What `replay` and `send` share: their flags, and playing a plan on a controller.

use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use clap::Args;

use super::destination::{Destination, DryRuns};
use super::device_flags::{OrderFlag, Target};
use super::messages;
use super::output::Output;
use crate::export::spoken;
use crate::hardware::{Connection, DeviceError, play_on_device};
use crate::model::{Carrier, Model, State};
use crate::replay::{Moment, Outcome, Passes, Plan};
use crate::signals;
use crate::text::{joined, listed, progress_bar};

const REDRAW_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Args, Debug)]
pub(super) struct PlaybackFlags {
    #[command(flatten)]
    pub target: Target,
    #[command(flatten)]
    pub order: OrderFlag,
    /// Print the transfers instead of sending them; needs no USB
    #[arg(long)]
    pub dry_run: bool,
    #[command(flatten)]
    pub destination: Destination<DryRuns>,
}

impl PlaybackFlags {
    pub fn check(&self) -> Result<()> {
        ensure!(
            self.dry_run || !self.destination.is_given(),
            "--format and -o are for the listing of --dry-run; add that"
        );
        Ok(())
    }

    /// Picks the model for a dry run. A real run would use the attached controller's model.
    pub fn model_for_dry_run(&self, candidates: &[&'static Model]) -> Result<&'static Model> {
        // Somebody who states a byte order means a model that has one.
        if self.order.is_given()
            && let Some(model) = candidates.iter().find(|model| model.takes_pairs())
        {
            return Ok(model);
        }
        if let [first, rest @ ..] = candidates
            && rest.iter().all(|model| carriers(model) == carriers(first))
        {
            return Ok(first);
        }
        let models = listed(candidates, "and");
        bail!("these channels fit the {models}; say which with --model")
    }
}

/// The requests and endpoints that a model's outputs are sent with.
fn carriers(model: &Model) -> Vec<Carrier> {
    model
        .sendable_streams()
        .map(|stream| stream.carrier)
        .collect()
}

/// Which command plays a plan.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PlaybackKind {
    /// Only a replay prints a summary, and can be resumed.
    Replay,
    Send,
}

/// Plays a plan, and reports how it went.
pub(super) fn play(plan: &Plan, connection: &Connection, kind: PlaybackKind) -> Result<()> {
    if let Some(remark) = plan.order_remark() {
        messages::say(remark);
    }
    let outcome = play_with_progress(plan, connection);
    let is_replay = kind == PlaybackKind::Replay;
    let mut out = Output::stdout();
    if is_replay {
        out.line(outcome.summary());
    }
    let printed = out.flush();
    outcome
        .report(is_replay, messages::say)
        .map_err(DeviceError::Stopped)?;
    signals::check()?;
    printed
}

/// Shows a status line if there is a terminal.
fn play_with_progress(plan: &Plan, connection: &Connection) -> Outcome {
    let line = messages::status_line();
    let mut drawn: Option<Instant> = None;
    let show = |moment: Moment| {
        let Some(line) = &line else {
            return;
        };
        let is_due = drawn.is_none_or(|drawn| drawn.elapsed() >= REDRAW_INTERVAL);
        if is_due && !signals::is_background_job() {
            line.set_message(progress_in_words(plan, &moment));
            drawn = Some(Instant::now());
        }
    };
    let stop = AtomicBool::new(false);
    play_on_device(plan, connection, &stop, show)
}

fn progress_in_words(plan: &Plan, moment: &Moment) -> String {
    let bar = progress_bar(
        moment.offset.as_secs_f64() / plan.length().as_secs_f64(),
        12,
    );
    let time = moment.source_time.as_secs_f64();
    let pass = if plan.options.passes == Passes::ONE {
        String::new()
    } else {
        format!(" pass {}", moment.pass + 1)
    };
    let panel = panel_in_words(plan.model, &moment.panel);
    format!("{bar} {time:.1} s{pass}  {panel}")
}

/// Lists the readouts, and then every other output that is not off.
fn panel_in_words(model: &Model, panel: &State) -> String {
    let readouts = model.readouts() & panel.known();
    let not_off = model.select(|channel| !channel.is_off(panel.raw(channel)));
    let lit = not_off & panel.known() & !readouts;
    let lamps = model.each(lit).filter(|channel| !channel.is_numeric());
    let gauges = model.each(lit).filter(|channel| channel.is_numeric());
    let shown = model.each(readouts).chain(lamps).chain(gauges);
    let settings = shown.map(|channel| {
        let value = spoken(channel, panel.raw(channel));
        format!("{} {value}", channel.name())
    });
    joined(settings, "  ")
}
