use std::num::NonZeroU64;
use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::ValueHint;

use crate::cli::dry_run::dry_run;
use crate::cli::flags::{ArchiveFlags, Scope, parse_table_model};
use crate::cli::messages::{self, Progress, say};
use crate::cli::playback::{self, PlaybackFlags, PlaybackKind};
use crate::hardware::Purpose;
use crate::identify::Selection;
use crate::input::{CaptureOrSequence, InputPaths};
use crate::model::Model;
use crate::replay::{Passes, Plan, PlanOptions, Show, no_motor_remark};
use crate::scan::Scan;
use crate::time::Window;

pub(in crate::cli) const FOREVER: &str = "forever";
const SPEEDS: std::ops::RangeInclusive<f64> = 0.001..=1000.0;

/// Send recorded outputs to a controller
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Only the attached model's own outputs are ever sent. At the end, after a fault and on Ctrl-C,
the motors are stopped, and the panel is cleared unless you give --hold. A crash, SIGKILL or
logging off from Windows can leave both on.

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
    #[arg(
        long,
        value_name = "FACTOR",
        default_value = "1",
        value_parser = parse_speed,
        allow_negative_numbers = true
    )]
    speed: f64,
    /// Play N times, or until interrupted
    #[arg(
        long = "loop",
        value_name = "N",
        num_args = 0..=1,
        default_missing_value = FOREVER,
        value_parser = parse_passes
    )]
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
    #[arg(
        long,
        value_name = "MODEL",
        num_args = 0..=1,
        require_equals = true,
        value_parser = parse_table_model
    )]
    translate: Option<Option<&'static Model>>,
    #[command(flatten)]
    playback: PlaybackFlags,
    #[command(flatten)]
    scope: Scope,
}

impl Replay {
    pub fn run(self) -> Result<()> {
        self.playback.check()?;
        let inputs = InputPaths::resolve(&self.inputs, self.archive.entry.as_deref())?;
        let named_models = [self.scope.selection().model, self.translate.flatten()];
        let (format, mut out) = self
            .playback
            .destination
            .open(&inputs.paths, &named_models)?;
        let window = self.scope.window()?;
        let selection = self.scope.selection_with_table()?;
        let show = read_show(&inputs, selection)?;

        let options = self.plan_options(window)?;
        // Making a plan now reports every mistake in the input before any device is opened.
        let own_plan = show.plan(show.models()[0], options, say)?;
        for doubt in show.doubts(options) {
            say(doubt);
        }

        if self.playback.dry_run {
            let model = match self.translate.flatten() {
                Some(model) => model,
                None => self.playback.model_for_dry_run(show.models())?,
            };
            let mut plan = plan_for(model, &show, options, own_plan)?;
            if options.passes == Passes::Forever {
                plan.options.passes = Passes::ONE;
                messages::note("an endless loop is listed once");
            }
            return dry_run(&plan, format, &mut out);
        }
        let connection = self.playback.target.connect(Purpose::Send {
            choices: self.model_choices(&show),
            advice: "add --translate to play the channels that both have",
        })?;
        let plan = plan_for(connection.model, &show, options, own_plan)?;
        playback::play(&plan, &connection, PlaybackKind::Replay)
    }

    fn plan_options(&self, window: Window) -> Result<PlanOptions> {
        Ok(PlanOptions {
            window,
            speed: self.speed,
            passes: self.passes.unwrap_or(Passes::ONE),
            no_rumble: self.no_rumble,
            stated_order: self.playback.order.stated()?,
            hold: self.hold,
            lead_in: self.lead_in,
        })
    }

    /// The models that the attached controller may be, in groups from the most preferred down.
    fn model_choices(&self, show: &Show) -> Vec<Vec<&'static Model>> {
        let own = show.models().to_vec();
        match self.translate {
            None => vec![own],
            Some(None) => {
                let all = Model::all().iter().copied();
                let with_outputs = all.filter(|model| model.takes_outputs()).collect();
                vec![own, with_outputs]
            }
            Some(Some(model)) => vec![vec![model]],
        }
    }
}

fn read_show(inputs: &InputPaths, selection: Selection) -> Result<Show> {
    let input = CaptureOrSequence::stored(inputs, selection)?;
    let progress = Progress::start();
    let show_progress =
        move |scan: &Scan| progress.show(scan.reader.stored_bytes_read(), scan.size);
    input.into_show(show_progress, say)
}

/// The plan that plays the show on `model`. `own_plan` is used if it is for that model, so that its
/// remarks are not said twice.
fn plan_for(
    model: &'static Model,
    show: &Show,
    options: PlanOptions,
    own_plan: Plan,
) -> Result<Plan> {
    if options.no_rumble
        && let Some(remark) = no_motor_remark(model)
    {
        say(remark);
    }
    let plan = if model.has_name_of(own_plan.model) {
        own_plan
    } else {
        show.plan(model, options, say)?
    };
    for warning in show.in_file(plan.long_run_warnings()) {
        say(warning);
    }
    Ok(plan)
}

fn parse_speed(text: &str) -> Result<f64> {
    match text.trim_end_matches(['x', 'X']).parse() {
        Ok(speed) if SPEEDS.contains(&speed) => Ok(speed),
        _ => bail!(
            "expected a factor from {} to {}, such as 0.5 or 2",
            SPEEDS.start(),
            SPEEDS.end()
        ),
    }
}

fn parse_passes(text: &str) -> Result<Passes> {
    if text == FOREVER {
        return Ok(Passes::Forever);
    }
    match text.parse::<NonZeroU64>() {
        Ok(count) => Ok(Passes::Count(count)),
        Err(_) => bail!("expected a whole number from 1 up"),
    }
}
