use std::num::NonZeroU64;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use clap::ValueHint;

use crate::cli::captures::{ArchiveFlags, InputPaths};
use crate::cli::device_flags::ORDER_VARIABLE;
use crate::cli::dry_run::dry_run;
use crate::cli::flags::{Scope, parse_table_model};
use crate::cli::input::CaptureOrSequence;
use crate::cli::messages;
use crate::cli::output::Output;
use crate::cli::playback::{self, PlaybackFlags};
use crate::cli::recorded::recorded_script;
use crate::hardware::Purpose;
use crate::model::{Model, PairOrder, Role};
use crate::replay::{Passes, Plan, PlanOptions, Rumble, Script, Sequence};
use crate::text::{Remark, listed, name_of};

pub(in crate::cli) const FOREVER: &str = "forever";
const SPEEDS: std::ops::RangeInclusive<f64> = 0.001..=1000.0;

/// Send recorded outputs to a controller
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Only the attached model's own outputs are ever sent. However the replay ends, the motors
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
    /// Leave the motors off; for a Type 2, also state its byte order
    #[arg(long)]
    no_rumble: bool,
    /// Leave the panel showing at the end
    #[arg(long)]
    hold: bool,
    /// Wait out the time before the first output, for a show that is timed to music
    #[arg(long)]
    lead_in: bool,
    /// On another model, play the channels that both have; name the model for a --dry-run
    #[arg(long, value_name = "MODEL", num_args = 0..=1, require_equals = true, value_parser = parse_table_model)]
    translate: Option<Option<&'static Model>>,
    #[command(flatten)]
    playback: PlaybackFlags,
    #[command(flatten)]
    scope: Scope,
}

/// The input to play. A sequence becomes a script only once the attached model is known.
enum Outputs {
    Recorded(Script),
    Written(Sequence),
}

impl Replay {
    pub fn run(self) -> Result<()> {
        self.playback.check()?;
        let inputs = InputPaths::resolve(&self.inputs, self.archive.entry.as_deref())?;
        let (format, mut out) = self
            .playback
            .destination
            .open(&inputs.paths, &[self.scope.selection().model, self.translate.flatten()])?;
        let (name, outputs) = self.read(&inputs)?;
        let own = match &outputs {
            Outputs::Recorded(script) => vec![script.model],
            Outputs::Written(sequence) => sequence.models.clone(),
        };
        let make_plan = |model| self.plan(&outputs, model).context(name.clone());
        // Making a plan now reports every mistake in the input before any device is opened.
        let own_plan = make_plan(own[0])?;
        let plan_for = |model| if model == own_plan.model { Ok(own_plan) } else { make_plan(model) };

        if self.playback.dry_run {
            let model = self.translate.flatten().map_or_else(|| self.playback.model_for_dry_run(&own), Ok)?;
            let mut plan = plan_for(model)?;
            messages::remarks(self.motor_remarks(&outputs, model)?);
            if plan.options.passes == Passes::Forever {
                plan.options.passes = Passes::ONE;
                messages::note("an endless loop is listed once");
            }
            return dry_run(&plan, format, &mut out);
        }
        let with_outputs = Model::all().iter().copied().filter(|model| model.takes_outputs()).collect();
        let choices = match self.translate {
            None => vec![own.clone()],
            Some(None) => vec![own.clone(), with_outputs],
            Some(Some(model)) => vec![vec![model]],
        };
        let advice = "add --translate to play the channels that both have";
        let connection = self.playback.target.connect(Purpose::Send { choices, advice })?;
        if matches!(outputs, Outputs::Written(_)) || !own.contains(&connection.model) {
            self.playback.order.note_if_unchosen(connection.model);
        }
        messages::remarks(self.motor_remarks(&outputs, connection.model)?);
        let outcome = playback::play_with_progress(&plan_for(connection.model)?, &connection);
        let mut out = Output::stdout();
        out.line(outcome.summary());
        let reported = out.finish();
        playback::conclude(&outcome, true).and(reported)
    }

