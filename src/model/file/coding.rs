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
        Role::Motor => table.get("max").is_some(),
        Role::Position | Role::Gauge | Role::Speed | Role::SpeedLimit | Role::Number => true,
    };
    if !matches!(role, Role::Number | Role::Position) {
        table.refuse(
            &["signed"],
            "this role; only a number or a position can be signed",
        )?;
    }
    let (values, key, level) = if is_numeric {
        table.refuse(
            &["values", "transition"],
            "a role that is a number; a handle or a lamp has named values",
        )?;
        (numbers(table, role, mask)?, "blank", Level::Blank)
    } else {
        table.refuse(
            &["max", "bcd", "blank"],
            "a role that has named values; the role \"number\" has them",
        )?;
        (
            Notation::Names(named(table, role, mask)?.leak()),
            "transition",
            Level::Transition,
        )
    };
    let special = table.optional(key, |node| {
        let raw = bits(node, mask)?;
        let is_free = Coding::new(values, None, mask).level(raw) == Level::Unknown;
        node.ensure(
            is_free,
            format_args!("{raw:#04x} is a value already, so it cannot be the {key} too"),
        )?;
        Ok((raw, level))
    })?;
    Ok(Coding::new(values, special, mask))
}

fn numbers(table: Table<'_>, role: Role, mask: u16) -> Checked<Notation> {
    let all_ones = mask >> mask.trailing_zeros();
    let blamed = table.get("mask").unwrap_or(table.whole);
    blamed.ensure(
        is_one_run(mask),
        "a number's mask must be one run of bits, such as 0x3c",
    )?;
    if table.optional("signed", Node::flag)? == Some(true) {
        table.refuse(&["bcd", "follows"], "signed")?;
        blamed.ensure(all_ones > 1, "a signed number needs at least two bits")?;
        let limit = table.optional("max", |node| node.number(1..=all_ones / 2))?;
        return Ok(Notation::signed(mask, limit.map(u16::cast_signed)));
    }
    let is_bcd = table.optional("bcd", Node::flag)?.unwrap_or(false);
    let nines = [0, 4, 8, 12].iter().fold(0, |bits, shift| {
        bits | (all_ones >> shift & 0xf).min(9) << shift
    });
    let room = if is_bcd {
        from_bcd(nines).unwrap_or(1)
    } else {
        all_ones
    };
    let most = match role {
        Role::Gauge => room.min(MAX_GAUGE_LEDS),
        Role::Speed | Role::SpeedLimit => room.min(MAX_SPEED),
        _ => room,
    };
    let top = table
        .optional("max", |node| node.number(1..=most))?
        .unwrap_or(most);
    Ok(if is_bcd {
        Notation::Bcd(top)
    } else {
        Notation::Binary(top)
    })
}

/// Whether the set bits of a mask are all next to each other.
pub(super) fn is_one_run(mask: u16) -> bool {
    mask.leading_zeros() + mask.count_ones() + mask.trailing_zeros() == u16::BITS
}

fn named(table: Table<'_>, role: Role, mask: u16) -> Checked<Vec<Named>> {
    let usual = match role {
        Role::Button | Role::Pedal => Some(["released", "pressed"]),
        Role::Lamp | Role::Motor => Some(["off", "on"]),
        _ => None,
    };
    if let (None, Some(names)) = (table.get("values"), usual) {
        return Ok(Named::switch(names, mask));
    }
    let list = table.require("values")?;
    let mut values: Vec<Named> = Vec::new();
    for node in list.list()?.into_iter().take(MAX_VALUES + 1) {
        let value = one_value(node, mask)?;
        if let Some(other) = values
            .iter()
            .find(|other| other.first <= value.last && value.first <= other.last)
        {
            return Err(node.problem(format_args!(
                "{} overlaps {}; give each value its own bits",
                value.name, other.name
            )));
        }
        let is_new = !values.iter().any(|other| same_name(other.name, value.name));
        node.ensure(
            is_new,
            format_args!(
                "two values are named {}; give each its own name",
                value.name
            ),
        )?;
        values.push(value);
    }
    let (is_right, rule) = match role {
        Role::Button | Role::Pedal => (
            values.len() == 2,
            "two values: released, then pressed".to_owned(),
        ),
        Role::Dpad => (
            values.len() == 9,
            "nine values: the centre, then up and on clockwise".to_owned(),
        ),
        _ => (
            (2..=MAX_VALUES).contains(&values.len()),
            format!("2 to {MAX_VALUES} values"),
        ),
    };
    list.ensure(is_right, format_args!("this role takes {rule}"))
        .map(|()| values)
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
    let (first, last) = (bits(first, mask)?, bits(last, mask)?);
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
