//! A named part of a payload.

use std::ops::RangeInclusive;

use super::{Coding, Level, Named, Notation, Payload, Place, SignedValue, Value};
use crate::usb::Direction;

/// What a channel is in the cab, which decides how it is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Handle,
    /// An analogue handle's exact position, as a number.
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
    /// Any other quantity, or a byte of unknown meaning.
    Number,
}

/// How games work out a gauge from other channels. `of` and `limit` are those channels' indices.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Follows {
    /// The gauge shows the channel's number divided by `size`, rounded up.
    Steps { of: u8, size: u16 },
    /// The gauge is full at the limit, and has one LED fewer for each unit that the channel is
    /// below it.
    Approach { of: u8, limit: u8 },
}

/// One handle, button, lamp or readout of a [`Model`](super::Model).
#[derive(Clone, Copy, Debug)]
pub struct Channel {
    pub(super) name: &'static str,
    /// The channel's index in its model's table.
    pub(super) index: u8,
    pub(super) direction: Direction,
    pub(super) role: Role,
    pub(crate) place: Place,
    /// For a Type 2 output, the function byte that selects this channel. The other byte holds the
    /// value.
    pub(crate) function: Option<u8>,
    pub(crate) coding: Coding,
    pub(crate) follows: Option<Follows>,
}

impl Channel {
    /// The name in timelines and sequences, such as `brake` or `atc_limit`.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// Whether the controller reports it or the game sets it.
    pub const fn direction(&self) -> Direction {
        self.direction
    }

    /// A notch's place in this handle's order, from 0.
    ///
    /// A brake counts from `released` to `emergency`, a power handle from `N` up, and a combined
    /// handle from `emergency` through `N` to full power. A transition, an unknown value and any
    /// value of a channel that is no handle give `None`.
    ///
    /// ```
    /// use denshark::{Model, Value};
    ///
    /// let brake = &Model::by_name("shinkansen").unwrap().channels()[0];
    /// assert_eq!(brake.notch_index(Value::Name("B3")), Some(3));
    /// assert_eq!(brake.notch_index(Value::Name("transition")), None);
    /// ```
    pub fn notch_index(&self, value: Value) -> Option<usize> {
        let (Role::Handle, Notation::Names(notches)) = (self.role, self.coding.notation) else {
            return None;
        };
        let is_it = |notch: &Named| Value::Name(notch.name) == value;
        notches.iter().position(is_it)
    }

    pub(crate) const fn index(&self) -> usize {
        self.index as usize
    }

    pub(crate) const fn role(&self) -> Role {
        self.role
    }

