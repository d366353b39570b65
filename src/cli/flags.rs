//! The flags that several commands share, so that each means the same everywhere.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum, ValueHint};

use super::messages;
use super::output::{Output, name_of};
use crate::capture::{self, Source};
use crate::export::Syntax;
use crate::model::{Direction, Model, parse_model};
use crate::text::{listed, same_name};
use crate::time::{Time, Window, parse_time};
use crate::timeline::{Filter, Selection};
use crate::usb::{DeviceAddress, parse_address};

const FILTERS: &str = "Filters";
/// Whoever names a file like this expects more than text in it.
const FOREIGN_EXTENSIONS: [&str; 12] =
    ["png", "jpg", "pdf", "html", "xls", "xlsx", "ods", "tsv", "fst", "gz", "pcap", "pcapng"];

pub(super) fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(super) fn source(path: &Path) -> Result<Source, capture::Error> {
    if is_standard_stream(path) {
        Ok(Source::reader("standard input", io::stdin()))
    } else {
        Source::path(path)
    }
}

#[derive(Args, Debug)]
pub(super) struct Captures {
    /// A capture or text log, the files of one ring buffer, or - for standard input
    #[arg(value_name = "CAPTURE", required = true, value_hint = ValueHint::FilePath)]
    pub paths: Vec<PathBuf>,
}

impl Captures {
    pub fn sources(&self) -> Result<Vec<Source>> {
        sources(&self.paths)
    }
}

/// The files of one capture.
pub(super) fn sources(paths: &[PathBuf]) -> Result<Vec<Source>> {
    let numbers: BTreeSet<u64> = paths.iter().filter_map(|path| ring_number(path)).collect();
    if let Some((before, _)) = numbers.iter().zip(numbers.iter().skip(1)).find(|(a, b)| **b - **a > 1) {
        messages::warning(format_args!(
            "file {} of the ring buffer is not among these, so the capture has a gap",
            before + 1
        ));
    }
    Ok(paths.iter().map(|path| source(path)).collect::<Result<_, _>>()?)
}

/// Wireshark names a ring buffer's files like `drive_00002_20260101120000.pcapng`.
fn ring_number(path: &Path) -> Option<u64> {
    let parts: Vec<&str> = path.file_name()?.to_str()?.split(['_', '.']).collect();
    let has_digits = |count: usize| {
        move |part: &&&str| part.len() == count && part.bytes().all(|byte| byte.is_ascii_digit())
    };
    parts.iter().find(has_digits(14)).and(parts.iter().rfind(has_digits(5)))?.parse().ok()
}

/// Which controllers, and which part of the capture.
#[derive(Args, Debug)]
pub(super) struct Scope {
    /// Only the device at this address, as `info` lists it
    #[arg(long, value_name = "BUS.ADDRESS", value_parser = parse_address, help_heading = FILTERS)]
    device: Option<DeviceAddress>,
    /// Only this model, and unidentified devices that fit it; with --device, read that device as it
    #[arg(long, value_parser = parse_model, help_heading = FILTERS)]
    model: Option<&'static Model>,
    /// Start here, with the state at that moment (90, 90.5s, 1:30.5 or 250ms)
    #[arg(long, value_name = "TIME", value_parser = parse_time, allow_negative_numbers = true, help_heading = FILTERS)]
    from: Option<Time>,
    /// End here
    #[arg(long, value_name = "TIME", value_parser = parse_time, allow_negative_numbers = true, help_heading = FILTERS)]
    to: Option<Time>,
}

impl Scope {
    pub fn selection(&self) -> Selection {
        Selection { device: self.device, model: self.model }
    }

    pub fn window(&self) -> Result<Window> {
        if let (Some(from), Some(to)) = (self.from, self.to) {
            ensure!(from <= to, "--from {} is after --to {}; swap them", from.brief(), to.brief());
        }
        Ok(Window { from: self.from, to: self.to })
    }
}

/// A [`Scope`], and which channels.
#[derive(Args, Debug)]
pub(super) struct Filters {
    #[command(flatten)]
    pub scope: Scope,
    /// Only these channels, as `models MODEL` lists them
    #[arg(long, value_name = "A,B", value_delimiter = ',', value_parser = parse_channel, help_heading = FILTERS)]
    channel: Vec<&'static str>,
    /// Only what the driver did (input), or what the game showed (output)
    #[arg(long, value_parser = direction_parser(), ignore_case = true, help_heading = FILTERS)]
    direction: Option<Direction>,
}

