//! The flags that several commands share, so that each means the same everywhere.

use anyhow::{Result, ensure};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::identify::Selection;
use crate::model::{Direction, Model, parse_model};
use crate::text::{listed, same_name};
use crate::time::{Time, Window, parse_time};
use crate::timeline::Filter;
use crate::usb::{DeviceAddress, parse_address};

const FILTERS: &str = "Filters";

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
