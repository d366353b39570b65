//! What `replay` and `send` share: their flags, and playing a plan on a controller.

use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use clap::Args;

use super::destination::{Destination, Lists};
use super::device_flags::{OrderFlag, Target};
use super::messages;
use super::output::Output;
use crate::export::spoken;
use crate::hardware::{Connection, DeviceError, play_on_device};
use crate::model::{Model, State};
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
    pub destination: Destination<Lists>,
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
        let takes_pairs = |model: &&&Model| self.order.is_given() && model.takes_pairs();
        let requests = |model: &Model| {
            model
                .sendable_streams()
                .map(|stream| stream.carrier)
                .collect::<Vec<_>>()
        };
        match (candidates.iter().find(takes_pairs), candidates) {
            (Some(model), _) => Ok(model),
            (None, [first, rest @ ..])
                if rest.iter().all(|model| requests(model) == requests(first)) =>
            {
                Ok(first)
            }
            _ => bail!(
                "these channels fit the {}; say which with --model",
                listed(candidates, "and")
            ),
        }
    }
}

/// Plays a plan, and reports how it went. Only a replay prints a summary, and can be resumed.
pub(super) fn play(plan: &Plan, connection: &Connection, is_replay: bool) -> Result<()> {
    plan.order_remark
        .clone()
        .into_iter()
        .for_each(messages::say);
    let outcome = play_with_progress(plan, connection);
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
        let is_due = drawn.is_none_or(|drawn| drawn.elapsed() >= REDRAW_INTERVAL);
        let Some(line) = line
            .as_ref()
            .filter(|_| is_due && !signals::is_background_job())
        else {
            return;
        };
        let bar = progress_bar(moment.offset.as_secs_f64() / plan.length.as_secs_f64(), 12);
        let pass =
            (plan.options.passes != Passes::ONE).then(|| format!(" pass {}", moment.pass + 1));
        let (time, panel) = (
            moment.source_time.as_secs_f64(),
            panel_in_words(plan.model, &moment.panel),
        );
        line.set_message(format!(
            "{bar} {time:.1} s{}  {panel}",
            pass.unwrap_or_default()
        ));
        drawn = Some(Instant::now());
    };
    play_on_device(plan, connection, &AtomicBool::new(false), show)
}

/// Lists the readouts, and then every other output that is not off.
fn panel_in_words(model: &Model, panel: &State) -> String {
    let readouts = model.readouts() & panel.known();
    let lit =
        model.select(|channel| !channel.is_off(panel.raw(channel))) & panel.known() & !readouts;
    let lamps_then_gauges = model
        .each(lit)
        .filter(|channel| !channel.is_numeric())
        .chain(model.each(lit).filter(|channel| channel.is_numeric()));
    let shown = model.each(readouts).chain(lamps_then_gauges);
    joined(
        shown.map(|channel| format!("{} {}", channel.name(), spoken(channel, panel.raw(channel)))),
        "  ",
    )
}
