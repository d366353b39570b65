//! Writes a field as a channel of a drafted model file.

use super::known_handles::{KnownHandle, names_of};
use super::names::Namer;
use crate::analysis::fields::declared::hat_center;
use crate::analysis::fields::{Field, FieldKind, wording};
use crate::model::{
    Channel, ControlKind, HAT_NAMES, HatCoding, MAX_PAYLOAD_BYTES, Payload, is_simulation_control,
};
use crate::text::joined;
use crate::usb::Direction;

/// The largest values that the roles `gauge` and `speed` allow.
const MAX_GAUGE_LEDS: i32 = 32;
const MAX_SPEED: i32 = 999;
const VALUES_PER_LINE: usize = 5;
const MOTOR_HINT: &str =
    "# If it drives a motor, make its role \"motor\", so that --no-rumble leaves it off.";

pub(super) struct DraftChannel {
    pub name: String,
    /// The channel's section of the file. For an analogue handle, it includes further channels that read the
    /// same bits.
    pub text: String,
}

/// A channel's role, and the model file keys that say what its bits mean.
struct DraftCoding {
    role: &'static str,
    keys: Vec<String>,
}

/// One item of the key `values`.
struct DraftValue {
    first: u16,
    last: u16,
    name: String,
}

/// The channel for an output that is switched by a function byte.
pub(super) fn switch(function: u16, namer: &mut Namer) -> String {
    let head = head(Direction::Output, &namer.numbered("lamp"), "lamp");
    format!("\n{head}\nfunction = {function}\n{MOTOR_HINT}")
}

impl DraftChannel {
    /// Drafts a channel that can also decode the `start_up` reports.
    pub fn new(
        field: &Field,
        known: Option<KnownHandle>,
        direction: Direction,
        start_up: &[&Payload],
        namer: &mut Namer,
    ) -> Self {
        let start_up: Vec<_> = start_up
            .iter()
            .map(|report| field.place.read(report))
            .collect();
        let comment = format!(
            "\n# {}, {}: {}",
            wording::place(field),
            field.kind.name(),
            wording::describe(field)
        );
        if let Some(known) = known {
            return Self::known(field, &known, &start_up, comment, namer);
        }
        let coding = match direction {
            Direction::Input => input_coding(field, &start_up),
            Direction::Output => output_coding(field, namer),
        };
        let DraftCoding { role, keys } = coding.unwrap_or_else(|| plain_number(field));
        let name = match (field.usage(), &field.kind) {
            (Some(usage), _) => namer.exact(usage),
            (_, FieldKind::Counter) => namer.numbered("counter"),
            (_, FieldKind::Bcd { .. }) => namer.numbered("readout"),
            (_, FieldKind::Other(_) | FieldKind::Noise(_)) => namer.numbered("bits"),
            _ => namer.numbered(if field.is_filler() { "bits" } else { role }),
        };
        let lines = [comment, head(direction, &name, role)]
            .into_iter()
            .chain(place_keys(field))
            .chain(keys);
        Self {
            text: joined(lines, "\n"),
            name,
        }
    }

    /// Takes the names and the whole table of a built-in model's handle. A Simulation Control keeps its name.
    fn known(
        field: &Field,
        known: &KnownHandle,
        start_up: &[u16],
        comment: String,
        namer: &mut Namer,
    ) -> Self {
        let mut declared = field.usage().filter(|usage| is_simulation_control(usage));
        let names: Vec<_> = known
            .channels
            .iter()
            .map(|own| namer.exact(declared.take().unwrap_or(own.name())))
            .collect();
        let mut lines = vec![
            comment,
            format!(
                "# These are values of the {}'s {}.",
                known.model,
                known.channels[0].name()
            ),
        ];
        for (index, (channel, name)) in known.channels.iter().zip(&names).enumerate() {
            let DraftCoding { role, keys } = known_coding(field, channel, start_up);
            if index == 0 {
                lines.push(head(Direction::Input, name, role));
                lines.extend(place_keys(field));
            } else {
                lines.push(format!(
                    "\n{}\nsame_bits_as = \"{}\"",
                    head(Direction::Input, name, role),
                    names[0]
                ));
            }
            lines.extend(keys);
        }
        Self {
            name: names[0].clone(),
            text: lines.join("\n"),
        }
    }
}

impl DraftValue {
    fn new(bits: u16, name: impl Into<String>) -> Self {
        Self {
            first: bits,
            last: bits,
            name: name.into(),
        }
    }

