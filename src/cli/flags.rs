//! The flags that several commands share, so that each means the same everywhere.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};

use super::messages::warning;
use crate::identify::Selection;
use crate::input::InputPaths;
use crate::model::{Catalogue, DeclaredControl, Model};
use crate::text::{Quoted, did_you_mean, name_of, same_name};
use crate::time::{Time, Window, parse_time};
use crate::timeline::Filter;
use crate::usb::{DeviceAddress, Direction, parse_address};

const FILTERS: &str = "Filters";
const RAW_HAS_NO_TABLE: &str =
    "this needs a table, which raw and hid lack; `denshark fields --format toml` drafts one";

/// How archives among the inputs are read.
#[derive(Args, Debug)]
pub(super) struct ArchiveFlags {
    /// Which capture to read from a zip or tar archive that holds several
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,
}

#[derive(Args, Debug)]
pub(super) struct Captures {
    /// A capture, text log or archive, the files of one ring buffer, or - for standard input
    #[arg(value_name = "CAPTURE", required = true, value_hint = ValueHint::FilePath)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    archive: ArchiveFlags,
}

impl Captures {
    pub fn resolve(&self) -> Result<InputPaths> {
        InputPaths::resolve(&self.paths, self.archive.entry.as_deref())
    }
}

/// Which controllers, and which part of the capture.
#[derive(Args, Debug)]
pub(super) struct Scope {
    /// Only the device at this address, as `info` lists it
    #[arg(long, value_name = "BUS.ADDRESS", value_parser = parse_address, help_heading = FILTERS)]
    device: Option<DeviceAddress>,
    /// Only this model (a name, FILE.toml, hid or raw); with --device, read that device as it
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
        Selection {
            device: self.device,
            model: self.model,
            ..Selection::default()
        }
    }

    /// The selection for a command that needs a model with a table. It refuses `raw` and `hid`.
    pub fn selection_with_table(&self) -> Result<Selection> {
        ensure!(!self.selection().is_tableless(), "{RAW_HAS_NO_TABLE}");
        Ok(self.selection())
    }

    pub fn window(&self) -> Result<Window> {
        if let (Some(from), Some(to)) = (self.from, self.to) {
            ensure!(
                from <= to,
                "--from {} is after --to {}; swap them",
                from.brief(),
                to.brief()
            );
        }
        Ok(Window {
            from: self.from,
            to: self.to,
        })
    }
}

/// A [`Scope`], and which channels.
#[derive(Args, Debug)]
pub(super) struct Filters {
    #[command(flatten)]
    pub scope: Scope,
    /// Only these channels, as `models MODEL` lists them
    #[arg(long, value_name = "A,B", value_delimiter = ',', help_heading = FILTERS)]
    channel: Vec<String>,
    /// Only what the driver did (input), or what the game showed (output)
    #[arg(long, value_parser = direction_parser(), ignore_case = true, help_heading = FILTERS)]
    direction: Option<Direction>,
}

impl Filters {
    pub fn filter(&self, settled: bool) -> Result<Filter> {
        self.filter_for(settled, &[self.scope.model])
    }

    /// `models` are the models that the user named. `--channel` accepts their channels too.
    pub fn filter_for(&self, settled: bool, models: &[Option<&'static Model>]) -> Result<Filter> {
        let is_hid = models
            .iter()
            .flatten()
            .any(|model| model.reads_descriptors());
        let exists = |name: &str, direction| {
            let mut names = models
                .iter()
                .flat_map(|model| Catalogue::with(*model).channel_names(direction));
            names.any(|own| same_name(own, name))
                || Model::is_raw_channel(name)
                || (is_hid
                    && direction != Some(Direction::Output)
                    && DeclaredControl::is_possible_name(name))
        };
        if let Some(name) = self.channel.iter().find(|name| !exists(name, None)) {
            let mut names = Vec::new();
            for own in models
                .iter()
                .flat_map(|model| Catalogue::with(*model).channel_names(None))
            {
                if !names.contains(&own) {
                    names.push(own);
                }
            }
            let advice = did_you_mean(name, names).unwrap_or_else(|| {
                "`denshark models MODEL` lists a model's channels, and raw ones have names like ep81_0"
                    .to_owned()
            });
            bail!("{} is no channel; {advice}", Quoted(name));
        }
        if let (Some(first), Some(direction)) = (self.channel.first(), self.direction) {
            ensure!(
                self.channel
                    .iter()
                    .any(|name| exists(name, Some(direction))),
                "{first} is not an {0}; leave out --direction {0}",
                direction.name()
            );
        }
        let (window, channels) = (self.scope.window()?, self.channel.clone());
        Ok(Filter {
            window,
            channels,
            direction: self.direction,
            settled,
        })
    }
}

/// Parses a built-in model's name, `hid`, `raw`, or a model file's path. A file is loaded only if the text
/// looks like a model file's name.
pub(super) fn parse_model(text: &str) -> Result<&'static Model> {
    if let Some(model) = [Model::hid(), Model::raw()]
        .into_iter()
        .find(|model| model.is_named(text))
    {
        Ok(model)
    } else if names_model_file(text) {
        let model = Model::load(Path::new(text)).map_err(|error| anyhow!(error))?;
        for doubt in model.doubts() {
            warning(format_args!("{}: {doubt}", name_of(Path::new(text))));
        }
        Ok(model)
    } else {
        Catalogue::default().by_name(text).map_err(|models| {
            match Model::misnamed_file(Path::new(text)) {
                Some(file) => {
                    anyhow!(
                        "no built-in model has this name; for the file, write ./{}",
                        name_of(&file)
                    )
                }
                None => anyhow!("{models}, or hid or raw, or a model file such as mine.toml"),
            }
        })
    }
}

/// Like [`parse_model`], but never `hid` or `raw`.
pub(super) fn parse_table_model(text: &str) -> Result<&'static Model> {
    parse_model(text).and_then(|model| {
        if model.is_tableless() {
            Err(anyhow!(RAW_HAS_NO_TABLE))
        } else {
            Ok(model)
        }
    })
}

/// Notepad saves `mine.toml` as `mine.toml.txt`, so that ending counts too.
pub(super) fn names_model_file(text: &str) -> bool {
    let lower = text.to_ascii_lowercase();
    lower.ends_with(".toml")
        || lower.ends_with(".toml.txt")
        || text.contains(std::path::is_separator)
}

fn direction_parser() -> impl TypedValueParser<Value = Direction> {
    PossibleValuesParser::new(Direction::BOTH.map(Direction::name)).map(|name| {
        if same_name(&name, Direction::Input.name()) {
            Direction::Input
        } else {
            Direction::Output
        }
    })
}

/// A time that cannot be negative.
pub(super) fn parse_span(text: &str) -> Result<Time> {
    let span = parse_time(text)?;
    ensure!(span >= Time::ZERO, "it cannot be negative");
    Ok(span)
}
