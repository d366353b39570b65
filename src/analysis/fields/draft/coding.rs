//! Chooses a drafted channel's role, and the keys that say what its bits mean.
//!
//! Each `start_up` holds the values that the field had in the start-up reports that are decoded.

use super::keys::{DraftValue, literal, values_key};
use super::known_handles::names_of;
use super::names::Namer;
use crate::analysis::fields::declared_fields::hat_center;
use crate::analysis::fields::{Field, FieldKind};
use crate::model::{Channel, ControlKind, HAT_NAMES, HatCoding};

/// The largest values that the roles `gauge` and `speed` allow.
const MAX_GAUGE_LEDS: i32 = 32;
const MAX_SPEED: i32 = 999;
pub(super) const MOTOR_HINT: &str =
    "# If it drives a motor, make its role \"motor\", so that --no-rumble leaves it off.";

/// A channel's role, and the model file keys that say what its bits mean.
pub(super) struct DraftCoding {
    pub role: &'static str,
    pub keys: Vec<String>,
}

impl DraftCoding {
    /// A role that needs no further keys.
    fn plain(role: &'static str) -> Self {
        Self {
            role,
            keys: Vec::new(),
        }
    }

    fn with_values(role: &'static str, field: &Field, values: &[DraftValue]) -> Self {
        Self {
            role,
            keys: vec![values_key(field, values)],
        }
    }
}

/// Chooses an input's coding. Returns `None` if only a plain number can hold every value.
pub(super) fn of_input(field: &Field, start_up: &[u16]) -> Option<DraftCoding> {
    let declared = field.control.as_ref().map(|control| control.kind);
    match (&field.kind, declared) {
        (_, Some(ControlKind::Switch)) => Some(DraftCoding::plain("button")),
        (FieldKind::Hat { coding, .. }, _) => hat(field, *coding, start_up),
        (_, Some(ControlKind::Hat(coding))) => hat(field, coding, start_up),
        (FieldKind::Flag { rest }, _) => button_or_pedal(field, *rest, start_up),
        (FieldKind::Notches { values, transition }, _) => {
            let notches = values
                .iter()
                .enumerate()
                .map(|(notch, value)| DraftValue::new(*value, format!("notch {notch}")));
            Some(handle(field, notches.collect(), *transition, start_up))
        }
        (FieldKind::Bcd { blank, .. }, _) => {
            let is_covered = |value: &u16| *value == 0 || Some(*value) == *blank;
            let covers_start_up = start_up.iter().all(is_covered);
            covers_start_up.then(|| readout(field, "number", *blank))
        }
        _ => None,
    }
}

/// Chooses an output's coding. Returns `None` if the output is a plain number.
pub(super) fn of_output(field: &Field, namer: &Namer) -> Option<DraftCoding> {
    match &field.kind {
        FieldKind::Flag { .. } => Some(lamp(field)),
        FieldKind::Bcd { range, blank } => {
            let role = readout_role(*range.end(), namer);
            Some(readout(field, role, *blank))
        }
        FieldKind::Number(range) => {
            let counts_leds = *range.start() == 0 && *range.end() <= MAX_GAUGE_LEDS;
            let is_gauge = counts_leds && field.control.is_none();
            is_gauge.then(|| DraftCoding {
                role: "gauge",
                keys: vec![format!("max = {}", range.end())],
            })
        }
        _ => None,
    }
}

/// The coding of a built-in model's channel, for a field that has the same values.
pub(super) fn of_known(field: &Field, channel: &Channel, start_up: &[u16]) -> DraftCoding {
    if channel.is_numeric() {
        return DraftCoding::plain("position");
    }
    let notches = names_of(channel).iter().map(|named| DraftValue {
        first: named.first,
        last: named.last,
        name: named.name.to_owned(),
    });
    let transition = channel.coding.special.map(|(bits, _)| bits);
    handle(field, notches.collect(), transition, start_up)
}

pub(super) fn plain_number(field: &Field) -> DraftCoding {
    let mut coding = DraftCoding::plain("number");
    // One bit has no room for a sign, whatever range a descriptor declares for it.
    if field.is_signed() && field.place.mask().count_ones() > 1 {
        coding.keys.push("signed = true".to_owned());
    }
    coding
}

/// One bit is a button, and several bits that change together are a pedal.
fn button_or_pedal(field: &Field, rest: u16, start_up: &[u16]) -> Option<DraftCoding> {
    let mask = field.place.mask();
    let is_one_bit = mask.is_power_of_two();
    if is_one_bit && rest == 0 {
        return Some(DraftCoding::plain("button"));
    }
    let role = if is_one_bit { "button" } else { "pedal" };
    let values = [
        DraftValue::new(rest, "released"),
        DraftValue::new(rest ^ mask, "pressed"),
    ];
    let covers_start_up = start_up.iter().all(|value| [0, mask].contains(value));
    covers_start_up.then(|| DraftCoding::with_values(role, field, &values))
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
    let mut coding = DraftCoding::with_values("handle", field, &notches);
    if let Some(transition) = transition {
        let key = format!("transition = {}", literal(field, transition));
        coding.keys.push(key);
    }
    coding
}

/// Returns `None` if the hat has centre values on both sides of its directions, which one range
/// cannot hold.
fn hat(field: &Field, coding: HatCoding, start_up: &[u16]) -> Option<DraftCoding> {
    let mut directions: Vec<_> = coding
        .named_directions(field.place)
        .map(|(bits, name)| DraftValue::new(bits, name))
        .collect();
    let seen = [&field.values, start_up].concat();
    let is_direction = |value: u16| directions.iter().any(|direction| direction.covers(value));
    let has_only_directions = seen.iter().all(|value| is_direction(*value));

    let mut center = DraftValue::new(hat_center(coding, field.place, &seen), HAT_NAMES[0]);
    for value in seen.into_iter().filter(|value| !is_direction(*value)) {
        center.widen_to(value);
    }
    let fits_field = |direction: &DraftValue| direction.first <= field.place.mask();
    let overlaps_center = |direction: &DraftValue| center.covers(direction.first);
    if directions.iter().any(overlaps_center) || !directions.iter().all(fits_field) {
        // A hat whose bits are all directions has no centre.
        directions.retain(fits_field);
        return has_only_directions.then(|| DraftCoding::with_values("handle", field, &directions));
    }
    // The role `dpad` is for eight directions.
    let role = if directions.len() == 8 {
        "dpad"
    } else {
        "handle"
    };
    let mut values = vec![center];
    values.extend(directions);
    Some(DraftCoding::with_values(role, field, &values))
}

fn lamp(field: &Field) -> DraftCoding {
    let mask = field.place.mask();
    let mut coding = DraftCoding::plain("lamp");
    if !mask.is_power_of_two() {
        let values = [DraftValue::new(0, "off"), DraftValue::new(mask, "on")];
        coding.keys.push(values_key(field, &values));
    }
    coding.keys.push(MOTOR_HINT.to_owned());
    coding
}

/// The first readout is taken for the speed and the second for its limit, if their values allow it.
fn readout_role(highest: i32, namer: &Namer) -> &'static str {
    if highest > MAX_SPEED {
        "number"
    } else if !namer.has_given("readout_1") {
        "speed"
    } else if !namer.has_given("readout_2") {
        "speed_limit"
    } else {
        "number"
    }
}

fn readout(field: &Field, role: &'static str, blank: Option<u16>) -> DraftCoding {
    let mut keys = vec!["bcd = true".to_owned()];
    if let Some(blank) = blank {
        keys.push(format!("blank = {}", literal(field, blank)));
    }
    DraftCoding { role, keys }
}
