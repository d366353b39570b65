//! A channel's values as people write and read them.

use super::{Channel, Level, Named, Notation, SignedValue};
use crate::text::{joined, listed, same_name};

/// A spreadsheet saves TRUE and FALSE in its own language.
#[rustfmt::skip]
const TRUE: [&str; 15] = [
    "true", "1", "yes", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar", "sant", "sand", "prawda", "pravda", "истина", "真",
];
#[rustfmt::skip]
const FALSE: [&str; 13] = [
    "false", "0", "no", "falsch", "faux", "falso", "onwaar", "falskt", "falsk", "fałsz", "nepravda", "ложь", "偽",
];

impl Channel {
    /// Reads a value as people and spreadsheets write it.
    pub(crate) fn parse(&self, text: &str) -> Option<Level> {
        let text = text.trim();
        let named = |name: &str| {
            self.named_levels()
                .find(|level| matches!(self.value_at(*level), SignedValue::Name(own) if same_name(own, name)))
        };
        if self.is_numeric() {
            let digits = text.strip_suffix("km/h").filter(|_| self.is_readout()).unwrap_or(text).trim_end();
            return whole_number(digits)
                .and_then(|number| self.coding.height_of(number))
                .map(Level::At)
                .or_else(|| named(text));
        }
        let is_any = |names: &[&str]| self.is_switch() && names.iter().any(|name| same_name(name, text));
        named(text)
            .or(is_any(&FALSE).then_some(Level::At(0)))
            .or(is_any(&TRUE).then_some(Level::At(1)))
            .or_else(|| named(&whole_number(text)?.to_string()))
    }

    /// Each value with its bits in hex, as a model file takes them: `0x00 off, 0x01 on`.
    pub(crate) fn key(&self) -> String {
        let hex = |bits| self.raw_hex(bits);
        let special = self.coding.special.map(|(bits, level)| (bits, self.value_at(level)));
        let Notation::Names(names) = self.coding.notation else {
            let order = if self.place.is_big_endian() { "big-endian" } else { "little-endian" };
            let form = [
                self.is_bcd().then_some("BCD"),
                self.is_signed().then_some("signed"),
                (self.place.mask() > 0xff).then_some(order),
            ];
            let form = Some(joined(form.into_iter().flatten(), ", ")).filter(|form| !form.is_empty());
            let remarks = joined(
                form.into_iter().chain(special.map(|(bits, name)| format!("{} is {name}", hex(bits)))),
                "; ",
            );
            return self.allowed_values()
                + &if remarks.is_empty() { remarks } else { format!(" ({remarks})") };
        };
        let entry = |&Named { first, last, name }| {
            if first == last {
                format!("{} {name}", hex(first))
            } else {
                format!("{}–{} {name}", hex(first), hex(last))
            }
        };
        joined(
            names.iter().map(entry).chain(special.map(|(bits, name)| format!("{} {name}", hex(bits)))),
            ", ",
        )
    }

    /// Its values in a phrase: `0–999 or blank`.
    pub(crate) fn allowed_values(&self) -> String {
        let (lowest, highest) = self.range().into_inner();
        let dash = if self.is_signed() { " to " } else { "–" };
        let numbers = self.is_numeric().then(|| format!("{lowest}{dash}{highest}"));
        listed(
            numbers.into_iter().chain(self.named_levels().map(|level| self.value_at(level).to_string())),
            "or",
        )
    }
}

/// Reads `120`, or `120.0` from a cell with decimals. `120.000` is refused, because it could mean 120 thousand.
fn whole_number(text: &str) -> Option<i32> {
    let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
    (fraction.bytes().all(|digit| digit == b'0') && fraction.len() != 3)
        .then(|| whole.replacen('−', "-", 1).parse().ok())?
}