    fn covers(&self, bits: u16) -> bool {
        (self.first..=self.last).contains(&bits)
    }
}

fn head(direction: Direction, name: &str, role: &str) -> String {
    format!(
        "[[{}.channel]]\nname = \"{name}\"\nrole = \"{role}\"",
        direction.name()
    )
}

/// Chooses an input's coding. Returns `None` if only a plain number can hold every value.
fn input_coding(field: &Field, start_up: &[u16]) -> Option<DraftCoding> {
    let (mask, declared) = (
        field.place.mask(),
        field.control.as_ref().map(|control| control.kind),
    );
    let button = || DraftCoding {
        role: "button",
        keys: Vec::new(),
    };
    match (&field.kind, declared) {
        (_, Some(ControlKind::Switch)) => Some(button()),
        (FieldKind::Hat { coding, .. }, _) => hat(field, *coding, start_up),
        (_, Some(ControlKind::Hat(coding))) => hat(field, coding, start_up),
        (FieldKind::Flag { rest: 0 }, _) if mask.is_power_of_two() => Some(button()),
        (FieldKind::Flag { rest }, _) => {
            let role = if mask.is_power_of_two() {
                "button"
            } else {
                "pedal"
            };
            let values = [
                DraftValue::new(*rest, "released"),
                DraftValue::new(rest ^ mask, "pressed"),
            ];
            let covers_start_up = start_up.iter().all(|value| [0, mask].contains(value));
            covers_start_up.then(|| DraftCoding {
                role,
                keys: vec![values_key(field, &values)],
            })
        }
        (FieldKind::Notches { values, transition }, _) => {
            let notches = values
                .iter()
                .zip(0..)
                .map(|(value, notch)| DraftValue::new(*value, format!("notch {notch}")));
            Some(handle(field, notches.collect(), *transition, start_up))
        }
        (FieldKind::Bcd { blank, .. }, _) => {
            let covers_start_up = start_up
                .iter()
                .all(|value| *value == 0 || Some(*value) == *blank);
            covers_start_up.then(|| readout(field, "number", *blank))
        }
        _ => None,
    }
}

fn known_coding(field: &Field, channel: &Channel, start_up: &[u16]) -> DraftCoding {
    if channel.is_numeric() {
        return DraftCoding {
            role: "position",
            keys: Vec::new(),
        };
    }
    let notches = names_of(channel).iter().map(|own| DraftValue {
        first: own.first,
        last: own.last,
        name: own.name.to_owned(),
    });
    handle(
        field,
        notches.collect(),
        channel.coding.special.map(|(bits, _)| bits),
        start_up,
    )
}

fn handle(
    field: &Field,
    mut notches: Vec<DraftValue>,
    transition: Option<u16>,
    start_up: &[u16],
) -> DraftCoding {
    for value in start_up {
        if Some(*value) != transition && !notches.iter().any(|notch| notch.covers(*value)) {
            notches.push(DraftValue::new(*value, format!("start-up {value:02x}")));
        }
    }
    let transition = transition.map(|value| format!("transition = {}", literal(field, value)));
    DraftCoding {
        role: "handle",
        keys: [values_key(field, &notches)]
            .into_iter()
            .chain(transition)
            .collect(),
    }
}

/// `None` if the hat has centre values on both sides of its directions, which one range cannot hold.
fn hat(field: &Field, coding: HatCoding, start_up: &[u16]) -> Option<DraftCoding> {
    let directions: Vec<_> = coding
        .named_directions(field.place)
        .map(|(bits, name)| DraftValue::new(bits, name))
        .collect();
    let seen = [&field.values, start_up].concat();
    let centers = seen
        .iter()
        .copied()
        .filter(|value| !directions.iter().any(|direction| direction.covers(*value)));
    let usual = hat_center(coding, field.place, &seen);
    let (first, last) = centers.fold((usual, usual), |(first, last), value| {
        (first.min(value), last.max(value))
    });
    let center = DraftValue {
        first,
        last,
        name: HAT_NAMES[0].to_owned(),
    };
    if directions
        .iter()
        .any(|direction| center.covers(direction.first) || direction.first > field.place.mask())
    {
        // A hat whose bits are all directions has no centre.
        let has_only_directions = seen
            .iter()
            .all(|value| directions.iter().any(|direction| direction.covers(*value)));
        let directions = directions
            .into_iter()
            .filter(|direction| direction.first <= field.place.mask());
        return has_only_directions.then(|| handle(field, directions.collect(), None, &[]));
    }
    // The role `dpad` is for eight directions.
    let role = if directions.len() == 8 {
        "dpad"
    } else {
        "handle"
    };
    let values: Vec<_> = [center].into_iter().chain(directions).collect();
    Some(DraftCoding {
        role,
        keys: vec![values_key(field, &values)],
    })
}

