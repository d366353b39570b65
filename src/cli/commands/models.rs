use anyhow::{Result, bail};
use serde_json::{Value as Json, json};

use crate::cli::destination::{Destination, Format, Layouts};
use crate::cli::flags::parse_table_model;
use crate::cli::output::Output;
use crate::cli::table;
use crate::export::Tone;
use crate::model::{Carrier, Channel, Model, Stream};
use crate::text::{Inert, hex_literal, joined, listed};
use crate::usb::Direction;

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
            (Format::Json, wanted) => {
                let models = wanted.map_or(Model::all().to_vec(), |model| vec![model]);
                out.json(&json!({ "models": models.into_iter().map(model_json).collect::<Vec<_>>() }));
            }
            (Format::Toml, Some(model)) => {
                model.source.lines().for_each(|line| out.line(Inert(&line.replace('\t', " "))))
            }
            (Format::Toml, None) => {
                bail!("a model file is of one model; name it, as in `denshark models type2 --format toml`")
            }
            (_, Some(model)) => write_model(&mut out, model),
            (_, None) => write_list(&mut out),
        }
        out.finish()
    }
}

fn write_list(out: &mut Output) {
    let row = |model: &&Model| {
        let [inputs, outputs] =
            Direction::BOTH.map(|direction| model.channels_in(direction).iter().count().to_string());
        let code = model.aliases.first().map(|code| format!(" ({code})")).unwrap_or_default();
        let more = if model.ids.len() > 1 { " and more" } else { "" };
        vec![
            model.to_string(),
            joined(model.ids.first(), "") + more,
            inputs,
            outputs,
            format!("{}{code}", model.title),
        ]
    };
    table::write(
        out,
        0,
        &["model", "id", "inputs", "outputs", "product"],
        &Model::all().iter().map(row).collect::<Vec<_>>(),
    );
    out.line("\n`denshark models MODEL` lists one model's channels and values.");
}

fn write_model(out: &mut Output, model: &Model) {
    let ids = if model.ids.is_empty() { "no ids".to_owned() } else { listed(model.ids, "or") };
    out.line(format_args!("{}: {}, {ids}", out.painter.paint(Tone::Strong, model.name()), model.title));
    for (direction, title) in [(Direction::Input, "Inputs"), (Direction::Output, "Outputs")] {
        let title = out.painter.paint(Tone::of(direction), title);
        let mut streams = model.streams.iter().filter(|stream| stream.direction() == direction).peekable();
        if streams.peek().is_none() {
            out.line(format_args!("\n{title}: none"));
        }
        for stream in streams {
            out.line(format_args!("\n{title}: {}", stream_in_words(stream)));
            let row = |channel: &Channel| {
                let place = if stream.takes_pairs {
                    format!("function {:#04x}", Stream::function_of(channel))
                } else {
                    channel.place.to_string()
                };
                vec![channel.name().to_owned(), place, channel.key()]
            };
            table::write(
                out,
                2,
                &["channel", "where", "values"],
                &stream.channels.iter().map(row).collect::<Vec<_>>(),
            );
        }
    }
}

fn stream_in_words(stream: &Stream) -> String {
    let carrier = match stream.carrier {
        Carrier::Request(setup) if stream.takes_pairs => {
            format!("the request {setup}, which sets one: a status and a function")
        }
        Carrier::Request(setup) if stream.sendable().is_some() => {
            format!("the request {setup}, which sets them all")
        }
        Carrier::Request(setup) => format!("the request {setup}"),
        Carrier::Endpoint(endpoint) => {
            format!("reports of {} on endpoint {:#04x}", stream.length_in_words(), endpoint.0)
        }
    };
    let constants = stream.constants.iter().map(|(place, value)| format!("{place} always {value:#04x}"));
    let is_unsendable = stream.direction() == Direction::Output && !stream.is_sendable();
    joined(
        [carrier]
            .into_iter()
            .chain(stream.report_id.map(|id| format!("report id {id:#04x}")))
            .chain(constants)
            .chain(is_unsendable.then(|| "decoded but not replayed".to_owned())),
        ", ",
    )
}

fn model_json(model: &Model) -> Json {
    let (first, hex) = (model.ids.first(), |number: u16| format!("{number:04x}"));
    json!({
        "model": model.name(),
        "product": model.title,
        "vid": first.map(|own| hex(own.id.vendor)),
        "pid": first.map(|own| hex(own.id.product)),
        "release": first.and_then(|own| own.release).map(hex),
        "ids": model.ids.iter().map(|own| own.id.to_string()).collect::<Vec<_>>(),
        "report_length": model.reports().map(Stream::length),
        "output_setup": model.sendable_streams().find_map(Stream::sendable).map(|setup| hex_literal(&setup.to_bytes())),
        "channels": model.channels().iter().map(channel_json).collect::<Vec<_>>(),
    })
}

fn channel_json(channel: &Channel) -> Json {
    json!({
        "channel": channel.name(),
        "direction": channel.direction().name(),
        "names": channel.named_levels().map(|level| channel.value_at(level).to_string()).collect::<Vec<_>>(),
        "mask": if channel.place.bytes().count() > 2 { format!("{:#08x}", channel.place.stored_mask()) } else { channel.raw_hex(channel.place.mask()) },
        "min": channel.is_numeric().then(|| *channel.range().start()),
        "max": channel.is_numeric().then(|| *channel.range().end()),
    })
}
