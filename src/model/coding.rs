//! How a channel's bits stand for its values.

use std::fmt;

/// A [`Value`](super::Value) whose number can be negative, as those of model files can. It displays
/// as in a timeline: `B3`, `120`, `-5` or `unknown`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum SignedValue {
    /// A name from the model's table, or `transition` or `blank`.
    Name(&'static str),
    Number(i32),
    /// Bits that no table lists.
    Unknown,
}

impl SignedValue {
    pub(crate) const TRANSITION: Self = Self::Name("transition");
    pub(crate) const BLANK: Self = Self::Name("blank");
    pub(crate) const UNKNOWN_NAME: &str = "unknown";
}

impl fmt::Display for SignedValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => f.pad(name),
            Self::Number(number) => number.fmt(f),
            Self::Unknown => f.pad(Self::UNKNOWN_NAME),
        }
    }
}

/// Where a value lies on its channel's scale, so that it can be drawn and compared. The number in
/// [`Level::At`] is called its height.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    /// A name's index in its table, or how far a number is above its channel's lowest.
    At(u16),
    Transition,
    Blank,
    Unknown,
}

impl Level {
    pub fn height(self) -> Option<u16> {
        if let Self::At(height) = self {
            Some(height)
        } else {
            None
        }
    }
}

/// A name for the bits from `first` to `last`. The two differ only in an analogue handle's zones
/// and in a HID hat's centre, whose range wraps round past the highest value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Named {
    pub first: u16,
    pub last: u16,
    pub name: &'static str,
}

impl Named {
    pub const fn single(bits: u16, name: &'static str) -> Self {
        Self {
            first: bits,
            last: bits,
            name,
        }
    }

    /// The two values of a switch that is on at the lowest bit of its mask.
    pub fn switch([off, on]: [&'static str; 2], mask: u16) -> Vec<Self> {
        vec![
            Self::single(0, off),
            Self::single(1 << mask.trailing_zeros(), on),
        ]
    }

    pub const fn covers(&self, raw: u16) -> bool {
        raw.wrapping_sub(self.first) <= self.last.wrapping_sub(self.first)
    }
}

/// How a channel writes its levels in bits.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Notation {
    /// The names, from the lowest level up.
    Names(&'static [Named]),
    /// Plain binary, from 0 up to this.
    Binary(u16),
    /// A decimal digit in each nibble, from 0 up to this.
    Bcd(u16),
    /// Two's complement in this many bits.
    Signed { bits: u8, lowest: i16, highest: i16 },
}

impl Notation {
    /// A signed number in the bits of `mask`, which is no further from zero than `limit`, if that
    /// is given.
    pub fn signed(mask: u16, limit: Option<i16>) -> Self {
        let bits = mask.count_ones();
        let highest = i16::MAX >> (u16::BITS - bits);
        let (lowest, highest) = match limit {
            Some(limit) => (-limit, limit),
            None => (-highest - 1, highest),
        };
        Self::Signed {
            bits: bits as u8,
            lowest,
            highest,
        }
    }
}

/// Turns a channel's bits into levels and back. The bits are masked but not shifted, as in a
/// timeline's `raw`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Coding {
    pub notation: Notation,
    /// The bits that stand for a transition or for a blank readout, with the level that they mean.
    pub special: Option<(u16, Level)>,
    /// How many bits of the place are below a number's lowest bit.
    shift: u8,
    /// Whether different bits can be the same value.
    pub has_zones: bool,
}

impl Coding {
    pub fn new(notation: Notation, special: Option<(u16, Level)>, mask: u16) -> Self {
        let has_zones = match notation {
            Notation::Names(names) => names.iter().any(|name| name.first != name.last),
            _ => false,
        };
        Self {
            notation,
            special,
            shift: mask.trailing_zeros() as u8,
            has_zones,
        }
    }

