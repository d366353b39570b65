//! A channel of a model file: its name and role, and how it fits in with the stream's other
//! channels.

use super::node::{Checked, ModelFileProblem, Node, Table};
use super::{coding, names, place};
use crate::model::{Carrier, Channel, Place, Role};
use crate::text::{Quoted, listed, same_name};
use crate::usb::Direction;

#[rustfmt::skip]
pub(super) const KEYS: [&str; 15] = [
    "name", "role", "offset", "length", "byte_order", "mask", "function", "same_bits_as",
    "values", "transition", "max", "signed", "bcd", "blank", "follows",
];
/// The keys, besides those of a place, that a channel with a function cannot have.
const KEYS_WITHOUT_FUNCTION: [&str; 7] = [
    "same_bits_as",
    "values",
    "max",
    "signed",
    "bcd",
    "transition",
    "blank",
];

const INPUT_ROLES: [(&str, Role); 6] = [
    ("handle", Role::Handle),
    ("position", Role::Position),
    ("pedal", Role::Pedal),
    ("dpad", Role::Dpad),
    ("button", Role::Button),
    ("number", Role::Number),
];
const OUTPUT_ROLES: [(&str, Role); 6] = [
    ("lamp", Role::Lamp),
    ("motor", Role::Motor),
    ("gauge", Role::Gauge),
    ("speed", Role::Speed),
    ("speed_limit", Role::SpeedLimit),
    ("number", Role::Number),
];

/// The stream that a channel is in.
pub(super) struct Context {
    pub direction: Direction,
    pub carrier: Carrier,
    pub length: u16,
    pub takes_pairs: bool,
}

/// Reads a channel. Its `neighbours` are the stream's channels that have been read so far.
pub(super) fn read(
    table: Table<'_>,
    stream: &Context,
    neighbours: &[Channel],
    index: u8,
) -> Checked<Channel> {
    let name = names::CHANNEL.read(table.require("name")?)?;
    let roles = match stream.direction {
        Direction::Input => &INPUT_ROLES,
        Direction::Output => &OUTPUT_ROLES,
    };
    let role = table.require("role")?.choice(roles)?;
    let function = if stream.takes_pairs {
        Some(function(table, role, neighbours)?)
    } else {
        None
    };
    let place = if stream.takes_pairs {
        // A pair of a function byte and a status byte is read as its status byte alone.
        Place::byte(0)
    } else if let Some(twin) = table.get("same_bits_as") {
        twin.ensure(
            stream.direction == Direction::Input,
            "only inputs can share their bits",
        )?;
        table.refuse(&place::KEYS, "same_bits_as")?;
        table.refuse(&["function"], "same_bits_as")?;
        named(twin, neighbours)?.place
    } else {
        let place = place::read(table, stream.carrier, stream.length)?;
        refuse_overlap(table, name, place, neighbours)?;
        place
    };
    let is_number = matches!(role, Role::Number | Role::Position);
    table.whole.ensure(
        is_number || place.bytes().count() < 3,
        "only a number or a position can have three bytes",
    )?;
    let coding =
        coding::read(table, role, place.mask()).map_err(|problem| blame_mask(table, problem))?;
    Ok(Channel {
        name,
        index,
        direction: stream.direction,
        role,
        place,
        function,
        coding,
        follows: None,
    })
}

/// Reads a channel's function byte. Only a plain switch may have one, because other values could
/// not be told from a function when the two bytes come in either order.
fn function(table: Table<'_>, role: Role, neighbours: &[Channel]) -> Checked<u8> {
    table.refuse(&place::KEYS, "a function")?;
    table.refuse(&KEYS_WITHOUT_FUNCTION, "a function")?;
    let node = table.require("function")?;
    node.ensure(
        matches!(role, Role::Lamp | Role::Motor),
        "only a lamp or a motor can have a function",
    )?;
    let function = node.number(1..=0xff)? as u8;
    let is_free = neighbours
        .iter()
        .all(|other| other.function != Some(function));
    node.ensure(
        is_free,
        format_args!("function {function} is another channel's; give each its own"),
    )?;
    Ok(function)
}

fn refuse_overlap(table: Table<'_>, name: &str, place: Place, others: &[Channel]) -> Checked<()> {
    let Some(other) = others.iter().find(|other| other.place.overlaps(place)) else {
        return Ok(());
    };
    let blamed = table.get("mask").or(table.get("offset"));
    let problem = blamed.unwrap_or(table.whole).problem(format_args!(
        "{name} ({place}) overlaps {} ({}); give each its own bits, \
         or use same_bits_as for a second reading of an input",
        other.name(),
        other.place
    ));
    Err(blame_mask(table, problem))
}

/// A mask that was meant as hex is the real cause of the overlaps and misfits that follow from it.
fn blame_mask(channel: Table<'_>, consequence: ModelFileProblem) -> ModelFileProblem {
    channel
        .get("mask")
        .and_then(place::doubtful_mask)
        .unwrap_or(consequence)
}

/// The channel that a node refers to.
pub(super) fn named<'a>(node: Node<'_>, channels: &'a [Channel]) -> Checked<&'a Channel> {
    let name = node.text()?;
    if let Some(channel) = channels
        .iter()
        .find(|channel| same_name(channel.name(), name))
    {
        return Ok(channel);
    }
    let names = if channels.is_empty() {
        "none".to_owned()
    } else {
        listed(channels.iter().map(Channel::name), "or")
    };
    Err(node.spelling_problem(format_args!(
        "{} names no channel that can be used here; those are {names}",
        Quoted(name)
    )))
}
