//! What `replay` and `send` share: choosing the controller, and playing a plan on it or on paper.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use clap::{Args, ValueEnum};

use super::destination::{Destination, Format, Lists};
use super::output::Output;
use super::{messages, signals};
use crate::export::{describe, spoken};
use crate::hardware::{self, Connection, DeviceQuery};
use crate::model::{Level, Meaning, Model, PairOrder, Request, Scheme};
use crate::replay::{
    Clock, Ending, Moment, Outcome, Passes, Plan, Port, SendError, SystemClock, VirtualClock, play,
};
use crate::text::{hex_literal, joined, listed, progress_bar, spaced_hex};
use crate::time::Time;
use crate::usb::{DeviceAddress, parse_address};

const REDRAW_INTERVAL: Duration = Duration::from_millis(100);

/// Which attached controller.
#[derive(Args, Debug)]
pub(super) struct Target {
    /// The attached controller to use, as `devices` lists it
    #[arg(long, value_name = "BUS.ADDRESS", value_parser = parse_address)]
    target: Option<DeviceAddress>,
    /// Wait for the controller to be plugged in
    #[arg(long)]
    wait: bool,
}

impl Target {
    /// `choices` are the models that will do, in order of preference.
    pub fn connect(&self, choices: Vec<Vec<&'static Model>>, advice: &'static str) -> Result<Connection> {
        let query = DeviceQuery { target: self.target, choices, advice };
        let announce = |cause: &hardware::Error| match cause {
            hardware::Error::WrongModel { wanted, .. } => {
                messages::note(format_args!("waiting for the {wanted} to be plugged in"))
            }
            hardware::Error::NoSubsystem(_) => {
                messages::note(format_args!("waiting for a controller, though {cause}"))
            }
            _ => messages::note("waiting for a controller to be plugged in"),
        };
        Ok(if self.wait { query.wait(announce)? } else { query.connect()? })
    }
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Type2Order {
    StatusFirst,
    FunctionFirst,
}

#[derive(Args, Debug)]
pub(super) struct PlaybackFlags {
    #[command(flatten)]
    pub target: Target,
    /// The order of a Type 2 output's two bytes, where they are not recorded ones [default: status-first]
    #[arg(long, value_name = "ORDER", ignore_case = true)]
    type2_order: Option<Type2Order>,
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

    pub fn order(&self) -> Option<PairOrder> {
        self.type2_order.map(|order| match order {
            Type2Order::StatusFirst => PairOrder::StatusFirst,
            Type2Order::FunctionFirst => PairOrder::FunctionFirst,
        })
    }

    /// With no controller to ask, the one of several possible models that a dry run is for.
    pub fn model_for_dry_run(&self, candidates: &[&'static Model]) -> Result<&'static Model> {
        let takes_pairs =
            |model: &&&Model| self.type2_order.is_some() && matches!(model.scheme, Some(Scheme::Pairs(_)));
        match (candidates.iter().find(takes_pairs), candidates) {
            (Some(model), _) => Ok(model),
            (None, [first, rest @ ..]) if rest.iter().all(|model| model.scheme == first.scheme) => Ok(first),
            _ => bail!("these channels fit the {}; say which with --model", listed(candidates, "and")),
        }
    }
}

/// Lists what a real run would send, by doing one against a virtual clock.
pub(super) fn dry_run(plan: &Plan, format: Format, out: &mut Output) -> Result<()> {
    match format {
        Format::Csv => out.line("time,setup,data"),
        Format::Text => {
            out.line(format_args!("{:>12}  {:<20}  {:<23}  meaning", "time (s)", "setup", "data"))
        }
        _ => {}
    }
    let (clock, stop) = (VirtualClock::default(), AtomicBool::new(false));
    let mut listing =
        ListingPort { model: plan.model, format, clock: &clock, stop: &stop, out, result: Ok(()) };
    play(plan, &clock, &mut listing, &stop, |_| {});
    listing.result?;
    out.finish()
}

struct ListingPort<'a> {
    model: &'static Model,
    format: Format,
    clock: &'a VirtualClock,
    stop: &'a AtomicBool,
    out: &'a mut Output,
    result: Result<()>,
}

impl Port for ListingPort<'_> {
    fn send(&mut self, request: &Request) -> Result<(), SendError> {
        let time = Time::from_secs_f64(self.clock.now().as_secs_f64());
        let (setup, data) = (hex_literal(&request.setup().to_bytes()), hex_literal(request.data()));
        self.out.line(match self.format {
            Format::Csv => format!("{time},{setup},{data}"),
            Format::Jsonl => format!(r#"{{"time":{time},"setup":"{setup}","data":"{data}"}}"#),
            _ => {
                let meaning =
                    describe(Some(self.model), Meaning::Payload(self.model.read_request(request)), None);
                format!("{time:>12}  {}  {:<23}  {meaning}", request.setup(), spaced_hex(request.data()))
            }
        });
        if self.out.buffer.len() > 64 << 10 && self.result.is_ok() {
            self.result = self.out.flush();
            self.stop.store(self.result.is_err() || self.out.is_closed(), Ordering::Relaxed);
        }
        Ok(())
    }
}

/// Plays a plan on a controller. No signal ends it before the motors are stopped.
pub(super) fn play_on_device(plan: &Plan, connection: &mut Connection) -> Outcome {
    let line = messages::status_line();
    let mut drawn: Option<Instant> = None;
    let show = |moment: Moment| {
        let Some(line) =
            line.as_ref().filter(|_| drawn.is_none_or(|drawn| drawn.elapsed() >= REDRAW_INTERVAL))
        else {
            return;
        };
        let bar = progress_bar(moment.offset.as_secs_f64() / plan.length.as_secs_f64(), 12);
        let pass = if plan.options.passes == Passes::ONE {
            String::new()
        } else {
            format!(" pass {}", moment.pass + 1)
        };
        line.set_message(format!(
            "{bar} {:.1} s{pass}  {}",
            moment.source_time.as_secs_f64(),
            panel_in_words(plan.model, moment)
        ));
        drawn = Some(Instant::now());
    };
    signals::deferred(|stop| play(plan, &SystemClock::start(), connection, stop, show))
}

/// Turns a bad ending into the error that gives the exit status.
pub(super) fn conclude(outcome: &Outcome, can_resume: bool) -> Result<()> {
    outcome.warnings().into_iter().for_each(messages::warning);
    if let Some(fault) = outcome.fault(can_resume) {
        return Err(hardware::Error::Stopped(fault).into());
    }
    if let (Ending::Stopped(at), true) = (&outcome.ending, can_resume) {
        messages::note(format_args!("interrupted; --from {at} resumes"));
    }
    Ok(signals::check()?)
}

/// The readouts first, then whatever else is not off.
fn panel_in_words(model: &Model, Moment { panel, .. }: Moment) -> String {
    let readouts = model.readouts() & panel.known();
    let lit =
        model.select(|channel| channel.level(panel.raw(channel)) != Level::At(0)) & panel.known() & !readouts;
    let lamps_then_gauges = model
        .each(lit)
        .filter(|channel| !channel.is_numeric())
        .chain(model.each(lit).filter(|channel| channel.is_numeric()));
    let shown = model.each(readouts).chain(lamps_then_gauges);
    joined(shown.map(|channel| format!("{} {}", channel.name(), spoken(channel, panel.raw(channel)))), "  ")
}
