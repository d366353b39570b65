use anyhow::{Result, bail, ensure};

use crate::analysis::draft::{self, seal};
use crate::analysis::{FieldSurvey, device_layout};
use crate::cli::destination::{Destination, Layouts};
use crate::cli::flags::{Captures, Filters};
use crate::cli::messages::{self, say};
use crate::cli::output::Format;
use crate::cli::{json, reading, reports};
use crate::identify::{ReadOptions, Selection};
use crate::input::Input;
use crate::model::Model;

/// What an unknown device's bytes appear to be
#[derive(clap::Args, Debug)]
#[command(
    mut_arg("model", |model| model.hide(true)),
    mut_arg("channel", |channel| channel.hide(true)),
    mut_arg("from", |from| from.help("Start here (90, 90.5s, 1:30.5 or 250ms)")),
    after_help = "\
For the best result, plug the device in after the capture has started, so that it holds a HID device's
report descriptor. Then move each handle through every notch, and press each button alone.

Examples:
  denshark fields unknown.pcapng
  denshark fields unknown.pcapng --device 1.5 --direction input
  denshark fields unknown.pcapng -o mine.toml"
)]
pub(in crate::cli) struct Fields {
    #[command(flatten)]
    captures: Captures,
    #[command(flatten)]
    destination: Destination<Layouts>,
    #[command(flatten)]
    filters: Filters,
}

impl Fields {
    pub fn run(self) -> Result<()> {
        let inputs = self.captures.resolve()?;
        let filter = self.filters.filter()?;
        let asked = self.filters.scope.selection();
        ensure!(
            asked.model.is_none_or(Model::is_tableless) && filter.channels.is_empty(),
            "fields reads every byte, without a model; leave out --model and --channel, and choose \
             with --device"
        );
        let (format, mut out) = self.destination.open(&inputs.paths, &[])?;
        let as_raw = Selection {
            model: Some(Model::raw()),
            ..asked
        };
        let input = Input::capture(inputs.open(asked)?, as_raw)?;
        let mut survey = FieldSurvey::new(filter.clone());
        let mut scan = input.into_scan(filter, ReadOptions::default());
        reading::read(&mut scan, |chunk| {
            for event in &chunk.events {
                survey.push(event, chunk.devices);
            }
        })?;
        scan.require_controller(say)?;

        let name = scan.name.clone();
        let (device, streams) = device_layout(survey, &mut scan, say)?;
        match format {
            Format::Json => out.json(&json::Layout::new(device, &streams)),
            Format::Toml => {
                let Some(draft) = draft::model_file(device, &streams) else {
                    bail!(
                        "{name} has no payload of {} that a model file can describe; leave out \
                         --format toml to see what it has",
                        device.address
                    );
                };
                out.line(seal::sealed(&draft.text));
                for note in draft.notes {
                    messages::note(note);
                }
            }
            _ => reports::fields::write(&mut out, device, &streams),
        }
        out.finish_after(&scan)?;
        scan.finish(say)
    }
}
