//! What the bits of a model file's channel mean.

use super::names;
use super::node::{Checked, Node, Table};
use crate::model::coding::from_bcd;
use crate::model::{Coding, Level, Named, Notation, Role};
use crate::text::same_name;

const MAX_VALUES: usize = 256;
/// The browser's cab has room to draw this many LEDs, and three digits of speed.
const MAX_GAUGE_LEDS: u16 = 32;
const MAX_SPEED: u16 = 999;

pub(super) fn read(table: Table<'_>, role: Role, mask: u16) -> Checked<Coding> {
    let is_numeric = match role {
        Role::Handle | Role::Pedal | Role::Dpad | Role::Button | Role::Lamp => false,
        Role::Motor => table.has("max"),
        Role::Position | Role::Gauge | Role::Speed | Role::SpeedLimit | Role::Number => true,
    };
    if !matches!(role, Role::Number | Role::Position) {
        table.refuse(
            &["signed"],
            "this role; only a number or a position can be signed",
        )?;
    }
    if is_numeric {
        table.refuse(
            &["values", "transition"],
            "a role that is a number; a handle or a lamp has named values",
        )?;
        let notation = numbers(table, role, mask)?;
        let blank = special_bits(table, "blank", notation, mask)?;
        let special = blank.map(|bits| (bits, Level::Blank));
        Ok(Coding::new(notation, special, mask))
    } else {
        table.refuse(
            &["max", "bcd", "blank"],
            "a role that has named values; the role \"number\" has them",
        )?;
        let notation = Notation::Names(named(table, role, mask)?.leak());
        let transition = special_bits(table, "transition", notation, mask)?;
        let special = transition.map(|bits| (bits, Level::Transition));
        Ok(Coding::new(notation, special, mask))
    }
}

/// Reads the bits of a `blank` or a `transition`, which must not stand for a value too.
fn special_bits(
    table: Table<'_>,
    key: &str,
    notation: Notation,
    mask: u16,
) -> Checked<Option<u16>> {
    let Some(node) = table.get(key) else {
        return Ok(None);
    };
    let raw = bits(node, mask)?;
    let is_free = Coding::new(notation, None, mask).level(raw) == Level::Unknown;
    node.ensure(
        is_free,
        format_args!("{raw:#04x} is a value already, so it cannot be the {key} too"),
    )?;
    Ok(Some(raw))
}

fn numbers(table: Table<'_>, role: Role, mask: u16) -> Checked<Notation> {
    let all_ones = mask >> mask.trailing_zeros();
    let blamed = table.get("mask").unwrap_or(table.whole);
    blamed.ensure(
        is_one_run(mask),
        "a number's mask must be one run of bits, such as 0x3c",
    )?;
    if table.flag("signed")? {
        table.refuse(&["bcd", "follows"], "signed")?;
        blamed.ensure(all_ones > 1, "a signed number needs at least two bits")?;
        let limit = table.optional_number("max", 1..=all_ones / 2)?;
        return Ok(Notation::signed(mask, limit.map(u16::cast_signed)));
    }
    let is_bcd = table.flag("bcd")?;
    let highest_storable = if is_bcd {
        highest_bcd(all_ones)
    } else {
        all_ones
    };
    let highest_allowed = match role {
        Role::Gauge => highest_storable.min(MAX_GAUGE_LEDS),
        Role::Speed | Role::SpeedLimit => highest_storable.min(MAX_SPEED),
        _ => highest_storable,
    };
    let max = table.optional_number("max", 1..=highest_allowed)?;
    let top = max.unwrap_or(highest_allowed);
    if is_bcd {
        Ok(Notation::Bcd(top))
    } else {
        Ok(Notation::Binary(top))
    }
}

/// The highest number that these bits can hold with a decimal digit in each nibble.
fn highest_bcd(all_ones: u16) -> u16 {
    let mut bits = 0;
    for shift in [0, 4, 8, 12] {
        let nibble = (all_ones >> shift) & 0xf;
        bits |= nibble.min(9) << shift;
    }
    from_bcd(bits).unwrap_or(1)
}

/// Whether the set bits of a mask are all next to each other.
pub(super) fn is_one_run(mask: u16) -> bool {
    mask.leading_zeros() + mask.count_ones() + mask.trailing_zeros() == u16::BITS
}

fn named(table: Table<'_>, role: Role, mask: u16) -> Checked<Vec<Named>> {
    if !table.has("values") {
        match role {
            Role::Button | Role::Pedal => return Ok(Named::switch(["released", "pressed"], mask)),
            Role::Lamp | Role::Motor => return Ok(Named::switch(["off", "on"], mask)),
            _ => {}
        }
    }
    let list = table.require("values")?;
    let mut values = Vec::new();
    for node in list.list()?.into_iter().take(MAX_VALUES + 1) {
        let value = one_value(node, mask)?;
        refuse_repeat(node, value, &values)?;
        values.push(value);
    }
    check_count(list, role, values.len())?;
    Ok(values)
}

/// Fails if a value has the bits or the name of an earlier one.
fn refuse_repeat(node: Node<'_>, value: Named, earlier: &[Named]) -> Checked<()> {
    let name = value.name;
    let overlaps = |other: &&Named| other.first <= value.last && value.first <= other.last;
    if let Some(other) = earlier.iter().find(overlaps) {
        return Err(node.problem(format_args!(
            "{name} overlaps {}; give each value its own bits",
            other.name
        )));
    }
    let is_taken = earlier.iter().any(|other| same_name(other.name, name));
    node.ensure(
        !is_taken,
        format_args!("two values are named {name}; give each its own name"),
    )
}

/// Fails unless a channel of this role can have this many values.
fn check_count(list: Node<'_>, role: Role, count: usize) -> Checked<()> {
    match role {
        Role::Button | Role::Pedal => list.ensure(
            count == 2,
            "this role takes two values: released, then pressed",
        ),
        Role::Dpad => list.ensure(
            count == 9,
            "this role takes nine values: the centre, then up and on clockwise",
        ),
        _ => list.ensure(
            (2..=MAX_VALUES).contains(&count),
            format_args!("this role takes 2 to {MAX_VALUES} values"),
        ),
    }
}

fn one_value(node: Node<'_>, mask: u16) -> Checked<Named> {
    let (first, last, name) = match node.list().unwrap_or_default()[..] {
        [only, name] => (only, only, name),
        [first, last, name] => (first, last, name),
        _ => {
            return Err(node.problem(
                "each value is [bits, \"name\"], or [first, last, \"name\"] for a range",
            ));
        }
    };
    let first = bits(first, mask)?;
    let last = bits(last, mask)?;
    node.ensure(
        first <= last,
        "a range goes from its lower bits to its higher; swap them",
    )?;
    Ok(Named {
        first,
        last,
        name: names::VALUE.read(name)?,
    })
}

fn bits(node: Node<'_>, mask: u16) -> Checked<u16> {
    node.called("a value's bits").number_that(
        |raw| raw & !mask == 0,
        format_args!("a number within the mask {mask:#04x}, unshifted"),
    )
}
