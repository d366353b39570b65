//! A channel's value as the library gives it out.

use std::fmt;

use super::SignedValue;

/// What a channel says. It displays as in a timeline: `B3`, `120` or `unknown`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Value {
    /// A name from the model's table, such as `B3`, `pressed`, `transition` or `blank`.
    Name(&'static str),
    /// A speed, a count of LEDs or a handle's position.
    Number(u16),
    /// Bits that no table lists. They are never rounded to the nearest notch.
    Unknown,
}

impl Value {
    /// Converts a decoded value. The library has only the built-in models, and none of those has a
    /// negative number.
    pub(crate) fn of(decoded: SignedValue) -> Self {
        match decoded {
            SignedValue::Name(name) => Self::Name(name),
            SignedValue::Number(number) => number.try_into().map_or(Self::Unknown, Self::Number),
            SignedValue::Unknown => Self::Unknown,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => f.pad(name),
            Self::Number(number) => number.fmt(f),
            Self::Unknown => f.pad("unknown"),
        }
    }
}
