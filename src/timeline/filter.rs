//! The filter that the shared flags describe.

use crate::model::{ChannelSet, Model};
use crate::text::same_name;
use crate::time::Window;
use crate::usb::Direction;

/// Which of the selected controllers' rows are wanted.
#[derive(Clone, Debug, Default)]
pub(crate) struct Filter {
    pub window: Window,
    /// The names of the wanted channels. An empty list means all channels.
    pub channels: Vec<String>,
    pub direction: Option<Direction>,
    /// Leave out handle transitions.
    pub settled: bool,
    pub when: Option<When>,
}

/// Asks for the state at each match of a search, in place of the changes.
#[derive(Clone, Debug)]
pub(crate) struct When {
    /// The search as typed, since each controller's model gives it its own meaning.
    pub search: String,
    /// Whether a state is one change, for a wide row, and not one for each payload that set a part of it.
    pub is_one_change: bool,
}

impl Filter {
    pub fn is_narrowing(&self) -> bool {
        !self.channels.is_empty() || !self.window.is_everything()
    }

    pub fn allows(&self, direction: Direction) -> bool {
        self.direction.is_none_or(|wanted| wanted == direction)
    }

    pub fn channels_of(&self, model: &Model) -> ChannelSet {
        model.select(|channel| {
            self.allows(channel.direction())
                && (self.channels.is_empty()
                    || self
                        .channels
                        .iter()
                        .any(|name| same_name(name, channel.name())))
        })
    }
}
