//! Describes values and transfers in words.

use super::fragments::Fragments;
use crate::model::{Channel, Meaning, Role, SignedValue};
use crate::text::written;
use crate::usb::{Direction, Setup};

/// A value as people read it: a number with its unit, and an unknown value with its bits in hex.
pub(crate) fn spoken(channel: &Channel, raw: u16) -> String {
    match channel.value(raw) {
        SignedValue::Unknown => format!("unknown ({})", channel.raw_hex(raw)),
        SignedValue::Number(speed) if channel.is_readout() => format!("{speed} km/h"),
        SignedValue::Number(lit) if channel.role() == Role::Gauge => format!("{lit}/{}", channel.top()),
        value => value.to_string(),
    }
}

/// Says what transfers mean, in the `channel=value` form of `send`, without the released buttons.
#[derive(Default)]
pub(crate) struct Describer {
    /// The text of each `channel=value` so far, with a space after it.
    settings: Fragments,
}

impl Describer {
    pub fn push(&mut self, meaning: Meaning, setup: Option<Setup>, data: &[u8], out: &mut Vec<u8>) {
        let Some(update) = meaning.update(setup, data).filter(|update| !update.is_empty()) else {
            return out.extend_from_slice(without_values(meaning, setup).as_bytes());
        };
        let start = out.len();
        for (channel, raw) in update.readings() {
            self.settings.push(channel, raw, out, || match channel.role() {
                Role::Button if channel.is_off(raw) => String::new(),
                _ => format!("{}={} ", channel.name(), channel.value(raw)),
            });
        }
        out.truncate(start.max(out.len().saturating_sub(1)));
    }
}

/// What a [`Describer`] says of a single transfer.
pub(crate) fn describe(meaning: Meaning, setup: Option<Setup>, data: &[u8]) -> String {
    written(|out| Describer::default().push(meaning, setup, data, out))
}

/// Describes a transfer that sets no channel.
fn without_values(meaning: Meaning, setup: Option<Setup>) -> String {
    let payload = |direction| if direction == Direction::Input { "report" } else { "output" };
    match meaning {
        Meaning::Payload(stream) if stream.takes_pairs => "output that names no function".to_owned(),
        Meaning::Payload(_) => String::new(),
        Meaning::StartUp => "start-up report".to_owned(),
        Meaning::Cut(stream) => format!("{} cut short by the capture", payload(stream.direction())),
        Meaning::WrongLength(stream) => format!("{} of the wrong length", payload(stream.direction())),
        Meaning::NearMiss(_) => "nearly the output request".to_owned(),
        Meaning::Failed => "data from a read that failed".to_owned(),
        Meaning::Unknown => match setup.and_then(Setup::specified_name) {
            Some(name) => format!("{name}, which this model does not have"),
            None => format!("unknown {}", setup.map_or("endpoint", Setup::name)),
        },
        Meaning::Routine => setup.map(Setup::name).unwrap_or_default().to_owned(),
    }
}
