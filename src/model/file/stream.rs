//! An `[[input]]` or `[[output]]` of a model file.

use super::channel;
use super::node::{Checked, Node, Table};
use crate::model::{
    Carrier, Channel, Follows, MAX_CHANNELS, MAX_PAYLOAD_BYTES, Place, StartUp, Stream,
};
use crate::text::same_name;
use crate::usb::{Direction, Endpoint, Setup, parse_setup};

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
const MAX_LENGTH: u16 = MAX_PAYLOAD_BYTES as u16;

/// Reads one stream, and adds its channels to the model's.
pub(super) fn read(
    node: Node<'_>,
    direction: Direction,
    earlier: &[Stream],
    all: &mut Vec<Channel>,
) -> Checked<Stream> {
    let table = node.table(&KEYS)?;
    let (carrier, length) = carrier(table, direction)?;
    let shortest = table
        .optional("min_length", |node| node.number(0..=length))?
        .unwrap_or(length);
    let report_id = table.optional("report_id", |node| {
        node.ensure(
            shortest > 0,
            "a payload that may be empty has no first byte for a report_id",
        )?;
        Ok(node.number(0..=0xff)? as u8)
    })?;
    refuse_repeat(node, carrier, report_id, earlier)?;

    let tables = table.each("channel", |node| node.table(&channel::KEYS))?;
    let takes_pairs = tables
        .first()
        .is_some_and(|first| first.get("function").is_some());
    node.ensure(
        !takes_pairs
            || (matches!(carrier, Carrier::Request(_))
                && direction == Direction::Output
                && (shortest, length) == (2, 2)),
        "channels with a function belong to an output request of two bytes",
    )?;
    let start = all.len();
    for table in &tables {
        let context = channel::Context {
            direction,
            carrier,
            length,
            takes_pairs,
            neighbours: &all[start..],
        };
        table.whole.ensure(
            all.len() < MAX_CHANNELS,
            format_args!("a model can have at most {MAX_CHANNELS} channels"),
        )?;
        let channel = channel::read(*table, &context, all.len() as u8)?;
        table.require("name")?.ensure(
            !all.iter()
                .any(|other| same_name(other.name(), channel.name())),
            format_args!(
                "there is a channel named {} already; give each its own name",
                channel.name()
            ),
        )?;
        all.push(channel);
    }
    for (table, index) in tables.iter().zip(start..) {
        all[index].follows =
            table.optional("follows", |node| follows(node, &all[start..], &all[index]))?;
    }

    let channels = &*all[start..].to_vec().leak();
    if takes_pairs {
        table.refuse(
            &["constants", "report_id", "ignore"],
            "channels that have a function",
        )?;
    }
    let constants = constants(table, shortest, channels)?;
    let mut stream = Stream::new(
        carrier,
        report_id,
        shortest.into()..=length.into(),
        channels,
        constants.leak(),
    );
    if let Some(node) = table.get("report_id") {
        refuse_described(
            node,
            "the report id",
            Place::byte(0),
            channels,
            stream.constants,
        )?;
    }
    for ignored in table.each("ignore", |node| ignored(node, length, &stream))? {
        stream.ignore(ignored);
    }
    stream.takes_pairs = takes_pairs;
    if direction == Direction::Output || stream.setup().is_some() {
        table.refuse(&["start_up"], "anything but an input endpoint")?;
    }
    stream.start_up = table.optional("start_up", |node| start_up(node, channels))?;
    Ok(stream)
}

/// Streams may share an endpoint or a request only if their report ids tell them apart. The last
/// of them may have none, and then takes the payloads that the others leave.
fn refuse_repeat(
    node: Node<'_>,
    carrier: Carrier,
    report_id: Option<u8>,
    earlier: &[Stream],
) -> Checked<()> {
    let mut ids = earlier
        .iter()
        .filter(|stream| stream.carrier.is_like(carrier))
        .map(|stream| stream.report_id);
    let cause = match (ids.find(|id| id.is_none() || *id == report_id), report_id) {
        (None, _) => return Ok(()),
        (Some(None), None) => {
            format!(
                "{carrier} is described twice; put its channels under one, or give each a report_id"
            )
        }
        (Some(None), Some(_)) => format!(
            "{carrier} is described above without a report_id, which takes every payload; put that one last"
        ),
        (Some(Some(id)), _) => {
            format!(
                "report id {id:#04x} of {carrier} is described twice; put its channels under one"
            )
        }
    };
    Err(node.problem(cause))
}

/// The bits of one item of `ignore`.
fn ignored(node: Node<'_>, payload_length: u16, stream: &Stream) -> Checked<Vec<Place>> {
    let table = node.table(&["offset", "length", "mask"])?;
    let length = table
        .optional("length", |node| node.number(1..=payload_length.max(1)))?
        .unwrap_or(1);
    let mask = table
        .optional("mask", |node| node.number(1..=0xff))?
        .unwrap_or(0xff);
    let first = channel::offset(table.require("offset")?, length, payload_length)?;
    let place = |offset| {
        let place = Place::byte(offset).masked(mask);
        refuse_described(
            node,
            "what is ignored",
            place,
            stream.channels,
            stream.constants,
        )
        .map(|()| place)
    };
    (first..first + length as u8).map(place).collect()
}

