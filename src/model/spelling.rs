//! A channel's values as people write and read them.

use super::{Channel, Level, Named, Notation, SignedValue};
use crate::text::{listed, same_name};

/// A spreadsheet saves TRUE and FALSE in its own language.
#[rustfmt::skip]
const TRUE: [&str; 15] = [
    "true", "1", "yes", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar", "sant",
    "sand", "prawda", "pravda", "истина", "真",
];
#[rustfmt::skip]
const FALSE: [&str; 13] = [
    "false", "0", "no", "falsch", "faux", "falso", "onwaar", "falskt", "falsk", "fałsz",
    "nepravda", "ложь", "偽",
];

impl Channel {
    /// Reads a value as people and spreadsheets write it.
    pub(crate) fn parse(&self, text: &str) -> Option<Level> {
        let text = text.trim();
        let number = self.whole_number(text);
        if self.is_numeric() {
            let level = number.and_then(|number| self.level_of(number));
            return level.or_else(|| self.level_named(text));
        }
        if let Some(level) = self.level_named(text) {
            return Some(level);
        }
        // A spreadsheet may have saved the name `1` as `1.0`.
        let plain = match number {
            Some(number) => number.to_string(),
            None => text.to_owned(),
        };
        self.level_named(&plain)
            .or_else(|| self.switch_level(&plain))
    }

    fn level_named(&self, name: &str) -> Option<Level> {
        self.named_levels()
            .find(|level| match self.value_at(*level) {
                SignedValue::Name(own) => same_name(own, name),
                _ => false,
            })
    }

    /// Reads a word for true or false, if the channel is a switch.
    fn switch_level(&self, word: &str) -> Option<Level> {
        let is_among = |names: &[&str]| names.iter().any(|name| same_name(name, word));
        if !self.is_switch() {
            None
        } else if is_among(&FALSE) {
            Some(Level::At(0))
        } else if is_among(&TRUE) {
            Some(Level::At(1))
        } else {
            None
        }
    }

    /// Reads a number that a formula gave decimals, as the nearest whole one.
    pub(crate) fn parse_rounded(&self, text: &str) -> Option<Level> {
        if !self.is_numeric() {
            return None;
        }
        let number = self.number(text)?;
        self.level_of(number.round() as i32)
    }

    /// Reads bits as [`Self::raw_hex`] writes them.
    pub(crate) fn parse_raw(&self, text: &str) -> Option<u16> {
        let digits = text.strip_prefix("0x").or(text.strip_prefix("0X"))?;
        let raw = u16::from_str_radix(digits, 16).ok()?;
        let is_within_mask = raw & !self.place.mask() == 0;
        is_within_mask.then_some(raw)
    }

    /// Reads `120`, `4.2857`, `4,2857` or `1e-5`. `1.200` is refused if the channel could be 1200
    /// too.
    fn number(&self, text: &str) -> Option<f64> {
        let mut text = text.trim();
        if self.is_readout() {
            text = text.strip_suffix("km/h").unwrap_or(text).trim();
        }
        let text = text.replacen('−', "-", 1).replace(',', ".");
        if self.may_be_thousands(&text) {
            return None;
        }
        let number: f64 = text.parse().ok()?;
        number.is_finite().then_some(number)
    }

    /// Whether the point in a number could separate thousands, and so give one of the channel's
    /// values.
    fn may_be_thousands(&self, text: &str) -> bool {
        let Some((whole, fraction)) = text.split_once('.') else {
            return false;
        };
        if fraction.len() != 3 {
            return false;
        }
        let Ok(number) = format!("{whole}{fraction}").parse::<i32>() else {
            return false;
        };
        number.unsigned_abs() >= 1000 && self.level_of(number).is_some()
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
        match self.coding.notation {
            Notation::Names(names) => self.key_of_names(names),
            _ => self.key_of_number(),
        }
    }

    fn key_of_names(&self, names: &[Named]) -> String {
        let mut items = Vec::new();
        for &Named { first, last, name } in names {
            let bits = if first == last {
                self.raw_hex(first)
            } else {
                format!("{}–{}", self.raw_hex(first), self.raw_hex(last))
            };
            items.push(format!("{bits} {name}"));
        }
        if let Some((bits, level)) = self.coding.special {
            items.push(format!("{} {}", self.raw_hex(bits), self.value_at(level)));
        }
        items.join(", ")
    }

    /// A number's range and how it is stored:
    /// `0–999 or blank (BCD, little-endian; 0xffff is blank)`.
    fn key_of_number(&self) -> String {
        let mut storage = Vec::new();
        if self.is_bcd() {
            storage.push("BCD");
        }
        if self.is_signed() {
            storage.push("signed");
        }
        if self.place.mask() > 0xff {
            let byte_order = if self.place.is_big_endian() {
                "big-endian"
            } else {
                "little-endian"
            };
            storage.push(byte_order);
        }

        let mut remarks = Vec::new();
        if !storage.is_empty() {
            remarks.push(storage.join(", "));
        }
        if let Some((bits, level)) = self.coding.special {
            let value = self.value_at(level);
            remarks.push(format!("{} is {value}", self.raw_hex(bits)));
        }

        let values = self.allowed_values();
        if remarks.is_empty() {
            values
        } else {
            format!("{values} ({})", remarks.join("; "))
        }
    }

    /// The channel's values in a phrase: `0–999 or blank`.
    pub(crate) fn allowed_values(&self) -> String {
        let mut values = Vec::new();
        if self.is_numeric() {
            let (lowest, highest) = self.range().into_inner();
            let dash = if self.is_signed() { " to " } else { "–" };
            values.push(format!("{lowest}{dash}{highest}"));
        }
        for level in self.named_levels() {
            values.push(self.value_at(level).to_string());
        }
        listed(values, "or")
    }
}
