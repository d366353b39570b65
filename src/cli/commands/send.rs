use anyhow::{Context, Result, bail};

use crate::cli::flags::parse_span;
use crate::cli::playback::{self, PlaybackFlags};
use crate::identify::Selection;
use crate::model::{Model, parse_model};
use crate::replay::{Plan, PlanOptions, Sequence};
use crate::text::Quoted;
use crate::time::Time;

/// Set the outputs once, and leave them showing
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Outputs that are not named are off or blank, except that the gauges follow speed and atc_limit.
A Type 2 sets its outputs one by one, so there the others stay as they are.

Examples:
  denshark send speed=120 atc_limit=160 door_lamp=on
  denshark send rumble_left=on --for 250ms")]
pub(in crate::cli) struct Send {
    /// The outputs to set, as `models MODEL` lists them
    #[arg(value_name = "CHANNEL=VALUE", required = true, value_parser = parse_setting)]
    values: Vec<(String, String)>,
    /// Stop the motors after this long
    #[arg(long = "for", value_name = "TIME", default_value = "1s", value_parser = parse_span)]
    duration: Time,
    /// Only a controller of this model
    #[arg(long, value_parser = parse_model)]
    model: Option<&'static Model>,
    #[command(flatten)]
    playback: PlaybackFlags,
}

impl Send {
    pub fn run(self) -> Result<()> {
        self.playback.check()?;
        let mut sequence = Sequence::at_once(&self.values);
        if let Some((_, channel)) = sequence.first_overridden() {
            bail!("{} is given two different values; keep one", Quoted(channel));
        }
        let candidates = sequence.narrow(Selection { device: None, model: self.model })?;
        let plan_for = |model| {
            let script = sequence.script(model, self.playback.order().unwrap_or_default())?;
            let mut plan = Plan::new(&script, PlanOptions { hold: true, ..PlanOptions::default() })
                .context("nothing to send")?;
            if plan.rumbles() {
                plan.length = self.duration;
            }
            anyhow::Ok(plan)
        };
        plan_for(candidates[0])?;

        if self.playback.dry_run {
            let (format, mut out) = self.playback.destination.open(&[])?;
            return playback::dry_run(
                &plan_for(self.playback.model_for_dry_run(&candidates)?)?,
                format,
                &mut out,
            );
        }
        let mut connection =
            self.playback.target.connect(vec![candidates], "`denshark models MODEL` lists its outputs")?;
        playback::conclude(&playback::play_on_device(&plan_for(connection.model)?, &mut connection), false)
    }
}

fn parse_setting(text: &str) -> Result<(String, String)> {
    let (channel, value) = text.split_once('=').context("expected CHANNEL=VALUE, such as speed=120")?;
    Ok((channel.to_owned(), value.to_owned()))
}