fn output_coding(field: &Field, namer: &Namer) -> Option<DraftCoding> {
    match &field.kind {
        FieldKind::Flag { .. } => {
            let values = [
                DraftValue::new(0, "off"),
                DraftValue::new(field.place.mask(), "on"),
            ];
            let values =
                (!field.place.mask().is_power_of_two()).then(|| values_key(field, &values));
            Some(DraftCoding {
                role: "lamp",
                keys: values.into_iter().chain([MOTOR_HINT.to_owned()]).collect(),
            })
        }
        FieldKind::Bcd { range, blank } => {
            let roles = [("readout_1", "speed"), ("readout_2", "speed_limit")];
            let free = roles
                .into_iter()
                .find(|(name, _)| !namer.has_given(name) && *range.end() <= MAX_SPEED);
            Some(readout(
                field,
                free.map_or("number", |(_, role)| role),
                *blank,
            ))
        }
        FieldKind::Number(range)
            if *range.start() == 0 && *range.end() <= MAX_GAUGE_LEDS && field.control.is_none() =>
        {
            Some(DraftCoding {
                role: "gauge",
                keys: vec![format!("max = {}", range.end())],
            })
        }
        _ => None,
    }
}

fn readout(field: &Field, role: &'static str, blank: Option<u16>) -> DraftCoding {
    let blank = blank.map(|value| format!("blank = {}", literal(field, value)));
    DraftCoding {
        role,
        keys: ["bcd = true".to_owned()].into_iter().chain(blank).collect(),
    }
}

fn plain_number(field: &Field) -> DraftCoding {
    // One bit has no room for a sign, whatever range a descriptor declares for it.
    let is_signed = field.is_signed() && field.place.mask().count_ones() > 1;
    DraftCoding {
        role: "number",
        keys: is_signed
            .then(|| "signed = true".to_owned())
            .into_iter()
            .collect(),
    }
}

fn place_keys(field: &Field) -> Vec<String> {
    let (place, offset, length) = (field.place, field.offset(), field.place.bytes().count());
    let (mut keys, is_whole) = match offset.checked_sub(MAX_PAYLOAD_BYTES) {
        Some(offset) => (
            vec![format!("offset = \"{}\"", ["value", "index"][offset / 2])],
            place.mask() == 0xffff,
        ),
        None if length > 1 => (
            vec![format!("offset = {offset}\nlength = {length}")],
            place.stored_mask() == 0xffff,
        ),
        None => (vec![format!("offset = {offset}")], place.mask() == 0xff),
    };
    if place.is_big_endian() {
        keys.push("byte_order = \"big\"".to_owned());
    }
    if length > 2 {
        keys.push(format!("mask = {:#08x}", place.stored_mask()));
    } else if !is_whole {
        keys.push(format!("mask = {}", literal(field, place.mask())));
    }
    keys
}

fn values_key(field: &Field, values: &[DraftValue]) -> String {
    let item = |DraftValue { first, last, name }: &DraftValue| {
        let last = if first == last {
            String::new()
        } else {
            format!("{}, ", literal(field, *last))
        };
        format!("[{}, {last}\"{name}\"]", literal(field, *first))
    };
    let line = |values: &[DraftValue]| joined(values.iter().map(item), ", ");
    if values.len() <= VALUES_PER_LINE {
        return format!("values = [{}]", line(values));
    }
    format!(
        "values = [\n    {},\n]",
        joined(values.chunks(VALUES_PER_LINE).map(line), ",\n    ")
    )
}

/// Formats bits as hex. A model file reads `wValue` and `wIndex` as whole words, so the bits of their high
/// bytes are shifted up.
fn literal(field: &Field, bits: u16) -> String {
    let is_high_byte = field.place.is_in_setup() && field.offset() % 2 == 1;
    match if is_high_byte { bits << 8 } else { bits } {
        bits @ ..=0xff => format!("{bits:#04x}"),
        bits => format!("{bits:#06x}"),
    }
}
