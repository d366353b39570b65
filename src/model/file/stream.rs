//! An `[[input]]` or `[[output]]` of a model file.

use super::node::{Checked, Node, Table};
use super::{carrier, channel, place};
use crate::model::{Carrier, Channel, Follows, MAX_CHANNELS, Place, StartUp, Stream};
use crate::text::same_name;
use crate::usb::Direction;

const KEYS: [&str; 9] = [
    "endpoint",
    "request",
    "length",
    "min_length",
    "report_id",
    "constants",
    "ignore",
    "start_up",
    "channel",
];

/// Reads one stream, and adds its channels to the model's.
pub(super) fn read(
    node: Node<'_>,
    direction: Direction,
    earlier: &[Stream],
    model_channels: &mut Vec<Channel>,
) -> Checked<Stream> {
    let table = node.table(&KEYS)?;
    let (carrier, length) = carrier::read(table, direction)?;
    let shortest = table
        .optional_number("min_length", 0..=length)?
        .unwrap_or(length);
    let report_id = table.optional("report_id", |node| report_id(node, shortest))?;
    refuse_repeat(node, carrier, report_id, earlier)?;

    let tables = table.each("channel", |node| node.table(&channel::KEYS))?;
    let takes_pairs = tables.first().is_some_and(|first| first.has("function"));
    if takes_pairs {
        let is_request = matches!(carrier, Carrier::Request(_));
        let is_two_bytes = shortest == 2 && length == 2;
        node.ensure(
            is_request && direction == Direction::Output && is_two_bytes,
            "channels with a function belong to an output request of two bytes",
        )?;
    }
    let context = channel::Context {
        direction,
        carrier,
        length,
        takes_pairs,
    };
    let channels = add_channels(&tables, &context, model_channels)?;
    if takes_pairs {
        table.refuse(
            &["constants", "report_id", "ignore"],
            "channels that have a function",
        )?;
    }

    let constants = constants(table, shortest, channels)?.leak();
    let lengths = shortest.into()..=length.into();
    let mut stream = Stream::new(carrier, report_id, lengths, channels, constants);
    stream.takes_pairs = takes_pairs;
    if let Some(node) = table.get("report_id") {
        refuse_described(node, "the report id", Place::REPORT_ID, &stream)?;
    }
    for places in table.each("ignore", |node| ignored(node, length, &stream))? {
        stream.ignore(places);
    }
    if !carrier.is_input_endpoint() {
        table.refuse(&["start_up"], "anything but an input endpoint")?;
    }
    stream.start_up = table.optional("start_up", |node| start_up(node, channels))?;
    Ok(stream)
}

fn report_id(node: Node<'_>, shortest: u16) -> Checked<u8> {
    node.ensure(
        shortest > 0,
        "a payload that may be empty has no first byte for a report_id",
    )?;
    Ok(node.number(0..=0xff)? as u8)
}

/// Adds a stream's channels to the model's, and returns them.
fn add_channels(
    tables: &[Table<'_>],
    stream: &channel::Context,
    model_channels: &mut Vec<Channel>,
) -> Checked<&'static [Channel]> {
    let start = model_channels.len();
    for &table in tables {
        let index = model_channels.len();
        table.whole.ensure(
            index < MAX_CHANNELS,
            format_args!("a model can have at most {MAX_CHANNELS} channels"),
        )?;
        let channel = channel::read(table, stream, &model_channels[start..], index as u8)?;
        let name = channel.name();
        let is_taken = model_channels
            .iter()
            .any(|other| same_name(other.name(), name));
        table.require("name")?.ensure(
            !is_taken,
            format_args!("there is a channel named {name} already; give each its own name"),
        )?;
        model_channels.push(channel);
    }
    // A gauge may follow a channel that stands after it, so `follows` is read only after all of the
    // channels.
    let channels = &mut model_channels[start..];
    for (index, table) in tables.iter().enumerate() {
        if let Some(node) = table.get("follows") {
            channels[index].follows = Some(follows(node, channels, &channels[index])?);
        }
    }
    Ok(channels.to_vec().leak())
}

/// Streams may share an endpoint or a request only if their report ids tell them apart. The last of
/// those streams may have no report id, and then takes the payloads that the others leave.
fn refuse_repeat(
    node: Node<'_>,
    carrier: Carrier,
    report_id: Option<u8>,
    earlier: &[Stream],
) -> Checked<()> {
    let takes_its_payloads = |other: &&Stream| {
        other.carrier.is_like(carrier)
            && (other.report_id.is_none() || other.report_id == report_id)
    };
    let Some(other) = earlier.iter().find(takes_its_payloads) else {
        return Ok(());
    };
    let cause = match (other.report_id, report_id) {
        (None, None) => format!(
            "{carrier} is described twice; put its channels under one, or give each a report_id"
        ),
        (None, Some(_)) => format!(
            "{carrier} is described above without a report_id, which takes every payload; \
             put that one last"
        ),
        (Some(id), _) => format!(
            "report id {id:#04x} of {carrier} is described twice; put its channels under one"
        ),
    };
    Err(node.problem(cause))
}

