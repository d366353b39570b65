//! `--format`, `-o` and `--force`.

use std::marker::PhantomData;
use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum, ValueHint};

use super::dry_run::{LISTING_HEADER, LISTING_HEADER_WITH_ENDPOINT};
use super::output::{Format, Output};
use super::overwrite::{ExportRules, Inputs};
use crate::model::Model;
use crate::text::{listed, name_of, same_name};

/// A file with one of these extensions is expected to hold a format that denshark's exports do not
/// use.
const FOREIGN_EXTENSIONS: [&str; 12] = [
    "png", "jpg", "pdf", "html", "xls", "xlsx", "ods", "tsv", "fst", "gz", "pcap", "pcapng",
];

/// What clap's `ValueEnum::from_str` takes to accept a name in any case.
const IGNORE_CASE: bool = true;

/// What one kind of command writes.
pub(super) trait Offer: Send + Sync + 'static {
    const FORMATS: &[Format];
    /// The headers that `-o` takes for an export's only in this kind of command.
    const OWN_HEADERS: &[&str] = &[];
}

#[derive(Debug)]
pub(super) struct Reports;

impl Offer for Reports {
    const FORMATS: &[Format] = &[Format::Text, Format::Json];
}

#[derive(Debug)]
pub(super) struct Layouts;

impl Offer for Layouts {
    const FORMATS: &[Format] = &[Format::Text, Format::Json, Format::Toml];
}

#[derive(Debug)]
pub(super) struct Lists;

impl Offer for Lists {
    const FORMATS: &[Format] = &[Format::Text, Format::Csv, Format::Jsonl];
}

#[derive(Debug)]
pub(super) struct DryRuns;

impl Offer for DryRuns {
    const FORMATS: &[Format] = Lists::FORMATS;
    // An emulator's log starts in the same way, so every other command leaves such a file alone.
    const OWN_HEADERS: &[&str] = &[LISTING_HEADER, LISTING_HEADER_WITH_ENDPOINT];
}

#[derive(Debug)]
pub(super) struct Timelines;

impl Offer for Timelines {
    const FORMATS: &[Format] = &[
        Format::Text,
        Format::Csv,
        Format::Jsonl,
        Format::Vcd,
        Format::Svg,
    ];
}

#[derive(Args, Debug)]
pub(super) struct Destination<O: Offer> {
    /// The output format [default: by the extension of -o, or text]
    #[arg(long, value_parser = format_parser(O::FORMATS), ignore_case = true)]
    format: Option<Format>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Let -o replace a capture, log, sequence or model file; an input is never replaced
    #[arg(long)]
    force: bool,
    #[arg(skip)]
    offer: PhantomData<O>,
}

impl<O: Offer> Destination<O> {
    pub fn is_given(&self) -> bool {
        self.format.is_some_and(|format| format != Format::Text) || self.output.is_some()
    }

    /// Whether `--format` or the extension of `-o` chooses a format.
    pub fn names_format(&self) -> bool {
        self.named_format().is_some()
    }

    fn named_format(&self) -> Option<Format> {
        self.format.or(self.format_by_extension())
    }

    fn extension(&self) -> Option<&str> {
        self.output.as_deref()?.extension()?.to_str()
    }

    fn format_by_extension(&self) -> Option<Format> {
        Format::from_str(self.extension()?, IGNORE_CASE).ok()
    }

    fn has_foreign_extension(&self) -> bool {
        let Some(own) = self.extension() else {
            return false;
        };
        FOREIGN_EXTENSIONS.iter().any(|other| same_name(own, other))
    }

    /// Chooses the format and opens the output. It refuses to overwrite the `inputs` or the files
    /// of the `models`.
    pub fn open(
        &self,
        inputs: &[PathBuf],
        models: &[Option<&'static Model>],
    ) -> Result<(Format, Output)> {
        let rules = ExportRules {
            inputs: Inputs::new(inputs, models),
            own_headers: O::OWN_HEADERS,
            force: self.force,
        };
        let output = rules.open(self.output.as_deref())?;
        Ok((self.checked_format()?, output))
    }

    /// The format to write, unless the name of `-o` promises one that this command lacks.
    fn checked_format(&self) -> Result<Format> {
        let format = self.named_format().unwrap_or(Format::Text);
        let is_foreign = self.format.is_none() && self.has_foreign_extension();
        let is_misnamed = is_foreign || !O::FORMATS.contains(&format);
        if is_misnamed && let Some(path) = &self.output {
            let offered = listed(O::FORMATS.iter().map(|format| format.name()), "or");
            bail!(
                "{} is named for another format, but this command writes {offered}; rename it, or \
                 add --format",
                name_of(path)
            );
        }
        Ok(format)
    }
}

fn format_parser(offered: &'static [Format]) -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(offered.iter().filter_map(Format::to_possible_value))
        .try_map(|name| Format::from_str(&name, IGNORE_CASE))
}