/// Fails if a channel or a constant has any bits of `place`, which `subject` names.
fn refuse_described(
    node: Node<'_>,
    subject: &str,
    place: Place,
    channels: &[Channel],
    constants: &[(Place, u8)],
) -> Checked<()> {
    let channels = channels
        .iter()
        .map(|channel| (channel.name(), channel.place));
    let mut described = channels.chain(constants.iter().map(|(place, _)| ("a constant", *place)));
    match described.find(|(_, other)| other.overlaps(place)) {
        Some((name, other)) => Err(node.problem(format_args!(
            "{subject} ({place}) overlaps {name} ({other}); delete or move one of them"
        ))),
        None => Ok(()),
    }
}

/// The endpoint or the request, and the length of its data.
fn carrier(table: Table<'_>, direction: Direction) -> Checked<(Carrier, u16)> {
    let name = direction.name();
    let Some(request) = table.get("request") else {
        let endpoint = table.get("endpoint");
        let endpoint = endpoint.ok_or_else(|| {
            table
                .whole
                .problem(format_args!("this {name} needs an endpoint or a request"))
        })?;
        let (first, last) = if direction == Direction::Input {
            (0x81, 0x8f)
        } else {
            (0x01, 0x0f)
        };
        let address = endpoint.number_that(
            |address| (first..=last).contains(&address),
            format_args!("from {first:#04x} to {last:#04x} for an {name}"),
        )?;
        return Ok((
            Carrier::Endpoint(Endpoint(address as u8)),
            table.require("length")?.number(1..=MAX_LENGTH)?,
        ));
    };
    table.refuse(
        &["endpoint", "length"],
        "a request, whose last field is its length",
    )?;
    let setup = setup(request)?;
    // Standard requests reconfigure a device, and a file that is passed around must not send those.
    let types = if direction == Direction::Input {
        "a0 to a3 or c0 to c3"
    } else {
        "20 to 23 or 40 to 43"
    };
    request.ensure(
        (setup.is_class() || setup.is_vendor())
            && setup.request_type & 0x1f <= 3
            && setup.direction() == direction,
        format_args!("an {name} must be a class or vendor request, whose type is {types}"),
    )?;
    request.ensure(
        setup.length <= MAX_LENGTH,
        format_args!("a request's length can be at most {MAX_LENGTH:04x}"),
    )?;
    Ok((Carrier::Request(setup), setup.length))
}

pub(super) fn hex(digits: &str, count: usize) -> Option<u16> {
    let is_hex = digits.len() == count && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    u16::from_str_radix(digits, 16).ok().filter(|_| is_hex)
}

pub(super) fn setup(node: Node<'_>) -> Checked<Setup> {
    parse_setup(node.as_text().unwrap_or_default(), &mut Vec::new()).ok_or_else(|| {
        node.must_be("a type, code, value, index and length in hex, such as \"40 09 0301 0000 0008\", or its eight bytes in wire order")
    })
}

fn constants(stream: Table<'_>, shortest: u16, channels: &[Channel]) -> Checked<Vec<(Place, u8)>> {
    let mut constants: Vec<(Place, u8)> = Vec::new();
    for table in stream.each("constants", |node| node.table(&["offset", "value"]))? {
        let node = table.require("offset")?;
        let place = Place::byte(channel::offset(node, 1, shortest)?);
        if let Some(other) = channels
            .iter()
            .find(|channel| channel.place.overlaps(place))
        {
            let (name, own) = (other.name(), other.place);
            return Err(node.problem(format_args!(
                "the constant ({place}) overlaps {name} ({own}); delete the constant, or move the channel"
            )));
        }
        node.ensure(
            constants.iter().all(|(other, _)| *other != place),
            format_args!("{place} has a constant already"),
        )?;
        constants.push((place, table.require("value")?.number(0..=0xff)? as u8));
    }
    Ok(constants)
}

fn start_up(node: Node<'_>, channels: &[Channel]) -> Checked<StartUp> {
    let table = node.table(&["zero", "then_zero"])?;
    let place = |node: Node<'_>| channel::named(node, channels).map(|channel| channel.place);
    let places = |list: Node<'_>| {
        list.one_or_list()
            .into_iter()
            .map(place)
            .collect::<Checked<Vec<_>>>()
    };
    let zero = table.require("zero")?;
    zero.ensure(
        !zero.one_or_list().is_empty(),
        "zero needs at least one channel",
    )?;
    Ok(StartUp {
        zero: places(zero)?.leak(),
        then_zero: table
            .optional("then_zero", places)?
            .unwrap_or_default()
            .leak(),
    })
}

fn follows(node: Node<'_>, channels: &[Channel], follower: &Channel) -> Checked<Follows> {
    let table = node.table(&["channel", "step", "limit"])?;
    let number = |node: Node<'_>| {
        let channel = channel::named(node, channels)?;
        node.ensure(!channel.is_signed(), "a signed number cannot be followed")?;
        let is_usable =
            follower.is_numeric() && channel.is_numeric() && channel.index() != follower.index();
        node.ensure(
            is_usable,
            "only a number can follow, and only another number",
        )
        .map(|()| channel.index() as u8)
    };
    let of = number(table.require("channel")?)?;
    match (table.get("step"), table.get("limit")) {
        (Some(step), None) => Ok(Follows::Steps {
            of,
            size: step.number(1..=u16::MAX)?,
        }),
        (None, Some(limit)) => Ok(Follows::Approach {
            of,
            limit: number(limit)?,
        }),
        _ => Err(node.must_be("a channel with either a step or a limit")),
    }
}
