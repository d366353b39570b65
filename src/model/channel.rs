//! A named part of a payload.

use std::ops::RangeInclusive;

use super::coding::{Coding, Level, Value};
use crate::usb::Flow;

/// Whose word a channel is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
// As wide as its neighbours in a row, which spares each copy a stall on unaligned padding.
#[repr(u32)]
pub enum Direction {
    /// What the driver did: from the controller to the game.
    Input,
    /// What the game showed: from the game to the controller.
    Output,
}

impl Direction {
    pub(crate) const BOTH: [Self; 2] = [Self::Input, Self::Output];

    pub(crate) const fn of(flow: Flow) -> Self {
        match flow {
            Flow::In => Self::Input,
            Flow::Out => Self::Output,
        }
    }

    /// `input` or `output`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Output => "output",
        }
    }
}

/// What a channel is in the cab, which decides how it is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Handle,
    /// An analogue handle's exact place.
    Position,
    Pedal,
    Dpad,
    Button,
    Lamp,
    Motor,
    /// A row of LEDs.
    Gauge,
    Speed,
    SpeedLimit,
}

/// One handle, button, lamp or readout of a [`Model`](super::Model).
#[derive(Clone, Copy, Debug)]
pub struct Channel {
    name: &'static str,
    role: Role,
    offset: u8,
    mask: u16,
    /// The mask at its offset, kept because every payload is compared through it.
    bits: u64,
    coding: Coding,
    /// What games set it to, given the rest of the payload.
    pub(super) follows: Option<fn(u64) -> Option<u16>>,
}

impl Channel {
    /// The whole byte at `offset`, or two for a readout.
    pub(super) const fn new(name: &'static str, role: Role, offset: u8, coding: Coding) -> Self {
        let mask = if matches!(coding, Coding::Readout) { 0xffff } else { 0xff };
        Self { name, role, offset, mask, bits: (mask as u64) << (8 * offset), coding, follows: None }
    }

    pub(super) const fn masked(self, mask: u8) -> Self {
        Self { mask: mask as u16, bits: self.place(mask as u16), ..self }
    }

    pub(super) const fn following(self, rule: fn(u64) -> Option<u16>) -> Self {
        Self { follows: Some(rule), ..self }
    }

    /// The name in timelines and sequences, such as `brake` or `atc_limit`.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// Whether the controller reports it or the game sets it.
    pub const fn direction(&self) -> Direction {
        match self.role {
            Role::Handle | Role::Position | Role::Pedal | Role::Dpad | Role::Button => Direction::Input,
            Role::Lamp | Role::Motor | Role::Gauge | Role::Speed | Role::SpeedLimit => Direction::Output,
        }
    }

    pub(crate) const fn role(&self) -> Role {
        self.role
    }

    /// A button's name without its prefix; any other channel's whole name.
    pub(crate) fn short_name(&self) -> &'static str {
        self.name.strip_prefix("button_").unwrap_or(self.name)
    }

    /// Whether it is a two-byte number in km/h.
    pub(crate) const fn is_readout(&self) -> bool {
        matches!(self.coding, Coding::Readout)
    }

    pub(crate) const fn is_numeric(&self) -> bool {
        matches!(self.coding, Coding::Readout | Coding::UpTo(_))
    }

    pub(crate) fn is_switch(&self) -> bool {
        self.top() == 1
    }

    pub(crate) fn top(&self) -> u16 {
        self.coding.top()
    }

    /// The payload's bytes that hold it.
    pub(crate) fn bytes(&self) -> RangeInclusive<usize> {
        self.offset.into()..=usize::from(self.offset) + usize::from(self.is_readout())
    }

    /// Its bits within its bytes.
    pub(crate) const fn mask(&self) -> u16 {
        self.mask
    }

    /// Its bits in a payload that is read as one little-endian word.
    #[inline]
    pub(crate) const fn bits(&self) -> u64 {
        self.bits
    }

    /// Its bits of a payload word, masked but not shifted within their byte.
    #[inline]
    pub(crate) const fn raw(&self, word: u64) -> u16 {
        (word >> (8 * self.offset)) as u16 & self.mask
    }

    #[inline]
    pub(crate) const fn place(&self, raw: u16) -> u64 {
        (raw as u64) << (8 * self.offset)
    }

    /// `raw` as the timeline prints it.
    pub(crate) fn raw_hex(&self, raw: u16) -> String {
        if self.is_readout() { format!("{raw:#06x}") } else { format!("{raw:#04x}") }
    }

    #[inline]
    pub(crate) fn level(&self, raw: u16) -> Level {
        self.coding.level(raw >> self.mask.trailing_zeros())
    }

    /// Its level in a payload word.
    #[inline]
    pub(crate) fn level_in(&self, word: u64) -> Level {
        self.level(self.raw(word))
    }

    #[inline]
    pub(crate) fn value(&self, raw: u16) -> Value {
        self.value_at(self.level(raw))
    }

    #[inline]
    pub(crate) fn value_at(&self, level: Level) -> Value {
        self.coding.value(level)
    }

    /// Whether different bits are the same value, as they can be in an analogue handle's zone.
    #[inline]
    pub(crate) fn is_same_zone(&self, word: u64, other: u64) -> bool {
        let level = |word| self.level_in(word);
        matches!(self.coding, Coding::Zones(_))
            && level(word) != Level::Unknown
            && level(word) == level(other)
    }

    pub(crate) fn raw_at(&self, level: Level) -> Option<u16> {
        self.coding.bits(level).map(|bits| bits << self.mask.trailing_zeros())
    }

    /// Every level that it can take, from the lowest up.
    pub(crate) fn levels(&self) -> impl Iterator<Item = Level> {
        let special =
            [Level::Transition, Level::Blank].into_iter().filter(|level| self.raw_at(*level).is_some());
        (0..=self.top()).map(Level::At).chain(special)
    }

    /// Untouched, off or dark.
    pub(crate) fn rest(&self) -> Level {
        let is_neutral =
            |level: &Level| matches!(self.value_at(*level), Value::Name("N" | "neutral" | "blank"));
        self.levels().find(is_neutral).unwrap_or(Level::At(0))
    }

    /// What a game would have set it to, if it follows other channels and those are valid.
    pub(crate) fn expected_in(&self, word: u64) -> Option<Level> {
        self.follows?(word).map(Level::At)
    }
}
