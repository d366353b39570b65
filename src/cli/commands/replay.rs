use std::num::NonZeroU64;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::ValueHint;

use crate::cli::dry_run::dry_run;
use crate::cli::flags::{ArchiveFlags, Scope, parse_table_model};
use crate::cli::messages::{self, Progress, say};
use crate::cli::playback::{self, PlaybackFlags};
use crate::hardware::Purpose;
use crate::input::{CaptureOrSequence, InputPaths};
use crate::model::Model;
use crate::replay::{Passes, PlanOptions, no_motor_remark};
use crate::scan::Scan;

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
    /// Play only the lamps and readouts, and leave the motors off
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

impl Replay {
    pub fn run(self) -> Result<()> {
        let Self {
            speed,
            no_rumble,
            hold,
            lead_in,
            translate,
            playback,
            scope,
            ..
        } = self;
        playback.check()?;
        let inputs = InputPaths::resolve(&self.inputs, self.archive.entry.as_deref())?;
        let (format, mut out) = playback.destination.open(
            &inputs.paths,
            &[scope.selection().model, translate.flatten()],
        )?;
        let (window, selection) = (scope.window()?, scope.selection_with_table()?);
        let (input, progress) = (
            CaptureOrSequence::stored(&inputs, selection)?,
            Progress::start(),
        );
        let progress = move |scan: &Scan| progress.show(scan.reader.stored_bytes_read(), scan.size);
        let show = input.into_show(window.from, progress, say)?;

        let (stated_order, passes) = (playback.order.stated()?, self.passes.unwrap_or(Passes::ONE));
        let options = PlanOptions {
            window,
            speed,
            passes,
            no_rumble,
            stated_order,
            hold,
            lead_in,
        };
        // Making a plan now reports every mistake in the input before any device is opened.
        let own_plan = show.plan(show.models()[0], options, say)?;
        show.doubts(options).into_iter().for_each(say);
        let plan_for = |model| {
            no_motor_remark(model, no_rumble).into_iter().for_each(say);
            if model.has_name_of(own_plan.model) {
                Ok(own_plan)
            } else {
                show.plan(model, options, say)
            }
        };

        if playback.dry_run {
            let model = translate
                .flatten()
                .map_or_else(|| playback.model_for_dry_run(show.models()), Ok)?;
            let mut plan = plan_for(model)?;
            if passes == Passes::Forever {
                plan.options.passes = Passes::ONE;
                messages::note("an endless loop is listed once");
            }
            return dry_run(&plan, format, &mut out);
        }
        let with_outputs = Model::all()
            .iter()
            .copied()
            .filter(|model| model.takes_outputs())
            .collect();
        let choices = match translate {
            None => vec![show.models().to_vec()],
            Some(None) => vec![show.models().to_vec(), with_outputs],
            Some(Some(model)) => vec![vec![model]],
        };
        let advice = "add --translate to play the channels that both have";
        let connection = playback.target.connect(Purpose::Send { choices, advice })?;
        playback::play(&plan_for(connection.model)?, &connection, true)
    }
}

fn parse_speed(text: &str) -> Result<f64> {
    let speed = text
        .trim_end_matches(['x', 'X'])
        .parse()
        .ok()
        .filter(|speed| SPEEDS.contains(speed));
    speed.with_context(|| {
        format!(
            "expected a factor from {} to {}, such as 0.5 or 2",
            SPEEDS.start(),
            SPEEDS.end()
        )
    })
}

fn parse_passes(text: &str) -> Result<Passes> {
    if text == FOREVER {
        return Ok(Passes::Forever);
    }
    text.parse::<NonZeroU64>()
        .ok()
        .map(Passes::Count)
        .context("expected a whole number from 1 up")
}
