use anyhow::{Result, bail};

use crate::cli::destination::{Destination, Layouts};
use crate::cli::flags::parse_table_model;
use crate::cli::output::Format;
use crate::cli::{json, reports};
use crate::model::Model;
use crate::text::Inert;

/// The models, with their channels and values
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Examples:
  denshark models
  denshark models shinkansen
  denshark models shinkansen -o mine.toml")]
pub(in crate::cli) struct Models {
    /// Show this model's channels and values; a model file is checked too
    #[arg(value_parser = parse_table_model)]
    model: Option<&'static Model>,
    #[command(flatten)]
    destination: Destination<Layouts>,
}

impl Models {
    pub fn run(self) -> Result<()> {
        let (format, mut out) = self.destination.open(&[], &[self.model])?;
        match (format, self.model) {
            (Format::Json, Some(model)) => out.json(&json::Models::new(&[model])),
            (Format::Json, None) => out.json(&json::Models::new(Model::all())),
            (Format::Toml, Some(model)) => {
                for line in model.source.lines() {
                    out.line(Inert(&line.replace('\t', " ")));
                }
            }
            (Format::Toml, None) => {
                bail!(
                    "a model file is of one model; name it, as in `denshark models type2 --format \
                     toml`"
                )
            }
            (_, Some(model)) => reports::models::write_model(&mut out, model),
            (_, None) => reports::models::write_list(&mut out),
        }
        out.finish()
    }
}