    pub fn level(&self, raw: u16) -> Level {
        if let Some((bits, level)) = self.special
            && bits == raw
        {
            return level;
        }
        let height = match self.notation {
            Notation::Names(names) => {
                let index = names.iter().position(|name| name.covers(raw));
                index.map(|index| index as u16)
            }
            Notation::Binary(top) => Some(raw >> self.shift).filter(|number| *number <= top),
            Notation::Bcd(top) => from_bcd(raw >> self.shift).filter(|number| *number <= top),
            Notation::Signed { bits, .. } => {
                let number = from_twos_complement(raw >> self.shift, bits);
                self.height_of(number.into())
            }
        };
        height.map_or(Level::Unknown, Level::At)
    }

    pub fn is_same_zone(&self, raw: u16, other: u16) -> bool {
        self.has_zones && self.level(raw) != Level::Unknown && self.level(raw) == self.level(other)
    }

    /// The bits of a level. For a zone, these are the zone's first bits.
    pub fn raw(&self, level: Level) -> Option<u16> {
        match (self.notation, level) {
            (_, Level::At(height)) if height > self.top() => None,
            (Notation::Names(names), Level::At(index)) => Some(names[usize::from(index)].first),
            (Notation::Binary(_), Level::At(number)) => Some(number << self.shift),
            (Notation::Bcd(_), Level::At(number)) => Some(to_bcd(number) << self.shift),
            (Notation::Signed { bits, lowest, .. }, Level::At(height)) => {
                let all_ones = u16::MAX >> (u16::BITS - u32::from(bits));
                let twos_complement = height.wrapping_add_signed(lowest) & all_ones;
                Some(twos_complement << self.shift)
            }
            _ => match self.special {
                Some((bits, special)) if special == level => Some(bits),
                _ => None,
            },
        }
    }

    pub fn value(&self, level: Level) -> SignedValue {
        match (self.notation, level) {
            (Notation::Names(names), Level::At(index)) => {
                SignedValue::Name(names[usize::from(index)].name)
            }
            (_, Level::At(height)) => SignedValue::Number(self.lowest() + i32::from(height)),
            (_, Level::Transition) => SignedValue::TRANSITION,
            (_, Level::Blank) => SignedValue::BLANK,
            (_, Level::Unknown) => SignedValue::Unknown,
        }
    }

    /// The height of the highest level.
    pub fn top(&self) -> u16 {
        match self.notation {
            Notation::Names(names) => names.len() as u16 - 1,
            Notation::Binary(top) | Notation::Bcd(top) => top,
            Notation::Signed {
                lowest, highest, ..
            } => highest.abs_diff(lowest),
        }
    }

    /// The number at the lowest level. It is 0 unless the channel is signed.
    pub fn lowest(&self) -> i32 {
        if let Notation::Signed { lowest, .. } = self.notation {
            lowest.into()
        } else {
            0
        }
    }

    /// The height of a number's level, if the number is in range.
    pub fn height_of(&self, number: i32) -> Option<u16> {
        let above_lowest = number.checked_sub(self.lowest())?;
        let height = u16::try_from(above_lowest).ok()?;
        (height <= self.top()).then_some(height)
    }
}

/// Reads the lowest `width` bits as a signed number.
fn from_twos_complement(bits: u16, width: u8) -> i16 {
    let unused_bits = u16::BITS - u32::from(width);
    // Shifting a signed number back down repeats its sign in the unused bits.
    (bits << unused_bits).cast_signed() >> unused_bits
}

/// Reads a decimal digit from each nibble, unless one of them is above 9.
pub(super) fn from_bcd(bits: u16) -> Option<u16> {
    let mut number = 0;
    for shift in [12, 8, 4, 0] {
        let digit = (bits >> shift) & 0xf;
        if digit > 9 {
            return None;
        }
        number = number * 10 + digit;
    }
    Some(number)
}

fn to_bcd(number: u16) -> u16 {
    let mut bits = 0;
    for unit in [1000, 100, 10, 1] {
        let digit = number / unit % 10;
        bits = (bits << 4) | digit;
    }
    bits
}
