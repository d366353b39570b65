use std::num::NonZeroU64;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::ValueHint;

use crate::cli::captures::{ArchiveFlags, sources};
use crate::cli::flags::Scope;
use crate::cli::input::CaptureOrSequence;
use crate::cli::messages;
use crate::cli::output::Output;
use crate::cli::pass::CapturePass;
use crate::cli::playback::{self, PlaybackFlags};
use crate::identify::{Controller, plug_in_groups};
use crate::model::{Model, parse_model};
use crate::replay::{Passes, Plan, PlanOptions, Script, ScriptBuilder, Sequence};
use crate::text::{counted, listed};
use crate::timeline::Filter;

pub(in crate::cli) const FOREVER: &str = "forever";
const SPEEDS: std::ops::RangeInclusive<f64> = 0.001..=1000.0;

/// Send recorded outputs to a controller
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Only the attached model's own output request is ever sent. However the replay ends, the motors
are stopped and the panel is cleared.

Examples:
  denshark replay drive.pcapng
  denshark replay drive.pcapng --from 1:30 --speed 2 --no-rumble
  denshark replay my-sequence.csv --dry-run")]
pub(in crate::cli) struct Replay {
    /// A capture, the files of one ring buffer, a sequence (CSV), or - for standard input
    #[arg(value_name = "CAPTURE|SEQUENCE", required = true, value_hint = ValueHint::FilePath)]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    archive: ArchiveFlags,
    /// Play this many times faster
    #[arg(long, value_name = "FACTOR", default_value = "1", value_parser = parse_speed, allow_negative_numbers = true)]
    speed: f64,
    /// Play N times, or until interrupted
    #[arg(long = "loop", value_name = "N", num_args = 0..=1, default_missing_value = FOREVER, value_parser = parse_passes)]
    passes: Option<Passes>,
    /// Never start a motor
    #[arg(long)]
    no_rumble: bool,
    /// Leave the panel showing at the end
    #[arg(long)]
    hold: bool,
    /// On another model, play the channels that both have; name the model for a --dry-run
    #[arg(long, value_name = "MODEL", num_args = 0..=1, require_equals = true, value_parser = parse_model)]
    translate: Option<Option<&'static Model>>,
    #[command(flatten)]
    playback: PlaybackFlags,
    #[command(flatten)]
    scope: Scope,
}

/// What is to be played, before it is known what is attached.
enum Piece {
    Recorded(Script),
    /// With the models that it can be for.
    Written(Sequence, Vec<&'static Model>),
}

impl Replay {
    pub fn run(self) -> Result<()> {
        self.playback.check()?;
        let (format, mut out) = self.playback.destination.open(&self.inputs)?;
        let (name, piece) = self.read()?;
        let own = match &piece {
            Piece::Recorded(script) => vec![script.model],
            Piece::Written(_, candidates) => candidates.clone(),
        };
        let make_plan = |model| self.plan(&piece, model).context(name.clone());
        // Everything that can be wrong with the input shows before any device is touched.
        let own_plan = make_plan(own[0])?;
        let plan_for = |model| if model == own_plan.model { Ok(own_plan) } else { make_plan(model) };

        if self.playback.dry_run {
            let model = self.translate.flatten().map_or_else(|| self.playback.model_for_dry_run(&own), Ok)?;
            let mut plan = plan_for(model)?;
            if plan.options.passes == Passes::Forever {
                plan.options.passes = Passes::ONE;
                messages::note("an endless loop is listed once");
            }
            return playback::dry_run(&plan, format, &mut out);
        }
        let with_outputs = Model::all().iter().copied().filter(|model| model.scheme.is_some()).collect();
        let choices = match self.translate {
            None => vec![own],
            Some(None) => vec![own, with_outputs],
            Some(Some(model)) => vec![vec![model]],
        };
        let mut connection =
            self.playback.target.connect(choices, "add --translate to play the channels that both have")?;
        let outcome = playback::play_on_device(&plan_for(connection.model)?, &mut connection);
        let mut out = Output::stdout();
        out.line(outcome.summary());
        let reported = out.finish();
        playback::conclude(&outcome, true).and(reported)
    }

