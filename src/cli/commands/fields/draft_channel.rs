//! A field as a channel of a drafted model file.

use super::text;
use crate::analysis::{Field, FieldKind};
use crate::model::{Direction, MAX_PAYLOAD_BYTES, Payload};
use crate::text::joined;

const HAT_DIRECTIONS: [&str; 8] =
    ["up", "up-right", "right", "down-right", "down", "down-left", "left", "up-left"];
/// The most that the roles `gauge` and `speed` take.
const MAX_GAUGE_LEDS: i32 = 32;
const MAX_SPEED: i32 = 999;
const VALUES_PER_LINE: usize = 5;
const MOTOR_HINT: &str =
    "# If it drives a motor, make its role \"motor\", so that --no-rumble leaves it off.";

/// Gives out the names `button_1`, `button_2` and so on.
#[derive(Default)]
pub(super) struct Namer {
    stems: Vec<&'static str>,
}

impl Namer {
    pub fn count(&self) -> usize {
        self.stems.len()
    }

    fn count_of(&self, stem: &str) -> usize {
        self.stems.iter().filter(|used| **used == stem).count()
    }

    fn next(&mut self, stem: &'static str) -> String {
        self.stems.push(stem);
        format!("{stem}_{}", self.count_of(stem))
    }
}

pub(super) struct DraftChannel {
    pub name: String,
    pub text: String,
}

/// What a channel's bits mean, in a model file's words.
struct DraftCoding {
    role: &'static str,
    keys: Vec<String>,
}

impl DraftChannel {
    pub fn switch(function: u16, namer: &mut Namer) -> Self {
        let name = namer.next("lamp");
        let text = format!(
            "\n[[output.channel]]\nname = \"{name}\"\nrole = \"lamp\"\nfunction = {function}\n{MOTOR_HINT}"
        );
        Self { name, text }
    }

    /// The channel can also decode the `start_up` reports.
    pub fn new(field: &Field, direction: Direction, start_up: &[&Payload], namer: &mut Namer) -> Self {
        let start_up: Vec<_> = start_up.iter().map(|report| field.place.read(report)).collect();
        let coding = match direction {
            Direction::Input => input_coding(field, &start_up),
            Direction::Output => output_coding(field, namer),
        };
        let DraftCoding { role, keys } = coding.unwrap_or_else(|| plain_number(field));
        let name = namer.next(match field.kind {
            FieldKind::Counter => "counter",
            FieldKind::Bcd { .. } => "readout",
            FieldKind::Other(_) | FieldKind::Constant(_) => "bits",
            _ => role,
        });
        let head = [
            format!("\n# {}, {}: {}", field.place, field.kind.name(), text::describe(field)),
            format!("[[{}.channel]]\nname = \"{name}\"\nrole = \"{role}\"", direction.name()),
        ];
        Self { text: joined(head.into_iter().chain(place_keys(field)).chain(keys), "\n"), name }
    }
}

/// `None` where only a plain number can hold every value.
fn input_coding(field: &Field, start_up: &[u16]) -> Option<DraftCoding> {
    let mask = field.place.mask();
    let named =
        |role, values: Vec<(u16, String)>| DraftCoding { role, keys: vec![values_key(field, &values)] };
    match &field.kind {
        FieldKind::Flag { rest: 0 } if mask.is_power_of_two() => {
            Some(DraftCoding { role: "button", keys: Vec::new() })
        }
        FieldKind::Flag { rest } => {
            let role = if mask.is_power_of_two() { "button" } else { "pedal" };
            let values = vec![(*rest, "released".to_owned()), (rest ^ mask, "pressed".to_owned())];
            start_up.iter().all(|value| [0, mask].contains(value)).then(|| named(role, values))
        }
        FieldKind::Notches { values, transition } => {
            let mut names: Vec<_> =
                values.iter().zip(0..).map(|(value, notch)| (*value, format!("notch {notch}"))).collect();
            for value in start_up {
                if Some(*value) != *transition && names.iter().all(|(named, _)| named != value) {
                    names.push((*value, format!("start-up {value:02x}")));
                }
            }
            let mut coding = named("handle", names);
            coding.keys.extend(transition.map(|value| format!("transition = {}", literal(field, value))));
            Some(coding)
        }
        FieldKind::Hat { center, up } => {
            let values = [(*center, "center")]
                .into_iter()
                .chain(field.directions(*up).into_iter().zip(HAT_DIRECTIONS));
            let values: Vec<_> = values.map(|(value, name)| (value, name.to_owned())).collect();
            start_up
                .iter()
                .all(|value| values.iter().any(|(named, _)| named == value))
                .then(|| named("dpad", values))
        }
        FieldKind::Bcd { blank, .. } => start_up
            .iter()
            .all(|value| *value == 0 || Some(*value) == *blank)
            .then(|| readout(field, "number", *blank)),
        _ => None,
    }
}

