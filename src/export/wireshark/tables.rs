//! Writes the models as Lua tables, for the plug-in's program to read.

use super::fields::{FieldNames, FieldType};
use super::literal::{Literal, Record};
use crate::export::describe;
use crate::model::{
    Carrier, Channel, MAX_PAYLOAD_BYTES, MAX_START_UP_REPORTS, Meaning, Model, ModelId, Notation,
    Origin, Place, Role, SignedValue, StartUp, Stream,
};

/// Where a setup packet's `wValue` starts. Its `wIndex` follows.
const VALUE_OFFSET: usize = 2;

pub(super) fn all(loaded: &[&'static Model]) -> Literal {
    let built_in = Model::all()
        .iter()
        .filter(|model| !model.is_named_among(loaded.iter().copied()));
    let mut fields = FieldNames::new();
    let mut models = Vec::new();
    for own in loaded.iter().chain(built_in) {
        models.push(model(own, &mut fields));
    }
    Record::new()
        .with("unknown_value", value(SignedValue::Unknown))
        .with("max_start_up_reports", MAX_START_UP_REPORTS)
        .with("fields", fields.declarations())
        .with("models", Literal::list(models))
        .into()
}

fn model(model: &Model, fields: &mut FieldNames) -> Record {
    let spellings = [&[model.name()], model.aliases].concat();
    let output_endpoint = model.output_endpoint().map(|endpoint| endpoint.0);
    let has_report_ids = model.streams.iter().any(|own| own.report_id.is_some());
    let mut streams = Vec::new();
    for own in model.streams {
        streams.push(stream(own, fields));
    }
    Record::new()
        .with("name", model.name())
        .with("title", model.title)
        .with("spellings", Literal::list(spellings))
        .with("ids", Literal::list(model.ids.iter().map(model_id)))
        .with("is_built_in", model.origin == Origin::BuiltIn)
        .with("report_endpoint", model.reports().and_then(endpoint_of))
        .with("output_endpoint", output_endpoint)
        .with("has_report_ids", has_report_ids)
        .with("streams", Literal::list(streams))
}

fn endpoint_of(stream: &Stream) -> Option<u8> {
    if let Carrier::Endpoint(endpoint) = stream.carrier {
        Some(endpoint.0)
    } else {
        None
    }
}

fn model_id(own: &ModelId) -> Record {
    let ids = (u32::from(own.id.vendor) << 16) | u32::from(own.id.product);
    let product = own
        .product
        .map(|product| Literal::list(product.encode_utf16().map(both_cases)));
    Record::new()
        .with("ids", Literal::hex(ids))
        .with("release", own.release.map(Literal::hex))
        .with("product", product)
}

/// A UTF-16 unit in lower and in upper case. Lua itself can change the case of ASCII letters only.
fn both_cases(unit: u16) -> Literal {
    let letter = char::from_u32(unit.into());
    let lower = letter.and_then(|letter| letter.to_lowercase().next());
    let upper = letter.and_then(|letter| letter.to_uppercase().next());
    let as_unit = |case: Option<char>| {
        let changed = case.and_then(|case| u16::try_from(case).ok());
        Literal::hex(changed.unwrap_or(unit))
    };
    Literal::list([as_unit(lower), as_unit(upper)])
}

fn stream(stream: &'static Stream, fields: &mut FieldNames) -> Record {
    let setup = stream.setup();
    let sendable_length = stream.sendable().map(|setup| usize::from(setup.length));
    let reads_setup = stream.channels.iter().any(|own| own.place.is_in_setup());
    let constants = stream
        .constants
        .iter()
        .map(|&(at, value)| constant(at, value));
    let mut channels = Vec::new();
    for own in stream.channels {
        channels.push(channel(own, fields));
    }
    Record::new()
        .with("remarks", remarks(stream))
        .with("endpoint", endpoint_of(stream))
        .with("report_id", stream.report_id)
        .with("request_type", setup.map(|setup| setup.request_type))
        .with("code", setup.map(|setup| setup.request))
        .with("sendable_length", sendable_length)
        .with("reads_setup", reads_setup)
        .with("shortest", *stream.lengths.start())
        .with("longest", stream.length())
        .with("constants", Literal::list(constants))
        .with("start_up", stream.start_up.map(start_up))
        .with("functions", stream.takes_pairs.then(|| functions(stream)))
        .with("channels", Literal::list(channels))
}

fn constant(at: Place, value: u8) -> Record {
    Record::new()
        .with("place", place(at))
        .with("value", Literal::hex(value))
}

fn start_up(rule: StartUp) -> Record {
    let list = |places: &[Place]| Literal::list(places.iter().copied().map(place));
    Record::new()
        .with("zero", list(rule.zero))
        .with("then_zero", list(rule.then_zero))
}

/// Maps each function to the position of its channel in the stream's list. Lua counts from 1.
fn functions(stream: &Stream) -> Literal {
    let functions = stream.channels.iter().map(Stream::function_of);
    let positions = (1_usize..).map(Literal::from);
    Literal::map(functions.map(Literal::hex).zip(positions))
}

/// What the Info column says of a payload that has no values, in the words of `denshark transfers`.
fn remarks(stream: &'static Stream) -> Record {
    let words = |meaning| Literal::from(describe(meaning, None, &[]).as_str());
    let no_function = stream.takes_pairs.then(|| words(Meaning::Payload(stream)));
    let start_up = stream.start_up.is_some().then(|| words(Meaning::StartUp));
    Record::new()
        .with("wrong_length", words(Meaning::WrongLength(stream)))
        .with("cut", words(Meaning::Cut(stream)))
        .with("no_function", no_function)
        .with("start_up", start_up)
}

fn channel(channel: &Channel, fields: &mut FieldNames) -> Record {
    let mut record = Record::new()
        .with("name", channel.name())
        .with("place", place(channel.place))
        .with("text_field", fields.of(channel, FieldType::Text));
    if channel.is_numeric() {
        record = record.with("number_field", fields.of(channel, FieldType::Number));
    }
    record = record.with("names", named_values(channel));

    let mask = channel.place.mask();
    if channel.is_numeric() {
        record = record
            .with("min", *channel.range().start())
            .with("max", *channel.range().end())
            .with("shift", mask.trailing_zeros());
    }
    if channel.is_signed() {
        let sign_bit = 1_u32 << (mask.count_ones() - 1);
        record = record.with("sign_bit", Literal::hex(sign_bit));
    }

    // The Info column leaves out these channels while they are at rest.
    let is_minor = matches!(
        channel.role(),
        Role::Pedal | Role::Dpad | Role::Button | Role::Motor | Role::Gauge
    );
    let rest = is_minor.then(|| value(channel.value_at(channel.rest())));
    record
        .with("bcd", channel.is_bcd())
        .with("unit", channel.is_readout().then_some(" km/h"))
        .with("follows", channel.follows.is_some())
        .with("rest", rest)
}

/// Each value that has a name, as its first bits, its last bits and that name.
fn named_values(channel: &Channel) -> Literal {
    let item = |first: u16, last: u16, name: SignedValue| {
        Literal::list([Literal::hex(first), Literal::hex(last), value(name)])
    };
    let mut items = Vec::new();
    if let Notation::Names(names) = channel.coding.notation {
        for named in names {
            items.push(item(named.first, named.last, SignedValue::Name(named.name)));
        }
    }
    if let Some((bits, level)) = channel.coding.special {
        items.push(item(bits, bits, channel.value_at(level)));
    }
    Literal::list(items)
}

fn value(value: SignedValue) -> Literal {
    match value {
        SignedValue::Number(number) => number.into(),
        named => named.to_string().as_str().into(),
    }
}

fn place(place: Place) -> Record {
    let first = *place.bytes().start();
    let offset = if place.is_in_setup() {
        first - MAX_PAYLOAD_BYTES + VALUE_OFFSET
    } else {
        first
    };
    let shift = place.stored_mask().trailing_zeros() - place.mask().trailing_zeros();
    Record::new()
        .with("in_setup", place.is_in_setup())
        .with("offset", offset)
        .with("size", place.bytes().count())
        .with("big_endian", place.is_big_endian())
        .with("shift", shift)
        .with("mask", Literal::hex(place.mask()))
}