    fn read(&self) -> Result<(String, Piece)> {
        let sources = sources(&self.inputs, &self.archive)?;
        let (selection, mut builder) = (self.scope.selection(), ScriptBuilder::default());
        self.scope.window()?;
        match CaptureOrSequence::read(sources, selection, Filter::default(), |event| builder.push(event))? {
            CaptureOrSequence::Sequence(name, mut sequence) => {
                let candidates = sequence.narrow(selection).context(name.clone())?;
                Ok((name, Piece::Written(sequence, candidates)))
            }
            CaptureOrSequence::Capture(pass) => {
                Ok((pass.name.clone(), Piece::Recorded(self.recorded(*pass, builder)?)))
            }
        }
    }

    fn recorded(&self, mut pass: CapturePass, builder: ScriptBuilder) -> Result<Script> {
        pass.require_controller()?;
        let (name, end) = (pass.name.clone(), pass.reader.summary().latest);
        let all = plug_in_groups(&pass.reader.listings());
        pass.conclude()?;
        if let Some(from) = self.scope.window()?.from {
            ensure!(from <= end, "{name} ends at {}, before --from {}", end.brief(), from.brief());
        }
        let describe =
            |plug_ins: &&Vec<Controller>| format!("the {} at {}", plug_ins[0].model, plug_ins[0].address);
        let playable: Vec<_> = all.iter().filter(|plug_ins| builder.has_outputs(plug_ins)).collect();
        let skipped = match playable[..] {
            [only] => builder.skipped(only),
            _ => all.iter().map(|plug_ins| builder.skipped(plug_ins)).sum(),
        };
        if skipped > 0 {
            messages::warning(format_args!(
                "skipped {}: nothing is ever sent but a whole output request of the model's own",
                counted(skipped, "transfer")
            ));
        }
        match playable[..] {
            [only] => {
                if self.playback.order().is_some() && self.translate.is_none() {
                    messages::note(
                        "--type2-order is for sequences and translations; recorded bytes are sent as they are",
                    );
                }
                Ok(builder.finish(only))
            }
            [] if all.iter().all(|plug_ins| plug_ins[0].model.scheme.is_none()) => {
                bail!("{name} has no outputs to replay: the {} takes none", all[0][0].model)
            }
            [] if skipped > 0 => bail!("{name} has no outputs to replay, only those that were skipped"),
            [] => bail!("{name} has no outputs to replay; capture while a game drives the controller"),
            _ => bail!(
                "{name} has outputs for {}; choose with --device BUS.ADDRESS",
                listed(playable.iter().map(describe), "and")
            ),
        }
    }

    fn plan(&self, piece: &Piece, model: &'static Model) -> Result<Plan> {
        let order = self.playback.order().unwrap_or_default();
        let written;
        let mut script = match piece {
            Piece::Recorded(script) => script,
            Piece::Written(sequence, candidates) => {
                written = sequence
                    .script(if candidates.contains(&model) { model } else { candidates[0] }, order)?;
                if let Some(from) = self.scope.window()?.from {
                    ensure!(
                        from <= written.end(),
                        "it ends at {}, before --from {}",
                        written.end().brief(),
                        from.brief()
                    );
                }
                &written
            }
        };
        let translated;
        if script.model != model {
            let shared =
                script.shared_with(model).into_iter().map(|(_, index)| model.channels()[index].name());
            let shared = listed(shared, "and");
            ensure!(!shared.is_empty(), "the {model} has none of the {}'s outputs", script.model);
            messages::note(format_args!("translating {shared} from the {} to the {model}", script.model));
            translated = script.translated(model, order);
            script = &translated;
        }
        let (window, passes) = (self.scope.window()?, self.passes.unwrap_or(Passes::ONE));
        let options =
            PlanOptions { window, speed: self.speed, passes, rumble: !self.no_rumble, hold: self.hold };
        Plan::new(script, options)
            .ok_or_else(|| anyhow!("there are no outputs to replay up to --to; give a later time"))
    }
}

fn parse_speed(text: &str) -> Result<f64> {
    let speed = text.trim_end_matches(['x', 'X']).parse().ok().filter(|speed| SPEEDS.contains(speed));
    speed.with_context(|| {
        format!("expected a factor from {} to {}, such as 0.5 or 2", SPEEDS.start(), SPEEDS.end())
    })
}

fn parse_passes(text: &str) -> Result<Passes> {
    if text == FOREVER {
        return Ok(Passes::Forever);
    }
    text.parse::<NonZeroU64>().ok().map(Passes::Count).context("expected a whole number from 1 up")
}