/// The bits of one item of `ignore`.
fn ignored(node: Node<'_>, payload_length: u16, stream: &Stream) -> Checked<Vec<Place>> {
    let table = node.table(&["offset", "length", "mask"])?;
    let length = table
        .optional_number("length", 1..=payload_length.max(1))?
        .unwrap_or(1);
    let mask = table.optional_number("mask", 1..=0xff)?.unwrap_or(0xff);
    let first = place::offset(table.require("offset")?, length, payload_length)?;
    let mut places = Vec::new();
    for offset in first..first + length as u8 {
        let place = Place::byte(offset).masked(mask);
        refuse_described(node, "what is ignored", place, stream)?;
        places.push(place);
    }
    Ok(places)
}

/// Fails if a channel or a constant has any bits of `place`, which `subject` names.
fn refuse_described(node: Node<'_>, subject: &str, place: Place, stream: &Stream) -> Checked<()> {
    let channels = stream
        .channels
        .iter()
        .map(|channel| (channel.name(), channel.place));
    let constants = stream
        .constants
        .iter()
        .map(|(place, _)| ("a constant", *place));
    for (name, other) in channels.chain(constants) {
        if other.overlaps(place) {
            return Err(node.problem(format_args!(
                "{subject} ({place}) overlaps {name} ({other}); delete or move one of them"
            )));
        }
    }
    Ok(())
}

fn constants(stream: Table<'_>, shortest: u16, channels: &[Channel]) -> Checked<Vec<(Place, u8)>> {
    let mut constants: Vec<(Place, u8)> = Vec::new();
    for table in stream.each("constants", |node| node.table(&["offset", "value"]))? {
        let node = table.require("offset")?;
        let place = Place::byte(place::offset(node, 1, shortest)?);
        let overlapped = channels.iter().find(|other| other.place.overlaps(place));
        if let Some(other) = overlapped {
            return Err(node.problem(format_args!(
                "the constant ({place}) overlaps {} ({}); delete the constant, or move the channel",
                other.name(),
                other.place
            )));
        }
        let is_taken = constants.iter().any(|(other, _)| *other == place);
        node.ensure(!is_taken, format_args!("{place} has a constant already"))?;
        let value = table.require("value")?.number(0..=0xff)?;
        constants.push((place, value as u8));
    }
    Ok(constants)
}

fn start_up(node: Node<'_>, channels: &[Channel]) -> Checked<StartUp> {
    let table = node.table(&["zero", "then_zero"])?;
    let zero_node = table.require("zero")?;
    let zero = places_of(zero_node, channels)?;
    zero_node.ensure(!zero.is_empty(), "zero needs at least one channel")?;
    let then_zero = table.optional("then_zero", |node| places_of(node, channels))?;
    Ok(StartUp {
        zero: zero.leak(),
        then_zero: then_zero.unwrap_or_default().leak(),
    })
}

/// The places of the channels that a node names.
fn places_of(names: Node<'_>, channels: &[Channel]) -> Checked<Vec<Place>> {
    let mut places = Vec::new();
    for name in names.one_or_list() {
        places.push(channel::named(name, channels)?.place);
    }
    Ok(places)
}

fn follows(node: Node<'_>, channels: &[Channel], follower: &Channel) -> Checked<Follows> {
    let table = node.table(&["channel", "step", "limit"])?;
    let of = followed_index(table.require("channel")?, channels, follower)?;
    match (table.get("step"), table.get("limit")) {
        (Some(step), None) => Ok(Follows::Steps {
            of,
            size: step.number(1..=u16::MAX)?,
        }),
        (None, Some(limit)) => Ok(Follows::Approach {
            of,
            limit: followed_index(limit, channels, follower)?,
        }),
        _ => Err(node.must_be("a channel with either a step or a limit")),
    }
}

/// The index of the channel that a node names, which must be one that `follower` can follow.
fn followed_index(node: Node<'_>, channels: &[Channel], follower: &Channel) -> Checked<u8> {
    let channel = channel::named(node, channels)?;
    node.ensure(!channel.is_signed(), "a signed number cannot be followed")?;
    let is_usable =
        follower.is_numeric() && channel.is_numeric() && channel.index() != follower.index();
    node.ensure(
        is_usable,
        "only a number can follow, and only another number",
    )?;
    Ok(channel.index() as u8)
}
