//! The flags that several commands share, so that each means the same everywhere.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};

use super::messages::warning;
use super::model_name;
use crate::identify::Selection;
use crate::input::InputPaths;
use crate::model::{Catalogue, DeclaredControl, Model};
use crate::text::{Quoted, did_you_mean, name_of, same_name};
use crate::time::{Time, Window, parse_time};
use crate::timeline::Filter;
use crate::usb::{DeviceAddress, Direction, parse_address};

const FILTERS: &str = "Filters";
const NEEDS_A_TABLE: &str =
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
    #[arg(
        long,
        value_name = "TIME",
        value_parser = parse_time,
        allow_negative_numbers = true,
        help_heading = FILTERS
    )]
    from: Option<Time>,
    /// End here
    #[arg(
        long,
        value_name = "TIME",
        value_parser = parse_time,
        allow_negative_numbers = true,
        help_heading = FILTERS
    )]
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
        ensure!(!self.selection().is_tableless(), "{NEEDS_A_TABLE}");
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
    pub fn filter(&self) -> Result<Filter> {
        self.filter_for(&[self.scope.model])
    }

    /// `models` are the models that the user named. `--channel` accepts their channels too.
    pub fn filter_for(&self, models: &[Option<&'static Model>]) -> Result<Filter> {
        self.check_channels(models)?;
        Ok(Filter {
            window: self.scope.window()?,
            channels: self.channel.clone(),
            direction: self.direction,
            ..Filter::default()
        })
    }

    /// Refuses a `--channel` that no model has, and a `--direction` that none of the channels has.
    fn check_channels(&self, models: &[Option<&'static Model>]) -> Result<()> {
        for name in &self.channel {
            if !is_channel(name, None, models) {
                bail!(
                    "{} is no channel; {}",
                    Quoted(name),
                    channel_advice(name, models)
                );
            }
        }
        if let (Some(first), Some(direction)) = (self.channel.first(), self.direction) {
            let has_direction = |name: &String| is_channel(name, Some(direction), models);
            ensure!(
                self.channel.iter().any(has_direction),
                "{first} is not an {0}; leave out --direction {0}",
                direction.name()
            );
        }
        Ok(())
    }
}

/// The names of the channels of the built-in models and of `models`, each once.
fn channel_names(
    direction: Option<Direction>,
    models: &[Option<&'static Model>],
) -> Vec<&'static str> {
    let mut names = Vec::new();
    for &model in models {
        for name in Catalogue::with(model).channel_names(direction) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
    }
    names
}

/// Whether a channel of this name can exist, in `direction` if there is one.
fn is_channel(name: &str, direction: Option<Direction>, models: &[Option<&'static Model>]) -> bool {
    let names = channel_names(direction, models);
    if names.iter().any(|own| same_name(own, name)) || Model::is_raw_channel(name) {
        return true;
    }
    let is_hid = models
        .iter()
        .flatten()
        .any(|model| model.reads_descriptors());
    is_hid && direction != Some(Direction::Output) && DeclaredControl::is_possible_name(name)
}

fn channel_advice(misspelt: &str, models: &[Option<&'static Model>]) -> String {
    const WHERE_TO_LOOK: &str =
        "`denshark models MODEL` lists a model's channels, and raw ones have names like ep81_0";
    let names = channel_names(None, models);
    did_you_mean(misspelt, names).unwrap_or_else(|| WHERE_TO_LOOK.to_owned())
}

/// Parses a built-in model's name, `hid`, `raw`, or a model file's path. A file is loaded only if
/// the text looks like a model file's name.
pub(super) fn parse_model(text: &str) -> Result<&'static Model> {
    for tableless in [Model::hid(), Model::raw()] {
        if tableless.is_named(text) {
            return Ok(tableless);
        }
    }
    if model_name::is_file_name(text) {
        load_model(Path::new(text))
    } else {
        built_in_model(text)
    }
}

fn load_model(path: &Path) -> Result<&'static Model> {
    let model = Model::load(path).map_err(|error| anyhow!(error))?;
    for doubt in model.doubts() {
        warning(format_args!("{}: {doubt}", name_of(path)));
    }
    Ok(model)
}

fn built_in_model(name: &str) -> Result<&'static Model> {
    let expected = match Catalogue::default().by_name(name) {
        Ok(model) => return Ok(model),
        Err(expected) => expected,
    };
    if let Some(file) = Model::misnamed_file(Path::new(name)) {
        let file = name_of(&file);
        bail!("no built-in model has this name; for the file, write ./{file}");
    }
    bail!("{expected}, or hid or raw, or a model file such as mine.toml")
}

/// Like [`parse_model`], but never `hid` or `raw`.
pub(super) fn parse_table_model(text: &str) -> Result<&'static Model> {
    let model = parse_model(text)?;
    ensure!(!model.is_tableless(), "{NEEDS_A_TABLE}");
    Ok(model)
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
