use anyhow::{Context, Result};

use crate::cli::dry_run::dry_run;
use crate::cli::flags::{parse_span, parse_table_model};
use crate::cli::messages;
use crate::cli::playback::{self, PlaybackFlags, PlaybackKind};
use crate::hardware::Purpose;
use crate::identify::Selection;
use crate::model::{Model, PairOrder};
use crate::replay::{Plan, PlanOptions, Script};
use crate::sequence::Sequence;
use crate::time::Time;

/// Set the outputs once, and leave them showing
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Outputs that are not named are off or blank, except that the gauges follow speed and atc_limit.
A Type 2 sets its outputs one by one, so there the lamp stays as it is unless it is named.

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
    #[arg(long, value_parser = parse_table_model)]
    model: Option<&'static Model>,
    #[command(flatten)]
    playback: PlaybackFlags,
}

impl Send {
    pub fn run(self) -> Result<()> {
        self.playback.check()?;
        let selection = Selection {
            model: self.model,
            ..Selection::default()
        };
        let sequence = Sequence::at_once(&self.values, selection)?;
        for remark in &sequence.remarks {
            messages::say(remark.clone());
        }
        let stated_order = self.playback.order.stated()?;
        if self.playback.dry_run {
            let (format, mut out) = self.playback.destination.open(&[], &[self.model])?;
            let model = self.playback.model_for_dry_run(&sequence.models)?;
            let plan = self.plan(&sequence, model, stated_order)?;
            return dry_run(&plan, format, &mut out);
        }
        let connection = self.playback.target.connect(Purpose::Send {
            choices: vec![sequence.models.clone()],
            advice: "`denshark models MODEL` lists its outputs",
        })?;
        let plan = self.plan(&sequence, connection.model, stated_order)?;
        playback::play(&plan, &connection, PlaybackKind::Send)
    }

    /// The plan that leaves the values showing. If it runs a motor, it lasts as long as `--for`.
    fn plan(
        &self,
        sequence: &Sequence,
        model: &'static Model,
        stated_order: Option<PairOrder>,
    ) -> Result<Plan> {
        let script = Script::written(sequence, model, stated_order.unwrap_or_default())?;
        let options = PlanOptions {
            hold: true,
            stated_order,
            ..PlanOptions::default()
        };
        Plan::new(&script.with_motors_running_for(self.duration), options)
            .context("nothing to send")
    }
}

fn parse_setting(text: &str) -> Result<(String, String)> {
    let (channel, value) = text
        .split_once('=')
        .context("expected CHANNEL=VALUE, such as speed=120")?;
    Ok((channel.to_owned(), value.to_owned()))
}
