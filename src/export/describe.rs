//! Values and transfers in words.

use std::fmt::Write;

use crate::model::{Channel, Direction, Meaning, Model, Role, Update, Value};
use crate::usb::Setup;

/// A value for people: with its unit, or with its bits if it is unknown.
pub(crate) fn spoken(channel: &Channel, raw: u16) -> String {
    match channel.value(raw) {
        Value::Unknown => format!("unknown ({})", channel.raw_hex(raw)),
        Value::Number(speed) if channel.is_readout() => format!("{speed} km/h"),
        Value::Number(lit) if channel.role() == Role::Gauge => format!("{lit}/{}", channel.top()),
        value => value.to_string(),
    }
}

/// What a transfer says, in the `channel=value` form of `send`, without the released buttons.
pub(crate) fn describe(model: Option<&Model>, meaning: Meaning, setup: Option<Setup>) -> String {
    let payload = |direction| if direction == Direction::Input { "report" } else { "output" };
    match (meaning, model) {
        (Meaning::Payload(update), _) if update.channels.is_empty() => {
            "output that names no function".to_owned()
        }
        (Meaning::Payload(update), Some(model)) => settings(model, update),
        (Meaning::StartUp, _) => "start-up report".to_owned(),
        (Meaning::Cut(direction), _) => format!("{} cut short by the capture", payload(direction)),
        (Meaning::WrongLength(direction), _) => format!("{} of the wrong length", payload(direction)),
        (Meaning::NearMiss, _) => "nearly the output request".to_owned(),
        (Meaning::Unknown, _) => format!("unknown {}", setup.map_or("endpoint", Setup::description)),
        _ => setup.map(Setup::description).unwrap_or_default().to_owned(),
    }
}

fn settings(model: &Model, update: Update) -> String {
    let mut text = String::with_capacity(128);
    for channel in model.each(update.channels) {
        let raw = channel.raw(update.word);
        if channel.role() != Role::Button || raw != 0 {
            text.extend([if text.is_empty() { "" } else { " " }, channel.name(), "="]);
            match channel.value(raw) {
                Value::Name(name) => text.push_str(name),
                value => _ = write!(text, "{value}"),
            }
        }
    }
    text
}
