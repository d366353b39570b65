//! A channel's values as people write and read them.

use super::{Channel, Level, Value};
use crate::text::{joined, listed, same_name};

impl Channel {
    /// Reads a value as people and spreadsheets write it.
    pub(crate) fn parse(&self, text: &str) -> Option<Level> {
        let text = text.trim();
        let named = |name: &str| {
            self.levels()
                .find(|level| matches!(self.value_at(*level), Value::Name(own) if same_name(own, name)))
        };
        if self.is_numeric() {
            let digits = text.strip_suffix("km/h").filter(|_| self.is_readout()).unwrap_or(text).trim_end();
            return whole_number(digits)
                .filter(|number| *number <= self.top())
                .map(Level::At)
                .or_else(|| named(text));
        }
        let is_any = |names: &[&str]| self.is_switch() && names.iter().any(|name| same_name(name, text));
        named(text)
            .or(is_any(&["false", "0", "no"]).then_some(Level::At(0)))
            .or(is_any(&["true", "1", "yes"]).then_some(Level::At(1)))
            .or_else(|| named(&whole_number(text)?.to_string()))
    }

    /// Each value with its bits in hex: `00 off, 01 on`.
    pub(crate) fn key(&self) -> String {
        if self.is_numeric() {
            return self.allowed_values()
                + if self.is_readout() { " (BCD, little-endian; ffff is blank)" } else { "" };
        }
        let entry = |level| {
            let mut codes =
                (0..=self.mask()).filter(|raw| raw & self.mask() == *raw && self.level(*raw) == level);
            let (first, last) = (codes.next().unwrap_or_default(), codes.next_back());
            format!(
                "{first:02x}{} {}",
                last.map(|last| format!("–{last:02x}")).unwrap_or_default(),
                self.value_at(level)
            )
        };
        joined(self.levels().map(entry), ", ")
    }

    /// Its values in a phrase: `0–999 or blank`.
    pub(crate) fn allowed_values(&self) -> String {
        let names =
            self.levels().map(|level| self.value_at(level)).filter(|value| matches!(value, Value::Name(_)));
        let numbers = self.is_numeric().then(|| format!("0–{}", self.top()));
        listed(numbers.into_iter().chain(names.map(|name| name.to_string())), "or")
    }
}

/// `120`, or `120.0` from a cell with decimals. Three zeros could be a thousands group instead.
fn whole_number(text: &str) -> Option<u16> {
    let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
    (fraction.bytes().all(|digit| digit == b'0') && fraction.len() != 3).then(|| whole.parse().ok())?
}
