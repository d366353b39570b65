//! The list of models, and one model's channels.

use crate::cli::output::Output;
use crate::export::Tone;
use crate::model::{Carrier, Channel, Model, Stream};
use crate::text::{joined, listed};
use crate::usb::Direction;

pub(in crate::cli) fn write_list(out: &mut Output) {
    let row = |model: &&Model| {
        let [inputs, outputs] = Direction::BOTH
            .map(|direction| model.channels_in(direction).iter().count().to_string());
        let code = model
            .aliases
            .first()
            .map(|code| format!(" ({code})"))
            .unwrap_or_default();
        let more = if model.ids.len() > 1 { " and more" } else { "" };
        let id = joined(model.ids.first(), "") + more;
        vec![
            model.to_string(),
            id,
            inputs,
            outputs,
            format!("{}{code}", model.title),
        ]
    };
    out.table(
        0,
        &["model", "id", "inputs", "outputs", "product"],
        Model::all().iter().map(row),
    );
    out.line("\n`denshark models MODEL` lists one model's channels and values.");
}

pub(in crate::cli) fn write_model(out: &mut Output, model: &Model) {
    let ids = if model.ids.is_empty() {
        "no ids".to_owned()
    } else {
        listed(model.ids, "or")
    };
    out.line(format_args!(
        "{}: {}, {ids}",
        out.painter.paint(Tone::Strong, model.name()),
        model.title
    ));
    for (direction, title) in [(Direction::Input, "Inputs"), (Direction::Output, "Outputs")] {
        let title = out.painter.paint(Tone::of(direction), title);
        let mut streams = model
            .streams
            .iter()
            .filter(|stream| stream.direction() == direction)
            .peekable();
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
            out.table(
                2,
                &["channel", "where", "values"],
                stream.channels.iter().map(row),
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
            format!(
                "reports of {} on endpoint {:#04x}",
                stream.length_in_words(),
                endpoint.0
            )
        }
    };
    let constants = stream
        .constants
        .iter()
        .map(|(place, value)| format!("{place} always {value:#04x}"));
    let is_unsendable = stream.direction() == Direction::Output && !stream.is_sendable();
    let id = stream.report_id.map(|id| format!("report id {id:#04x}"));
    let unsendable = is_unsendable.then(|| "decoded but not replayed".to_owned());
    joined(
        [carrier]
            .into_iter()
            .chain(id)
            .chain(constants)
            .chain(unsendable),
        ", ",
    )
}
