//! A value as one number, so that the values of any two models compare quickly.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;

use crate::model::{Channel, SignedValue};

/// The key of unknown bits is those bits above this. It is higher than any channel's number.
const UNKNOWN: i64 = 1 << 16;

/// A number that is equal for equal values, whatever the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Key(i64);

impl Key {
    /// One `unknown` has another key than the next if its bits differ.
    pub fn of_bits(channel: &Channel, raw: u16) -> Self {
        match channel.value(raw) {
            SignedValue::Unknown => Self(UNKNOWN + i64::from(raw)),
            known => Self::of_value(known),
        }
    }

    pub fn of_value(value: SignedValue) -> Self {
        match value {
            SignedValue::Number(number) => Self(number.into()),
            SignedValue::Name(name) => Self::of_text(name),
            SignedValue::Unknown => Self(UNKNOWN),
        }
    }

    pub fn of_text(text: &str) -> Self {
        Self(FixedState::default().hash_one(text).cast_signed())
    }

    pub fn at_rest(channel: &Channel) -> Self {
        Self::of_value(channel.value_at(channel.rest()))
    }

    pub fn number(self) -> Option<i32> {
        let is_number = (-UNKNOWN..UNKNOWN).contains(&self.0);
        is_number.then_some(self.0 as i32)
    }

    /// The key of a number that is this much higher. Any other value stays as it is.
    pub fn raised(self, by: i32) -> Self {
        match self.number() {
            Some(number) => Self((number + by).into()),
            None => self,
        }
    }

    /// The same key for every `unknown`, whatever its bits.
    pub fn without_bits(self) -> Self {
        if (UNKNOWN..2 * UNKNOWN).contains(&self.0) {
            Self(UNKNOWN)
        } else {
            self
        }
    }

    /// The value of this channel that the key stands for.
    pub fn value_in(self, channel: &Channel) -> SignedValue {
        if let Some(number) = self.number() {
            return SignedValue::Number(number);
        }
        let mut names = channel.named_levels().map(|level| channel.value_at(level));
        let name = names.find(|name| Self::of_value(*name) == self);
        name.unwrap_or(SignedValue::Unknown)
    }
}