impl Filters {
    pub fn filter(&self, settled: bool) -> Result<Filter> {
        let allowed = Model::channel_names(self.direction);
        if let (Some(channel), Some(direction)) =
            (self.channel.iter().find(|name| !allowed.contains(name)), self.direction)
        {
            let direction = direction.name();
            ensure!(
                self.channel.iter().any(|name| allowed.contains(name)),
                "{channel} is not an {direction}; leave out --direction {direction}"
            );
        }
        Ok(Filter {
            window: self.scope.window()?,
            channels: self.channel.clone(),
            direction: self.direction,
            settled,
        })
    }
}

fn parse_channel(name: &str) -> Result<&'static str, String> {
    let names = Model::channel_names(None);
    names
        .iter()
        .copied()
        .find(|own| same_name(own, name))
        .ok_or_else(|| format!("the channels are {}", listed(&names, "and")))
}

fn direction_parser() -> impl TypedValueParser<Value = Direction> {
    PossibleValuesParser::new(Direction::BOTH.map(Direction::name)).map(|name| {
        if same_name(&name, Direction::Input.name()) { Direction::Input } else { Direction::Output }
    })
}

/// A time that cannot be negative.
pub(super) fn parse_span(text: &str) -> Result<Time> {
    let span = parse_time(text)?;
    ensure!(span >= Time::ZERO, "it cannot be negative");
    Ok(span)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    Text,
    Csv,
    Json,
    Jsonl,
    Vcd,
    Svg,
}

impl Format {
    pub fn syntax(self) -> Option<Syntax> {
        match self {
            Self::Csv => Some(Syntax::Csv),
            Self::Jsonl => Some(Syntax::JsonLines),
            _ => None,
        }
    }

    fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }
}

/// The formats that one kind of command offers.
pub(super) trait Offer: Send + Sync + 'static {
    const FORMATS: &[Format];
}

macro_rules! offers {
    ($($name:ident: $($format:ident)+;)+) => {$(
        #[derive(Debug)]
        pub(super) struct $name;

        impl Offer for $name {
            const FORMATS: &[Format] = &[$(Format::$format),+];
        }
    )+};
}

offers! {
    Reports: Text Json;
    Lists: Text Csv Jsonl;
    Timelines: Text Csv Jsonl Vcd Svg;
}

/// `--format` and `-o`.
#[derive(Args, Debug)]
pub(super) struct Destination<O: Offer> {
    /// The output format [default: by the extension of -o, or text]
    #[arg(long, value_parser = format_parser(O::FORMATS), ignore_case = true)]
    format: Option<Format>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    #[arg(skip)]
    offer: std::marker::PhantomData<O>,
}

impl<O: Offer> Destination<O> {
    pub fn is_given(&self) -> bool {
        self.format.is_some_and(|format| format != Format::Text) || self.output.is_some()
    }

    pub fn open(&self, inputs: &[PathBuf]) -> Result<(Format, Output)> {
        let output = Output::new(self.output.as_deref(), inputs)?;
        let extension =
            self.output.as_deref().and_then(Path::extension).and_then(|extension| extension.to_str());
        let named = extension.and_then(|extension| Format::from_str(extension, true).ok());
        let format = self.format.or(named).unwrap_or(Format::Text);
        let is_foreign = self.format.is_none()
            && extension.is_some_and(|own| FOREIGN_EXTENSIONS.iter().any(|other| same_name(own, other)));
        if let (true, Some(path)) = (is_foreign || !O::FORMATS.contains(&format), &self.output) {
            let offered = listed(O::FORMATS.iter().map(|format| format.name()), "or");
            bail!(
                "{} is named for another format, but this command writes {offered}; rename it, or add --format",
                name_of(path)
            );
        }
        Ok((format, output))
    }
}

fn format_parser(offered: &'static [Format]) -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(offered.iter().filter_map(Format::to_possible_value))
        .try_map(|name| Format::from_str(&name, true))
}
