//! Where the bits of a model file's channel are.

use super::coding::is_one_run;
use super::node::{Checked, ModelFileProblem, Node, Table};
use crate::model::{Carrier, Place};

pub(super) const KEYS: [&str; 4] = ["offset", "length", "byte_order", "mask"];

#[derive(Clone, Copy)]
enum ByteOrder {
    Little,
    Big,
}

const BYTE_ORDERS: [(&str, ByteOrder); 2] =
    [("little", ByteOrder::Little), ("big", ByteOrder::Big)];

pub(super) fn read(channel: Table<'_>, carrier: Carrier, payload_length: u16) -> Checked<Place> {
    channel.refuse(&["function"], "channels that have an offset")?;
    let offset_node = channel.require("offset")?;
    let length = channel.optional_number("length", 1..=3)?;
    let unmasked = match length {
        _ if offset_node.as_text().is_some() => setup_field(channel, offset_node, carrier)?,
        Some(3) => return three_bytes(channel, offset(offset_node, 3, payload_length)?),
        Some(2) => two_bytes(channel, offset_node, payload_length)?,
        _ => {
            channel.refuse(&["byte_order"], "a single byte; add length = 2")?;
            Place::byte(offset(offset_node, 1, payload_length)?)
        }
    };
    let mask = channel.optional_number("mask", 1..=unmasked.mask())?;
    Ok(unmasked.masked(mask.unwrap_or(u16::MAX)))
}

/// The `wValue` or `wIndex` that an offset in quotes names.
fn setup_field(channel: Table<'_>, offset_node: Node<'_>, carrier: Carrier) -> Checked<Place> {
    offset_node.ensure(
        matches!(carrier, Carrier::Request(_)),
        "on an endpoint, an offset is a number, without quotes",
    )?;
    channel.refuse(
        &["length", "byte_order"],
        "wValue or wIndex; a mask picks their bits",
    )?;
    offset_node.choice(&[("value", Place::VALUE), ("index", Place::INDEX)])
}

fn two_bytes(channel: Table<'_>, offset_node: Node<'_>, payload_length: u16) -> Checked<Place> {
    let byte_order = channel.optional("byte_order", |node| node.choice(&BYTE_ORDERS))?;
    let offset = offset(offset_node, 2, payload_length)?;
    match byte_order {
        Some(ByteOrder::Big) => Ok(Place::big_endian(offset)),
        Some(ByteOrder::Little) | None => Ok(Place::little_endian(offset)),
    }
}

/// A little-endian number of up to 16 bits that starts within one byte and ends within the third.
fn three_bytes(channel: Table<'_>, offset: u8) -> Checked<Place> {
    channel.refuse(
        &["byte_order", "values", "transition", "bcd", "blank"],
        "length = 3, which is for a plain number",
    )?;
    // Without a mask, the problem is reported at the length, whose 3 is no valid mask.
    let node = match channel.get("mask") {
        Some(mask) => mask,
        None => channel.require("length")?,
    };
    let place = node
        .as_wide_number()
        .and_then(|mask| place_in_three_bytes(offset, mask));
    place.ok_or_else(|| {
        node.problem(
            "length = 3 needs a mask of at most 16 bits in a row that reach into all three bytes, \
             such as 0x0ffff0",
        )
    })
}

/// The place of a mask, if the mask is at most 16 bits in a row that reach into all three bytes.
fn place_in_three_bytes(offset: u8, mask: u32) -> Option<Place> {
    if mask <= 0xffff || mask.count_ones() > u16::BITS {
        return None;
    }
    let first_bit = 8 * u32::from(offset) + mask.trailing_zeros();
    let place = Place::bits(first_bit, mask.count_ones());
    (place.stored_mask() == mask).then_some(place)
}

/// Reads an offset, and checks that `bytes` bytes from there fit in a payload of `length` bytes.
pub(super) fn offset(node: Node<'_>, bytes: u16, length: u16) -> Checked<u8> {
    let Some(last) = length.checked_sub(bytes) else {
        return Err(node.problem(format_args!(
            "any offset is past the end, since the payload's length is {length}"
        )));
    };
    // Any number passes here, because one that is too high has its own message below.
    let offset = node.number_that(|_| true, format_args!("a whole number from 0 to {last}"))?;
    if offset > last {
        return Err(node.problem(format_args!(
            "offset {offset} reaches past the end of a payload of {length} bytes; \
             it can be 0 to {last}"
        )));
    }
    Ok(offset as u8)
}

/// Warns of a decimal mask that looks like hex without its `0x`: as it stands its bits are
/// scattered, but as hex they would be next to each other.
pub(super) fn doubtful_mask(node: Node<'_>) -> Option<ModelFileProblem> {
    let mask = node.as_number()?;
    let as_hex = node.digits_read_as_hex()?;
    if is_one_run(mask) || !is_one_run(as_hex) {
        return None;
    }
    Some(node.problem(format_args!(
        "mask = {mask} is decimal, which is {mask:#04x}; for hex, write {as_hex:#04x}"
    )))
}