fn output_coding(field: &Field, namer: &Namer) -> Option<DraftCoding> {
    match &field.kind {
        FieldKind::Flag { .. } => {
            let values = [(0, "off".to_owned()), (field.place.mask(), "on".to_owned())];

            let values = (!field.place.mask().is_power_of_two()).then(|| values_key(field, &values));
            Some(DraftCoding {
                role: "lamp",
                keys: values.into_iter().chain([MOTOR_HINT.to_owned()]).collect(),
            })
        }
        FieldKind::Bcd { range, blank } => {
            let role =
                ["speed", "speed_limit"].get(namer.count_of("readout")).filter(|_| *range.end() <= MAX_SPEED);
            Some(readout(field, role.unwrap_or(&"number"), *blank))
        }
        FieldKind::Number(range) if *range.start() == 0 && *range.end() <= MAX_GAUGE_LEDS => {
            Some(DraftCoding { role: "gauge", keys: vec![format!("max = {}", range.end())] })
        }
        _ => None,
    }
}

fn readout(field: &Field, role: &'static str, blank: Option<u16>) -> DraftCoding {
    let blank = blank.map(|value| format!("blank = {}", literal(field, value)));
    DraftCoding { role, keys: ["bcd = true".to_owned()].into_iter().chain(blank).collect() }
}

fn plain_number(field: &Field) -> DraftCoding {
    let is_signed = matches!(&field.kind, FieldKind::Number(range) if *range.start() < 0);
    let hint = is_signed
        .then(|| "# A model file has no signed numbers, so negative ones read as large ones.".to_owned());
    DraftCoding { role: "number", keys: hint.into_iter().collect() }
}

fn place_keys(field: &Field) -> Vec<String> {
    let place = field.place;
    let (mut keys, whole) = match field.offset().checked_sub(MAX_PAYLOAD_BYTES) {
        Some(offset) => (vec![format!("offset = \"{}\"", ["value", "index"][offset / 2])], 0xffff),
        None if place.is_two_bytes() => (vec![format!("offset = {}\nlength = 2", field.offset())], 0xffff),
        None => (vec![format!("offset = {}", field.offset())], 0xff),
    };
    keys.extend(place.is_big_endian().then(|| "byte_order = \"big\"".to_owned()));
    keys.extend((place.mask() != whole).then(|| format!("mask = {}", literal(field, place.mask()))));
    keys
}

fn values_key(field: &Field, values: &[(u16, String)]) -> String {
    let line = |values: &[(u16, String)]| {
        joined(values.iter().map(|(value, name)| format!("[{}, \"{name}\"]", literal(field, *value))), ", ")
    };
    if values.len() <= VALUES_PER_LINE {
        return format!("values = [{}]", line(values));
    }
    format!("values = [\n    {},\n]", joined(values.chunks(VALUES_PER_LINE).map(line), ",\n    "))
}

/// A model file takes `wValue` and `wIndex` whole, so the bits of their high bytes move up.
fn literal(field: &Field, bits: u16) -> String {
    let is_high_byte = field.place.is_in_setup() && field.offset() % 2 == 1;
    match if is_high_byte { bits << 8 } else { bits } {
        bits @ ..=0xff => format!("{bits:#04x}"),
        bits => format!("{bits:#06x}"),
    }
}
