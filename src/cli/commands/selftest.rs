use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::ValueHint;

use crate::cli::device_flags::{OrderFlag, Target};
use crate::cli::flags::parse_table_model;
use crate::cli::messages::{self, say};
use crate::cli::output::Output;
use crate::cli::overwrite::{Inputs, check_new_capture, create_capture};
use crate::hardware::{Connection, Purpose};
use crate::input::means_standard_io;
use crate::model::Model;
use crate::selftest;
use crate::text::name_of;

/// A guided test of an attached controller, in about two minutes
#[derive(clap::Args, Debug)]
#[command(after_help = "\
You move every handle and press every button, and then say whether each lamp, readout and motor
worked. Enter skips any step. It ends with a summary to paste into a bug report.

Examples:
  denshark selftest
  denshark selftest -o my-unit.pcapng")]
pub(in crate::cli) struct Selftest {
    /// Save the traffic in both directions to this pcapng file
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Overwrite the file if it exists
    #[arg(long)]
    force: bool,
    /// Only a controller of this model (a name or FILE.toml)
    #[arg(long, value_parser = parse_table_model)]
    model: Option<&'static Model>,
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    order: OrderFlag,
}

impl Selftest {
    pub fn run(self) -> Result<()> {
        if let Some(path) = &self.output {
            ensure!(
                !means_standard_io(path),
                "standard output is for the summary; name a file for -o"
            );
            check_new_capture(path, Inputs::new(&[], &[self.model]), self.force)?;
        }
        let stated_order = self.order.stated()?;
        let connection = self.target.connect(Purpose::Read(self.model))?;
        let Connection {
            model, id, address, ..
        } = connection;
        ensure!(
            !model.is_tableless(),
            "the device {id} at {address} has no table to test it by; `denshark record` and \
             `denshark fields` work one out"
        );
        let file = match &self.output {
            Some(path) => Some(create_capture(path, self.force)?),
            None => None,
        };
        let summary = selftest::run(connection, file, stated_order, say)?;

        let mut out = Output::stdout();
        out.line(format_args!(
            "\ndenshark {} selftest on {}",
            env!("CARGO_PKG_VERSION"),
            std::env::consts::OS
        ));
        out.table(2, &[], summary.rows());
        out.finish()?;
        if let Some(path) = &self.output
            && summary.is_traffic_saved()
        {
            messages::note(format_args!("saved the traffic to {}", name_of(path)));
        }
        summary.into_result()
    }
}
