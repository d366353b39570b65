//! A channel of a model file: its name, its role, and where its bits are.

use super::coding::is_one_run;
use super::node::{Checked, ModelFileProblem, Node, Table};
use super::{coding, names};
use crate::model::{Carrier, Channel, Place, Role};
use crate::text::{Quoted, listed, same_name};
use crate::usb::Direction;

#[rustfmt::skip]
pub(super) const KEYS: [&str; 15] = [
    "name", "role", "offset", "length", "byte_order", "mask", "function", "same_bits_as",
    "values", "transition", "max", "signed", "bcd", "blank", "follows",
];
const PLACE_KEYS: [&str; 4] = ["offset", "length", "byte_order", "mask"];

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
pub(super) struct Context<'a> {
    pub direction: Direction,
    pub carrier: Carrier,
    pub length: u16,
    pub takes_pairs: bool,
    /// The stream's channels that have been read so far.
    pub neighbours: &'a [Channel],
}

pub(super) fn read(table: Table<'_>, stream: &Context<'_>, index: u8) -> Checked<Channel> {
    let (name, direction) = (
        names::CHANNEL.read(table.require("name")?)?,
        stream.direction,
    );
    let role = table
        .require("role")?
        .choice(if direction == Direction::Input {
            &INPUT_ROLES
        } else {
            &OUTPUT_ROLES
        })?;
    let function = stream
        .takes_pairs
        .then(|| function(table, role, stream.neighbours))
        .transpose()?;
    let place = if function.is_some() {
        Place::byte(0)
    } else if let Some(twin) = table.get("same_bits_as") {
        twin.ensure(
            direction == Direction::Input,
            "only inputs can share their bits",
        )?;
        table.refuse(&[&PLACE_KEYS[..], &["function"]].concat(), "same_bits_as")?;
        named(twin, stream.neighbours)?.place
    } else {
        let place = place(table, stream)?;
        let blamed = ["mask", "offset"]
            .into_iter()
            .find_map(|key| table.get(key));
        refuse_overlap(
            blamed.unwrap_or(table.whole),
            name,
            place,
            stream.neighbours,
        )
        .map_err(|problem| blame_mask(table, problem))?;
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
        direction,
        role,
        place,
        function,
        coding,
        follows: None,
    })
}

/// Reads a channel's function byte. Only a plain switch may have one, because other values could not
/// be told from a function when the two bytes come in either order.
fn function(table: Table<'_>, role: Role, neighbours: &[Channel]) -> Checked<u8> {
    table.refuse(
        &[
            &PLACE_KEYS[..],
            &[
                "same_bits_as",
                "values",
                "max",
                "signed",
                "bcd",
                "transition",
                "blank",
            ],
        ]
        .concat(),
        "a function",
    )?;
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
    )
    .map(|()| function)
}

fn place(table: Table<'_>, stream: &Context<'_>) -> Checked<Place> {
    table.refuse(&["function"], "channels that have an offset")?;
    let (node, length) = (
        table.require("offset")?,
        table.optional("length", |node| node.number(1..=3))?,
    );
    let whole = if node.as_text().is_some() {
        node.ensure(
            matches!(stream.carrier, Carrier::Request(_)),
            "on an endpoint, an offset is a number, without quotes",
        )?;
        table.refuse(
            &["length", "byte_order"],
            "wValue or wIndex; a mask picks their bits",
        )?;
        node.choice(&[("value", Place::VALUE), ("index", Place::INDEX)])?
    } else if length == Some(3) {
        return three_bytes(table, offset(node, 3, stream.length)?);
    } else if length == Some(2) {
        let is_big = table.optional("byte_order", |node| {
            node.choice(&[("little", false), ("big", true)])
        })?;
        let offset = offset(node, 2, stream.length)?;
        if is_big == Some(true) {
            Place::big_endian(offset)
        } else {
            Place::little_endian(offset)
        }
    } else {
        table.refuse(&["byte_order"], "a single byte; add length = 2")?;
        Place::byte(offset(node, 1, stream.length)?)
    };
    Ok(whole.masked(
        table
            .optional("mask", |node| node.number(1..=whole.mask()))?
            .unwrap_or(u16::MAX),
    ))
}

/// A little-endian number of up to 16 bits that starts within one byte and ends within the third.
fn three_bytes(table: Table<'_>, offset: u8) -> Checked<Place> {
    table.refuse(
        &["byte_order", "values", "transition", "bcd", "blank"],
        "length = 3, which is for a plain number",
    )?;
    let blamed = table.get("mask").map_or(table.require("length"), Ok)?;
    let place = |mask: u32| {
        Place::bits(
            8 * u32::from(offset) + mask.trailing_zeros(),
            mask.count_ones(),
        )
    };
    let is_right = |mask: &u32| {
        (1..=u16::BITS).contains(&mask.count_ones())
            && *mask > 0xffff
            && place(*mask).stored_mask() == *mask
    };
    blamed.as_wide_number().filter(is_right).map(place).ok_or_else(|| {
        blamed.problem("length = 3 needs a mask of at most 16 bits in a row that reach into all three bytes, such as 0x0ffff0")
    })
}

/// Warns of a decimal mask that looks like hex without its `0x`: as it stands its bits are scattered,
/// but as hex they would be next to each other.
pub(super) fn doubtful_mask(node: Node<'_>) -> Option<ModelFileProblem> {
    let (mask, as_hex) = (node.as_number()?, node.digits_read_as_hex()?);
    (!is_one_run(mask) && is_one_run(as_hex)).then(|| {
        node.problem(format_args!(
            "mask = {mask} is decimal, which is {mask:#04x}; for hex, write {as_hex:#04x}"
        ))
    })
}

/// A mask that was meant as hex is the real cause of the overlaps and misfits that follow from it.
fn blame_mask(channel: Table<'_>, consequence: ModelFileProblem) -> ModelFileProblem {
    channel
        .get("mask")
        .and_then(doubtful_mask)
        .unwrap_or(consequence)
}

/// Reads an offset, and checks that `bytes` bytes from there fit in a payload of `length` bytes.
pub(super) fn offset(node: Node<'_>, bytes: u16, length: u16) -> Checked<u8> {
    let Some(last) = length.checked_sub(bytes) else {
        return Err(node.problem(format_args!(
            "any offset is past the end, since the payload's length is {length}"
        )));
    };
    let offset = node.number_that(|_| true, format_args!("a whole number from 0 to {last}"))?;
    node.ensure(
        offset <= last,
        format_args!(
            "offset {offset} reaches past the end of a payload of {length} bytes; it can be 0 to {last}"
        ),
    )?;
    Ok(offset as u8)
}

fn refuse_overlap(node: Node<'_>, name: &str, place: Place, others: &[Channel]) -> Checked<()> {
    match others.iter().find(|other| other.place.overlaps(place)) {
        Some(other) => Err(node.problem(format_args!(
            "{name} ({place}) overlaps {} ({}); give each its own bits, or use same_bits_as for a second reading of an input",
            other.name(),
            other.place
        ))),
        None => Ok(()),
    }
}

/// The channel that a node refers to.
pub(super) fn named<'a>(node: Node<'_>, channels: &'a [Channel]) -> Checked<&'a Channel> {
    let name = node.text()?;
    channels
        .iter()
        .find(|channel| same_name(channel.name(), name))
        .ok_or_else(|| {
            let names = if channels.is_empty() {
                "none".to_owned()
            } else {
                listed(channels.iter().map(Channel::name), "or")
            };
            node.spelling_problem(format_args!(
                "{} names no channel that can be used here; those are {names}",
                Quoted(name)
            ))
        })
}
