//! The list of models, and one model's channels.

use crate::cli::output::Output;
use crate::export::Tone;
use crate::model::{Carrier, Channel, Model, Stream};
use crate::text::listed;
use crate::usb::Direction;

const MODEL_TITLES: [&str; 5] = ["model", "id", "inputs", "outputs", "product"];
const CHANNEL_TITLES: [&str; 3] = ["channel", "where", "values"];
const DOOR_LAMP: &str = "door_lamp";

pub(in crate::cli) fn write_list(out: &mut Output) {
    let rows = Model::all().iter().copied().map(model_row);
    out.table(0, &MODEL_TITLES, rows);
    out.line("\n`denshark models MODEL` lists one model's channels and values.");
}

fn model_row(model: &Model) -> Vec<String> {
    let id = match model.ids {
        [] => String::new(),
        [only] => only.to_string(),
        [first, ..] => format!("{first} and more"),
    };
    let count_channels = |direction| model.channels_in(direction).iter().count().to_string();
    let product = match model.aliases.first() {
        Some(code) => format!("{} ({code})", model.title),
        None => model.title.to_owned(),
    };
    vec![
        model.to_string(),
        id,
        count_channels(Direction::Input),
        count_channels(Direction::Output),
        product,
    ]
}

pub(in crate::cli) fn write_model(out: &mut Output, model: &Model) {
    let name = out.painter.paint(Tone::Strong, model.name());
    let ids = if model.ids.is_empty() {
        "no ids".to_owned()
    } else {
        listed(model.ids, "or")
    };
    out.line(format_args!("{name}: {}, {ids}", model.title));
    write_streams(out, model, Direction::Input, "Inputs");
    write_streams(out, model, Direction::Output, "Outputs");
    // The name suggests the opposite of what the lamp means.
    let mut outputs = model.each(model.channels_in(Direction::Output));
    if outputs.any(|channel| channel.name() == DOOR_LAMP) {
        out.line(format_args!(
            "\n{DOOR_LAMP} is on while the doors are closed, and off while they are open."
        ));
    }
}

fn write_streams(out: &mut Output, model: &Model, direction: Direction, title: &str) {
    let title = out.painter.paint(Tone::of(direction), title);
    let streams: Vec<_> = model
        .streams
        .iter()
        .filter(|stream| stream.direction() == direction)
        .collect();
    if streams.is_empty() {
        out.line(format_args!("\n{title}: none"));
    }
    for stream in streams {
        out.line(format_args!("\n{title}: {}", stream_in_words(stream)));
        let rows = stream
            .channels
            .iter()
            .map(|channel| channel_row(stream, channel));
        out.table(2, &CHANNEL_TITLES, rows);
    }
}

fn channel_row(stream: &Stream, channel: &Channel) -> Vec<String> {
    let place = if stream.takes_pairs {
        format!("function {:#04x}", Stream::function_of(channel))
    } else {
        channel.place.to_string()
    };
    vec![channel.name().to_owned(), place, channel.key()]
}

fn stream_in_words(stream: &Stream) -> String {
    let mut parts = vec![carrier_in_words(stream)];
    if let Some(id) = stream.report_id {
        parts.push(format!("report id {id:#04x}"));
    }
    for (place, value) in stream.constants.iter() {
        parts.push(format!("{place} always {value:#04x}"));
    }
    if stream.direction() == Direction::Output && !stream.is_sendable() {
        parts.push("decoded but not replayed".to_owned());
    }
    parts.join(", ")
}

fn carrier_in_words(stream: &Stream) -> String {
    match stream.carrier {
        Carrier::Request(setup) if stream.takes_pairs => {
            format!("the request {setup}, which sets one: a status and a function")
        }
        Carrier::Request(setup) if stream.sendable().is_some() => {
            format!("the request {setup}, which sets them all")
        }
        Carrier::Request(setup) => format!("the request {setup}"),
        Carrier::Endpoint(endpoint) => {
            let length = stream.length_in_words();
            format!("reports of {length} on endpoint {:#04x}", endpoint.0)
        }
    }
}
