//! The filter that the shared flags describe.

use crate::model::{Channel, ChannelSet, Model, Transitions};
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
    pub transitions: Transitions,
}

impl Filter {
    pub fn is_narrowing(&self) -> bool {
        !self.channels.is_empty() || !self.window.is_everything()
    }

    pub fn allows(&self, direction: Direction) -> bool {
        self.direction.is_none_or(|wanted| wanted == direction)
    }

    pub fn channels_of(&self, model: &Model) -> ChannelSet {
        let is_named = |channel: &Channel| {
            let mut names = self.channels.iter();
            self.channels.is_empty() || names.any(|name| same_name(name, channel.name()))
        };
        model.select(|channel| self.allows(channel.direction()) && is_named(channel))
    }
}
