//! How a channel's bits stand for its values.

use std::fmt;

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

/// A name for the bits from `first` to `last`. Only an analogue handle's zones have more than one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Named {
    pub first: u16,
    pub last: u16,
    pub name: &'static str,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Values {
    /// From the lowest level up.
    Names(&'static [Named]),
    /// Plain binary, from 0 up to this.
    Binary(u16),
    /// A decimal digit in each nibble, from 0 up to this.
    Bcd(u16),
}

/// All bits here are masked but not shifted, as in a timeline's `raw`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Coding {
    pub values: Values,
    /// The bits that stand for a transition or for blank, and which of the two.
    pub special: Option<(u16, Level)>,
    /// How far a number's lowest bit is from its byte's.
    shift: u8,
    has_zones: bool,
}

impl Coding {
    pub fn new(values: Values, special: Option<(u16, Level)>, mask: u16) -> Self {
        let has_zones =
            matches!(values, Values::Names(names) if names.iter().any(|name| name.first != name.last));
        Self { values, special, shift: mask.trailing_zeros() as u8, has_zones }
    }

    /// Whether different bits can be the same value.
    pub const fn has_zones(&self) -> bool {
        self.has_zones
    }

    #[inline]
    pub fn level(&self, raw: u16) -> Level {
        let height = match (self.special, self.values) {
            (Some((bits, level)), _) if bits == raw => return level,
            (_, Values::Names(names)) => names
                .iter()
                .position(|name| (name.first..=name.last).contains(&raw))
                .map(|place| place as u16),
            (_, Values::Binary(top)) => Some(raw >> self.shift).filter(|number| *number <= top),
            (_, Values::Bcd(top)) => from_bcd(raw >> self.shift).filter(|number| *number <= top),
        };
        height.map_or(Level::Unknown, Level::At)
    }

    #[inline(never)]
    pub fn is_same_level(&self, raw: u16, other: u16) -> bool {
        self.level(raw) != Level::Unknown && self.level(raw) == self.level(other)
    }

    /// The bits of a level. A zone gives its first.
    pub fn raw(&self, level: Level) -> Option<u16> {
        match (self.values, level) {
            (_, Level::At(height)) if height > self.top() => None,
            (Values::Names(names), Level::At(place)) => Some(names[usize::from(place)].first),
            (Values::Binary(_), Level::At(number)) => Some(number << self.shift),
            (Values::Bcd(_), Level::At(number)) => Some(to_bcd(number) << self.shift),
            _ => self.special.filter(|(_, special)| *special == level).map(|(bits, _)| bits),
        }
    }

    #[inline]
    pub fn value(&self, level: Level) -> Value {
        match (self.values, level) {
            (Values::Names(names), Level::At(place)) => Value::Name(names[usize::from(place)].name),
            (_, Level::At(number)) => Value::Number(number),
            (_, Level::Transition) => Value::TRANSITION,
            (_, Level::Blank) => Value::BLANK,
            (_, Level::Unknown) => Value::Unknown,
        }
    }

    /// The highest level.
    pub fn top(&self) -> u16 {
        match self.values {
            Values::Names(names) => names.len() as u16 - 1,
            Values::Binary(top) | Values::Bcd(top) => top,
        }
    }
}

#[inline]
pub(super) fn from_bcd(bits: u16) -> Option<u16> {
    let digits = [12, 8, 4, 0].map(|shift| bits >> shift & 0xf);
    digits.iter().all(|digit| *digit < 10).then(|| digits.iter().fold(0, |number, digit| number * 10 + digit))
}

fn to_bcd(number: u16) -> u16 {
    [1000, 100, 10, 1].iter().fold(0, |bits, unit| bits << 4 | (number / unit % 10))
}
