//! Values and transfers in words.

use std::fmt::Write;

use crate::model::{Channel, Direction, Meaning, Role, Update, Value};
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
pub(crate) fn describe(meaning: Meaning, setup: Option<Setup>, data: &[u8]) -> String {
    let payload = |direction| if direction == Direction::Input { "report" } else { "output" };
    match meaning {
        Meaning::Payload(stream) => match stream.read(setup, data) {
            update if update.channels.is_empty() && stream.takes_pairs => {
                "output that names no function".to_owned()
            }
            update => settings(&update),
        },
        Meaning::StartUp => "start-up report".to_owned(),
        Meaning::Cut(direction) => format!("{} cut short by the capture", payload(direction)),
        Meaning::WrongLength(stream) => format!("{} of the wrong length", payload(stream.direction())),
        Meaning::NearMiss(_) => "nearly the output request".to_owned(),
        Meaning::Failed => "data from a read that failed".to_owned(),
        Meaning::Unknown => format!("unknown {}", setup.map_or("endpoint", Setup::description)),
        Meaning::Routine => setup.map(Setup::description).unwrap_or_default().to_owned(),
    }
}

fn settings(update: &Update) -> String {
    let mut text = String::with_capacity(128);
    for (channel, raw) in
        update.readings().filter(|(channel, raw)| channel.role() != Role::Button || !channel.is_off(*raw))
    {
        text.extend([if text.is_empty() { "" } else { " " }, channel.name(), "="]);
        match channel.value(raw) {
            Value::Name(name) => text.push_str(name),
            value => _ = write!(text, "{value}"),
        }
    }
    text
}
