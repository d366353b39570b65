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
            return self
                .whole_number(text)
                .and_then(|number| self.level_of(number))
                .or_else(|| named(text));
        }
        let plain = self
            .whole_number(text)
            .map_or(text.to_owned(), |number| number.to_string());
        let is_any =
            |names: &[&str]| self.is_switch() && names.iter().any(|name| same_name(name, &plain));
        (named(text).or_else(|| named(&plain)))
            .or(is_any(&FALSE).then_some(Level::At(0)))
            .or(is_any(&TRUE).then_some(Level::At(1)))
    }

    /// Reads a number that a formula gave decimals, as the nearest whole one.
    pub(crate) fn parse_rounded(&self, text: &str) -> Option<Level> {
        self.level_of(self.number(text).filter(|_| self.is_numeric())?.round() as i32)
    }

    /// Reads bits as [`Self::raw_hex`] writes them.
    pub(crate) fn parse_raw(&self, text: &str) -> Option<u16> {
        let digits = text.strip_prefix("0x").or(text.strip_prefix("0X"))?;
        u16::from_str_radix(digits, 16)
            .ok()
            .filter(|raw| raw & !self.place.mask() == 0)
    }

    /// Reads `120`, `4.2857`, `4,2857` or `1e-5`. `1.200` is refused if the channel could be 1200 too.
    fn number(&self, text: &str) -> Option<f64> {
        let text = text
            .trim()
            .strip_suffix("km/h")
            .filter(|_| self.is_readout())
            .unwrap_or(text);
        let text = text.trim().replacen('−', "-", 1).replace(',', ".");
        let grouped = text
            .split_once('.')
            .filter(|(_, fraction)| fraction.len() == 3);
        let as_thousands =
            grouped.and_then(|(whole, fraction)| format!("{whole}{fraction}").parse::<i32>().ok());
        let is_ambiguous = as_thousands
            .is_some_and(|number| number.unsigned_abs() >= 1000 && self.level_of(number).is_some());
        text.parse()
            .ok()
            .filter(|number: &f64| number.is_finite() && !is_ambiguous)
    }

    fn whole_number(&self, text: &str) -> Option<i32> {
        self.number(text)
            .filter(|number| number.fract() == 0.0)
            .map(|number| number as i32)
    }

    fn level_of(&self, number: i32) -> Option<Level> {
        self.coding.height_of(number).map(Level::At)
    }

    /// Each value with its bits in hex, as a model file takes them: `0x00 off, 0x01 on`.
    pub(crate) fn key(&self) -> String {
        let hex = |bits| self.raw_hex(bits);
        let special = self
            .coding
            .special
            .map(|(bits, level)| (bits, self.value_at(level)));
        let Notation::Names(names) = self.coding.notation else {
            let order = if self.place.is_big_endian() {
                "big-endian"
            } else {
                "little-endian"
            };
            let form = [
                self.is_bcd().then_some("BCD"),
                self.is_signed().then_some("signed"),
                (self.place.mask() > 0xff).then_some(order),
            ];
            let form =
                Some(joined(form.into_iter().flatten(), ", ")).filter(|form| !form.is_empty());
            let remarks = joined(
                form.into_iter()
                    .chain(special.map(|(bits, name)| format!("{} is {name}", hex(bits)))),
                "; ",
            );
            return self.allowed_values()
                + &if remarks.is_empty() {
                    remarks
                } else {
                    format!(" ({remarks})")
                };
        };
        let entry = |&Named { first, last, name }| {
            if first == last {
                format!("{} {name}", hex(first))
            } else {
                format!("{}–{} {name}", hex(first), hex(last))
            }
        };
        joined(
            names
                .iter()
                .map(entry)
                .chain(special.map(|(bits, name)| format!("{} {name}", hex(bits)))),
            ", ",
        )
    }

    /// Its values in a phrase: `0–999 or blank`.
    pub(crate) fn allowed_values(&self) -> String {
        let (lowest, highest) = self.range().into_inner();
        let dash = if self.is_signed() { " to " } else { "–" };
        let numbers = self
            .is_numeric()
            .then(|| format!("{lowest}{dash}{highest}"));
        listed(
            numbers.into_iter().chain(
                self.named_levels()
                    .map(|level| self.value_at(level).to_string()),
            ),
            "or",
        )
    }
}