    fn read(&self, inputs: &InputPaths) -> Result<(String, Outputs)> {
        self.scope.window()?;
        let selection = self.scope.selection_with_table()?;
        match CaptureOrSequence::new(inputs.open_stored(selection)?, selection)? {
            CaptureOrSequence::Sequence(named) => {
                messages::remarks(named.warnings());
                Ok((named.name, Outputs::Written(named.sequence)))
            }
            CaptureOrSequence::Capture(input) => Ok((
                input.name.clone(),
                Outputs::Recorded(recorded_script(input, self.scope.window()?.from)?),
            )),
        }
    }

    /// Warns if this model's motors may not do what the flags suggest.
    fn motor_remarks(&self, outputs: &Outputs, model: &Model) -> Result<Vec<Remark>> {
        let mut remarks = Vec::new();
        if self.no_rumble && model.with_role(Role::Motor).is_empty() {
            remarks.push(match model.file() {
                Some(file) => Remark::warning(format_args!(
                    "--no-rumble changes nothing, because {} marks no output as a motor; give each motor's channel role = \"motor\"",
                    name_of(file)
                )),
                None => Remark::note(format_args!("--no-rumble changes nothing, because the {model} has no motor")),
            });
        }
        if let Outputs::Recorded(script) = outputs
            && script.model == model
            && model.takes_pairs()
        {
            remarks.extend(order_remark(script, self.playback.order.chosen()?, self.no_rumble));
        }
        Ok(remarks)
    }

    fn plan(&self, outputs: &Outputs, model: &'static Model) -> Result<Plan> {
        let stated_order = self.playback.order.chosen()?;
        let order = stated_order.unwrap_or_default();
        let written;
        let mut script = match outputs {
            Outputs::Recorded(script) => script,
            Outputs::Written(sequence) => {
                written = sequence.script(
                    if sequence.models.contains(&model) { model } else { sequence.models[0] },
                    order,
                )?;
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
            let shared = script.shared_with(model).into_iter().map(|(_, theirs)| theirs.name());
            let shared = listed(shared, "and");
            ensure!(!shared.is_empty(), "the {model} has none of the {}'s outputs", script.model);
            messages::note(format_args!("translating {shared} from the {} to the {model}", script.model));
            translated = script.translated(model, order);
            script = &translated;
        }
        let (window, passes) = (self.scope.window()?, self.passes.unwrap_or(Passes::ONE));
        let options = PlanOptions {
            window,
            speed: self.speed,
            passes,
            rumble: if self.no_rumble { Rumble::Off { unit_order: stated_order } } else { Rumble::On },
            hold: self.hold,
            lead_in: self.lead_in,
        };
        Plan::new(script, options)
            .ok_or_else(|| anyhow!("there are no outputs to replay up to --to; give a later time"))
    }
}

/// Warns about byte order, because a Type 2 can mistake a lamp output in the wrong order for the left
/// motor's.
fn order_remark(recording: &Script, stated: Option<PairOrder>, no_rumble: bool) -> Option<Remark> {
    let Some(stated) = stated else {
        return no_rumble.then(|| {
            Remark::warning(format_args!(
                "a motor can still start if your Type 2 takes the other byte order than the recording; state its order with --type2-order or {ORDER_VARIABLE}"
            ))
        });
    };
    let (recorded, yours) = (stated.reversed().name(), stated.name());
    recording.uses_order(stated.reversed()).then(|| {
        if no_rumble {
            Remark::note(format_args!("the recording has {recorded} outputs, which --no-rumble sends {yours}"))
        } else {
            Remark::warning(format_args!(
                "the recording has {recorded} outputs, which are sent as they are; on your {yours} unit they can start the wrong motor, and leave it running until the end; --no-rumble puts them in your order"
            ))
        }
    })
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
