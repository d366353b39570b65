//! What a series of values describes.

use crate::model::Channel;
use crate::usb::Direction;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Subject {
    Channel(&'static Channel),
    /// Whatever the payloads hold besides the channels.
    UnusedBits(Direction),
    /// The requests that carry the payloads, where they are not the model's own.
    RequestForms(Direction),
    /// The transfers that are neither routine nor decoded.
    OtherTransfers(Direction),
    /// The order of the two bytes of a Type 2's outputs.
    ByteOrder,
}

impl Subject {
    /// Every name except a channel's contains a space, so it cannot clash with a channel's name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Channel(channel) => channel.name(),
            Self::UnusedBits(Direction::Input) => "unused input bits",
            Self::UnusedBits(Direction::Output) => "unused output bits",
            Self::RequestForms(Direction::Input) => "read requests",
            Self::RequestForms(Direction::Output) => "write requests",
            Self::OtherTransfers(Direction::Input) => "other reads",
            Self::OtherTransfers(Direction::Output) => "other writes",
            Self::ByteOrder => "output byte orders",
        }
    }

    pub fn direction(self) -> Direction {
        match self {
            Self::Channel(channel) => channel.direction(),
            Self::ByteOrder => Direction::Output,
            Self::UnusedBits(direction)
            | Self::RequestForms(direction)
            | Self::OtherTransfers(direction) => direction,
        }
    }

    pub fn is_channel(self) -> bool {
        matches!(self, Self::Channel(_))
    }

    pub fn is_channel_in(self, direction: Direction) -> bool {
        self.is_channel() && self.direction() == direction
    }

    /// Whether each value holds until the next, so that a repeat of it is no row.
    pub(super) fn is_state(self) -> bool {
        !matches!(self, Self::OtherTransfers(_))
    }

    /// Channels come first, in the order of their table.
    pub(super) fn order(self) -> usize {
        match self {
            Self::Channel(channel) => channel.index(),
            _ => usize::MAX,
        }
    }
}