    /// A button's name without its prefix; any other channel's whole name.
    pub(crate) fn short_name(&self) -> &'static str {
        self.name.strip_prefix("button_").unwrap_or(self.name)
    }

    /// Whether the channel is a speed in km/h.
    pub(crate) const fn is_readout(&self) -> bool {
        matches!(self.role, Role::Speed | Role::SpeedLimit)
    }

    pub(crate) const fn is_numeric(&self) -> bool {
        !matches!(self.coding.notation, Notation::Names(_))
    }

    pub(crate) const fn is_bcd(&self) -> bool {
        matches!(self.coding.notation, Notation::Bcd(_))
    }

    pub(crate) const fn is_signed(&self) -> bool {
        matches!(self.coding.notation, Notation::Signed { .. })
    }

    /// The numbers that a numeric channel can take.
    pub(crate) fn range(&self) -> RangeInclusive<i32> {
        let lowest = self.coding.lowest();
        let highest = lowest + i32::from(self.top());
        lowest..=highest
    }

    /// The height of the level that means released, off or 0. Only a signed number has levels below
    /// it.
    pub(crate) fn zero_height(&self) -> u16 {
        self.coding.lowest().unsigned_abs() as u16
    }

    /// The heights that a chart of a number spans, if the number was at most `reach` away from
    /// zero.
    pub(crate) fn chart_heights(&self, reach: u16) -> RangeInclusive<u16> {
        let zero = self.zero_height();
        let reach = reach.max(1);
        let lowest = zero.saturating_sub(reach);
        let highest = zero.saturating_add(reach).min(self.top());
        lowest..=highest
    }

    pub(crate) fn is_switch(&self) -> bool {
        !self.is_numeric() && self.top() == 1
    }

    /// The height of its highest level.
    pub(crate) fn top(&self) -> u16 {
        self.coding.top()
    }

    /// The channel's bits in a payload, masked but not shifted.
    pub(crate) fn raw(&self, payload: &Payload) -> u16 {
        self.place.read(payload)
    }

    /// How many bytes the channel's bits are written as.
    pub(crate) fn raw_width(&self) -> usize {
        if self.place.mask() > 0xff { 2 } else { 1 }
    }

    /// These bits in hex, as the timeline's `raw` column has them.
    pub(crate) fn raw_hex(&self, raw: u16) -> String {
        let digits = 2 * self.raw_width();
        format!("0x{raw:0digits$x}")
    }

    pub(crate) fn level(&self, raw: u16) -> Level {
        self.coding.level(raw)
    }

    pub(crate) fn level_in(&self, payload: &Payload) -> Level {
        self.level(self.raw(payload))
    }

    /// Whether these bits mean released, off or 0.
    pub(crate) fn is_off(&self, raw: u16) -> bool {
        self.level(raw) == Level::At(self.zero_height())
    }

    /// Whether the channel is a motor, and these bits run it. Some programs start a motor with bits
    /// that are in no table, so all bits but those of off count.
    pub(crate) fn runs_motor(&self, raw: u16) -> bool {
        self.role == Role::Motor && !self.is_off(raw)
    }

    /// Like [`Self::level`], but a motor that runs at an unknown strength counts as fully on.
    pub(crate) fn effective_level(&self, raw: u16) -> Level {
        let level = self.level(raw);
        if level.height().is_none() && self.runs_motor(raw) {
            Level::At(self.top())
        } else {
            level
        }
    }

    pub(crate) fn value(&self, raw: u16) -> SignedValue {
        self.value_at(self.level(raw))
    }

    pub(crate) fn value_at(&self, level: Level) -> SignedValue {
        self.coding.value(level)
    }

    /// Whether a level is the emergency brake, which a chart shows as more than one notch more.
    pub(crate) fn is_emergency(&self, level: Level) -> bool {
        self.value_at(level) == SignedValue::Name("emergency")
    }

    /// Whether different bits are the same value, as they can be in an analogue handle's zone.
    pub(crate) fn is_same_zone(&self, raw: u16, other: u16) -> bool {
        self.coding.is_same_zone(raw, other)
    }

    pub(crate) fn raw_at(&self, level: Level) -> Option<u16> {
        match (self.role, level, self.coding.notation) {
            // A hat that has several values for its centre sends the highest.
            (Role::Dpad, Level::At(0), Notation::Names([center, ..])) => {
                Some(center.last & self.place.mask())
            }
            _ => self.coding.raw(level),
        }
    }

    /// The levels that have a name and not a number.
    pub(crate) fn named_levels(&self) -> impl Iterator<Item = Level> + use<> {
        let name_count = if self.is_numeric() { 0 } else { self.top() + 1 };
        let special = self.coding.special.map(|(_, level)| level);
        (0..name_count).map(Level::At).chain(special)
    }

    /// The level at which the channel is untouched, off or dark.
    pub(crate) fn rest(&self) -> Level {
        let is_neutral = |level: &Level| match self.value_at(*level) {
            SignedValue::Name("N" | "neutral") => self.role == Role::Handle,
            value => value == SignedValue::BLANK && self.role != Role::Motor,
        };
        self.named_levels()
            .find(is_neutral)
            .unwrap_or(Level::At(self.zero_height()))
    }

    pub(crate) fn rest_raw(&self) -> u16 {
        self.raw_at(self.rest()).unwrap_or_default()
    }

    /// Whether the channel is a gauge that games work out from other channels.
    pub(crate) fn is_follower(&self) -> bool {
        self.follows.is_some()
    }

    /// The level that a game would have given this gauge, if it follows other channels that have
    /// valid values.
    pub(crate) fn expected(&self, level_of: impl Fn(usize) -> Level) -> Option<Level> {
        let lit = match self.follows? {
            Follows::Steps { of, size } => match level_of(of.into()) {
                Level::At(number) => number.div_ceil(size),
                Level::Unknown => return None,
                _ => 0,
            },
            Follows::Approach { of, limit } => {
                match (level_of(of.into()), level_of(limit.into())) {
                    (Level::At(number), Level::At(limit)) => {
                        number.saturating_add(self.top()).saturating_sub(limit)
                    }
                    (Level::Unknown, _) | (_, Level::Unknown) => return None,
                    _ => 0,
                }
            }
        };
        Some(Level::At(lit.min(self.top())))
    }
}
