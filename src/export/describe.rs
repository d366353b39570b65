//! Describes values and transfers in words.

use crate::model::{Channel, Meaning, Role, SignedValue, Stream, Update};
use crate::text::{push_number, written};
use crate::usb::{Direction, Setup};

/// A value as people read it: a number with its unit, and an unknown value with its bits in hex.
pub(crate) fn spoken(channel: &Channel, raw: u16) -> String {
    match channel.value(raw) {
        SignedValue::Unknown => format!("unknown ({})", channel.raw_hex(raw)),
        SignedValue::Number(speed) if channel.is_readout() => format!("{speed} km/h"),
        SignedValue::Number(lit) if channel.role() == Role::Gauge => {
            format!("{lit}/{}", channel.top())
        }
        value => value.to_string(),
    }
}

/// Appends what a transfer means, in the `channel=value` form of `send`, without the released
/// buttons.
pub(crate) fn push_description(
    out: &mut Vec<u8>,
    meaning: Meaning,
    setup: Option<Setup>,
    data: &[u8],
) {
    match meaning.update(setup, data) {
        Some(update) if !update.is_empty() => push_values(out, &update),
        _ => out.extend_from_slice(without_values(meaning, setup).as_bytes()),
    }
}

fn push_values(out: &mut Vec<u8>, update: &Update<'_>) {
    let shown = update
        .readings()
        .filter(|(channel, raw)| channel.role() != Role::Button || !channel.is_off(*raw));
    for (index, (channel, raw)) in shown.enumerate() {
        if index > 0 {
            out.push(b' ');
        }
        out.extend_from_slice(channel.name().as_bytes());
        out.push(b'=');
        match channel.value(raw) {
            SignedValue::Number(number) => push_number(out, number),
            SignedValue::Name(name) => out.extend_from_slice(name.as_bytes()),
            SignedValue::Unknown => out.extend_from_slice(SignedValue::UNKNOWN_NAME.as_bytes()),
        }
    }
}

/// [`push_description`] as a string.
pub(crate) fn describe(meaning: Meaning, setup: Option<Setup>, data: &[u8]) -> String {
    written(|out| push_description(out, meaning, setup, data))
}

/// Describes a transfer that sets no channel.
fn without_values(meaning: Meaning, setup: Option<Setup>) -> String {
    let payload = |stream: &Stream| match stream.direction() {
        Direction::Input => "report",
        Direction::Output => "output",
    };
    match meaning {
        Meaning::Payload(stream) if stream.takes_pairs => {
            "output that names no function".to_owned()
        }
        Meaning::Payload(_) => String::new(),
        Meaning::StartUp => "start-up report".to_owned(),
        Meaning::Cut(stream) => format!("{} cut short by the capture", payload(stream)),
        Meaning::WrongLength(stream) => {
            format!("{} of the wrong length", payload(stream))
        }
        Meaning::NearMiss(_) => "nearly the output request".to_owned(),
        Meaning::Failed => "data from a read that failed".to_owned(),
        Meaning::Unknown => match setup.and_then(Setup::specified_name) {
            Some(name) => format!("{name}, which this model does not have"),
            None => format!("unknown {}", setup.map_or("endpoint", Setup::name)),
        },
        Meaning::Routine => setup.map(Setup::name).unwrap_or_default().to_owned(),
    }
}
