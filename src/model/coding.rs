//! How a channel's bits stand for its values.

use std::fmt;

const TRANSITION_BITS: u16 = 0xff;
const BLANK_BITS: u16 = 0xffff;
const MAX_READOUT: u16 = 999;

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
    pub(crate) const TRANSITION: Self = Self::Name("transition");
    pub(crate) const BLANK: Self = Self::Name("blank");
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

/// A value as a height, for drawing and comparing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    /// The number itself, or a name's place in its table.
    At(u16),
    Transition,
    Blank,
    Unknown,
}

impl Level {
    pub fn height(self) -> Option<u16> {
        if let Self::At(height) = self { Some(height) } else { None }
    }
}

/// Tables list their values from the lowest level up.
#[derive(Clone, Copy, Debug)]
pub(super) enum Coding {
    Names(&'static [(u8, &'static str)]),
    /// Names, and ff between two of them.
    Notches(&'static [(u8, &'static str)]),
    /// Names for ranges, both ends included.
    Zones(&'static [(u8, u8, &'static str)]),
    /// Names for 1, 2, 3 and so on.
    Counting(&'static [&'static str]),
    UpTo(u16),
    /// Three digits of BCD, or ffff for none.
    Readout,
}

impl Coding {
    #[inline]
    pub fn level(self, bits: u16) -> Level {
        let place = match self {
            Self::Notches(_) if bits == TRANSITION_BITS => return Level::Transition,
            Self::Readout if bits == BLANK_BITS => return Level::Blank,
            Self::Names(table) | Self::Notches(table) => {
                table.iter().position(|(code, _)| u16::from(*code) == bits)
            }
            Self::Zones(zones) => {
                zones.iter().position(|(first, last, _)| ((*first).into()..=(*last).into()).contains(&bits))
            }
            Self::Counting(names) => usize::from(bits).checked_sub(1).filter(|place| *place < names.len()),
            Self::UpTo(top) => (bits <= top).then_some(bits.into()),
            Self::Readout => from_bcd(bits).map(usize::from),
        };
        place.map_or(Level::Unknown, |place| Level::At(place as u16))
    }

    /// The bits of a level. A zone gives its first.
    pub fn bits(self, level: Level) -> Option<u16> {
        match (self, level) {
            (_, Level::At(height)) if height > self.top() => None,
            (Self::Names(table) | Self::Notches(table), Level::At(place)) => {
                Some(table[usize::from(place)].0.into())
            }
            (Self::Zones(zones), Level::At(place)) => Some(zones[usize::from(place)].0.into()),
            (Self::Counting(_), Level::At(place)) => Some(place + 1),
            (Self::UpTo(_), Level::At(number)) => Some(number),
            (Self::Readout, Level::At(number)) => {
                Some((number / 100) << 8 | (number / 10 % 10) << 4 | (number % 10))
            }
            (Self::Notches(_), Level::Transition) => Some(TRANSITION_BITS),
            (Self::Readout, Level::Blank) => Some(BLANK_BITS),
            _ => None,
        }
    }

    #[inline]
    pub fn value(self, level: Level) -> Value {
        match (self, level) {
            (Self::Names(table) | Self::Notches(table), Level::At(place)) => {
                Value::Name(table[usize::from(place)].1)
            }
            (Self::Zones(zones), Level::At(place)) => Value::Name(zones[usize::from(place)].2),
            (Self::Counting(names), Level::At(place)) => Value::Name(names[usize::from(place)]),
            (Self::UpTo(_) | Self::Readout, Level::At(number)) => Value::Number(number),
            (_, Level::Transition) => Value::TRANSITION,
            (_, Level::Blank) => Value::BLANK,
            (_, Level::Unknown) => Value::Unknown,
        }
    }

    /// The highest level.
    pub fn top(self) -> u16 {
        match self {
            Self::Names(table) | Self::Notches(table) => table.len() as u16 - 1,
            Self::Zones(zones) => zones.len() as u16 - 1,
            Self::Counting(names) => names.len() as u16 - 1,
            Self::UpTo(top) => top,
            Self::Readout => MAX_READOUT,
        }
    }
}

#[inline]
fn from_bcd(bits: u16) -> Option<u16> {
    let (hundreds, tens, ones) = (bits >> 8, bits >> 4 & 0xf, bits & 0xf);
    (hundreds < 10 && tens < 10 && ones < 10).then_some(hundreds * 100 + tens * 10 + ones)
}
