//! Writes the models as Lua tables, for the plug-in's program to read.

use super::fields::{FieldNames, FieldType};
use super::literal::Literal;
use crate::export::describe;
use crate::model::{
    Carrier, Channel, MAX_PAYLOAD_BYTES, MAX_START_UP_REPORTS, Meaning, Model, ModelId, Notation,
    Origin, Place, Role, SignedValue, StartUp, Stream,
};

/// Where a setup packet's `wValue` starts. Its `wIndex` follows.
const VALUE_OFFSET: usize = 2;

pub(super) fn all(loaded: &[&'static Model]) -> Literal {
    let mut fields = FieldNames::new();
    let built_in = Model::all()
        .iter()
        .filter(|model| !model.is_named_among(loaded.iter().copied()));
    let models = Literal::list(
        loaded
            .iter()
            .chain(built_in)
            .map(|own| model(own, &mut fields)),
    );
    Literal::record([
        ("unknown_value", value(SignedValue::Unknown)),
        ("max_start_up_reports", MAX_START_UP_REPORTS.into()),
        ("fields", fields.declarations()),
        ("models", models),
    ])
}

fn model(model: &Model, fields: &mut FieldNames) -> Literal {
    Literal::record([
        ("name", model.name().into()),
        ("title", model.title.into()),
        (
            "spellings",
            Literal::list([model.name()].iter().chain(model.aliases).copied()),
        ),
        ("ids", Literal::list(model.ids.iter().map(model_id))),
        ("is_built_in", (model.origin == Origin::BuiltIn).into()),
        (
            "report_endpoint",
            model.reports().and_then(endpoint_of).into(),
        ),
        (
            "output_endpoint",
            model.output_endpoint().map(|endpoint| endpoint.0).into(),
        ),
        (
            "has_report_ids",
            model
                .streams
                .iter()
                .any(|stream| stream.report_id.is_some())
                .into(),
        ),
        (
            "streams",
            Literal::list(model.streams.iter().map(|own| stream(own, fields))),
        ),
    ])
}

fn endpoint_of(stream: &Stream) -> Option<u8> {
    if let Carrier::Endpoint(endpoint) = stream.carrier {
        Some(endpoint.0)
    } else {
        None
    }
}

fn model_id(own: &ModelId) -> Literal {
    // Lua can change the case of ASCII letters only, so each UTF-16 unit is given in both cases.
    let cases = |unit: u16| {
        let letter = char::from_u32(unit.into());
        let cases = [
            letter.and_then(|letter| letter.to_lowercase().next()),
            letter.and_then(|letter| letter.to_uppercase().next()),
        ];
        Literal::list(cases.map(|case| {
            Literal::hex(
                case.and_then(|case| u16::try_from(case).ok())
                    .unwrap_or(unit),
            )
        }))
    };
    Literal::record([
        (
            "ids",
            Literal::hex(u32::from(own.id.vendor) << 16 | u32::from(own.id.product)),
        ),
        ("release", own.release.map(Literal::hex).into()),
        (
            "product",
            own.product
                .map(|product| Literal::list(product.encode_utf16().map(cases)))
                .into(),
        ),
    ])
}

fn stream(stream: &'static Stream, fields: &mut FieldNames) -> Literal {
    let constant = |&(at, value): &(Place, u8)| {
        Literal::record([("place", place(at)), ("value", Literal::hex(value))])
    };
    let start_up = |StartUp { zero, then_zero }| {
        Literal::record([
            ("zero", Literal::list(zero.iter().copied().map(place))),
            (
                "then_zero",
                Literal::list(then_zero.iter().copied().map(place)),
            ),
        ])
    };
    // This maps each function to the position of its channel in the list. Lua counts from 1.
    let functions = stream.channels.iter().zip(1_usize..);
    let functions =
        functions.map(|(own, position)| (Literal::hex(Stream::function_of(own)), position.into()));
    Literal::record([
        ("remarks", remarks(stream)),
        ("endpoint", endpoint_of(stream).into()),
        ("report_id", stream.report_id.into()),
        (
            "request_type",
            stream
                .setup()
                .map(|setup| Literal::hex(setup.request_type))
                .into(),
        ),
        (
            "code",
            stream
                .setup()
                .map(|setup| Literal::hex(setup.request))
                .into(),
        ),
        (
            "sendable_length",
            stream
                .sendable()
                .map(|setup| usize::from(setup.length))
                .into(),
        ),
        (
            "reads_setup",
            stream
                .channels
                .iter()
                .any(|own| own.place.is_in_setup())
                .into(),
        ),
        ("shortest", (*stream.lengths.start() as usize).into()),
        ("longest", stream.length().into()),
        (
            "constants",
            Literal::list(stream.constants.iter().map(constant)),
        ),
        ("start_up", stream.start_up.map(start_up).into()),
        (
            "functions",
            stream.takes_pairs.then(|| Literal::map(functions)).into(),
        ),
        (
            "channels",
            Literal::list(stream.channels.iter().map(|own| channel(own, fields))),
        ),
    ])
}

/// What the Info column says of a payload that has no values, in the words of `denshark transfers`.
fn remarks(stream: &'static Stream) -> Literal {
    let words = |meaning| Literal::from(describe(meaning, None, &[]).as_str());
    Literal::record([
        ("wrong_length", words(Meaning::WrongLength(stream))),
        ("cut", words(Meaning::Cut(stream))),
        (
            "no_function",
            stream
                .takes_pairs
                .then(|| words(Meaning::Payload(stream)))
                .into(),
        ),
        (
            "start_up",
            stream.start_up.map(|_| words(Meaning::StartUp)).into(),
        ),
    ])
}

fn channel(channel: &Channel, fields: &mut FieldNames) -> Literal {
    let named = |first: u16, last: u16, value: SignedValue| {
        Literal::list([Literal::hex(first), Literal::hex(last), self::value(value)])
    };
    let ordinary = if let Notation::Names(names) = channel.coding.notation {
        names
    } else {
        &[]
    };
    let ordinary = ordinary
        .iter()
        .map(|own| named(own.first, own.last, SignedValue::Name(own.name)));
    let special = channel
        .coding
        .special
        .map(|(bits, level)| named(bits, bits, channel.value_at(level)));
    let mask = channel.place.mask();
    let numeric = |number: i32| channel.is_numeric().then_some(number).into();
    // The Info column leaves out these channels while they are at rest.
    let is_minor = matches!(
        channel.role(),
        Role::Pedal | Role::Dpad | Role::Button | Role::Motor | Role::Gauge
    );
    Literal::record([
        ("name", channel.name().into()),
        ("place", place(channel.place)),
        ("text_field", fields.of(channel, FieldType::Text)),
        (
            "number_field",
            channel
                .is_numeric()
                .then(|| fields.of(channel, FieldType::Number))
                .into(),
        ),
        ("names", Literal::list(ordinary.chain(special))),
        ("min", numeric(*channel.range().start())),
        ("max", numeric(*channel.range().end())),
        ("shift", numeric(mask.trailing_zeros().cast_signed())),
        (
            "sign_bit",
            channel
                .is_signed()
                .then(|| Literal::hex(1_u32 << (mask.count_ones() - 1)))
                .into(),
        ),
        ("bcd", channel.is_bcd().into()),
        ("unit", channel.is_readout().then_some(" km/h").into()),
        ("follows", channel.follows.is_some().into()),
        (
            "rest",
            is_minor
                .then(|| value(channel.value_at(channel.rest())))
                .into(),
        ),
    ])
}

fn value(value: SignedValue) -> Literal {
    match value {
        SignedValue::Number(number) => number.into(),
        named => named.to_string().as_str().into(),
    }
}

fn place(place: Place) -> Literal {
    let first = *place.bytes().start();
    let offset = if place.is_in_setup() {
        first - MAX_PAYLOAD_BYTES + VALUE_OFFSET
    } else {
        first
    };
    Literal::record([
        ("in_setup", place.is_in_setup().into()),
        ("offset", offset.into()),
        ("size", place.bytes().count().into()),
        ("big_endian", place.is_big_endian().into()),
        (
            "shift",
            (place.stored_mask().trailing_zeros() - place.mask().trailing_zeros()).into(),
        ),
        ("mask", Literal::hex(place.mask())),
    ])
}
