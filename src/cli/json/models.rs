//! The JSON of `models`.

use serde::Serialize;

use crate::model::{self, Stream};
use crate::text::hex_literal;

#[derive(Serialize)]
pub(crate) struct Models {
    models: Vec<Model>,
}

#[derive(Serialize)]
struct Model {
    model: &'static str,
    product: &'static str,
    /// `vid`, `pid` and `release` are those of the first of the ids.
    vid: Option<String>,
    pid: Option<String>,
    release: Option<String>,
    ids: Vec<String>,
    report_length: Option<usize>,
    output_setup: Option<String>,
    channels: Vec<Channel>,
}

#[derive(Serialize)]
struct Channel {
    channel: &'static str,
    direction: &'static str,
    names: Vec<String>,
    mask: String,
    /// `min` and `max` are null unless the channel is a number.
    min: Option<i32>,
    max: Option<i32>,
}

impl Models {
    pub fn new(models: &[&model::Model]) -> Self {
        Self {
            models: models.iter().copied().map(model).collect(),
        }
    }
}

fn model(model: &model::Model) -> Model {
    let first = model.ids.first();
    let hex = |number: u16| format!("{number:04x}");
    let output_setup = model.sendable_streams().find_map(Stream::sendable);
    Model {
        model: model.name(),
        product: model.title,
        vid: first.map(|own| hex(own.id.vendor)),
        pid: first.map(|own| hex(own.id.product)),
        release: first.and_then(|own| own.release).map(hex),
        ids: model.ids.iter().map(|own| own.id.to_string()).collect(),
        report_length: model.reports().map(Stream::length),
        output_setup: output_setup.map(|setup| hex_literal(&setup.to_bytes())),
        channels: model.channels().iter().map(channel).collect(),
    }
}

fn channel(channel: &model::Channel) -> Channel {
    let names = channel
        .named_levels()
        .map(|level| channel.value_at(level).to_string());
    let place = channel.place;
    let mask = if place.bytes().count() > 2 {
        format!("{:#08x}", place.stored_mask())
    } else {
        channel.raw_hex(place.mask())
    };
    let range = channel.is_numeric().then(|| channel.range());
    Channel {
        channel: channel.name(),
        direction: channel.direction().name(),
        names: names.collect(),
        mask,
        min: range.as_ref().map(|range| *range.start()),
        max: range.as_ref().map(|range| *range.end()),
    }
}
