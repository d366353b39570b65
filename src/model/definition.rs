//! What a table says about a controller, and how a table is found.

use std::fmt;

use super::tables::MODELS;
use super::{Channel, ChannelSet, Direction, Level, Role, Scheme};
use crate::text::{listed, same_name};
use crate::usb::{Endpoint, Identity, UsbId};

pub(crate) const TAITO: u16 = 0x0ae4;

/// Every model's only endpoint.
pub(crate) const REPORT_ENDPOINT: Endpoint = Endpoint(0x81);

/// How a model's first reports after plug-in, which are not yet filled in, are known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StartUp {
    None,
    BrakeZero,
    /// And one more directly after such a one, if its power and pedal are still 00.
    BrakeZeroThenPowerAndPedal,
}

/// What a model's traffic shows when the capture has no descriptor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Traffic {
    /// Nothing else looks like it.
    Distinctive,
    /// Other models or other devices can look the same.
    Ambiguous,
}

/// A kind of controller: its channels, and how its payloads encode them.
pub struct Model {
    pub(super) name: &'static str,
    pub(crate) title: &'static str,
    pub(crate) aliases: &'static [&'static str],
    pub(crate) id: UsbId,
    /// `bcdDevice`, where models share their ids.
    pub(crate) release: Option<u16>,
    pub(crate) report_bytes: usize,
    /// A report's first byte, where that is constant.
    pub(crate) marker: Option<u8>,
    pub(crate) start_up: StartUp,
    pub(crate) traffic: Traffic,
    /// Whether an operating system drives it, and so sends it HID class requests.
    pub(crate) is_hid: bool,
    pub(crate) scheme: Option<Scheme>,
    /// Inputs, then outputs, in the order of a payload's rows.
    pub(super) channels: &'static [Channel],
}

impl Model {
    /// Every model.
    pub fn all() -> &'static [&'static Self] {
        MODELS
    }

    /// The model with this name, in any letter case, or with this product code.
    pub fn by_name(name: &str) -> Option<&'static Self> {
        let is_named =
            |model: &&Self| [model.name].iter().chain(model.aliases).any(|own| same_name(own, name));
        MODELS.iter().copied().find(is_named)
    }

    /// The name in timelines and for `--model`, such as `shinkansen`.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// Its inputs, then its outputs.
    pub const fn channels(&self) -> &'static [Channel] {
        self.channels
    }

    /// Never by serial number: the Type 2 and the DGOC-44U report the wrong product codes.
    pub(crate) fn by_identity(identity: Identity) -> Option<&'static Self> {
        let matches = |model: &&Self| {
            model.id == identity.id && model.release.is_none_or(|own| identity.release == Some(own))
        };
        MODELS.iter().copied().find(matches)
    }

    /// The names of all models' channels, each once.
    pub(crate) fn channel_names(direction: Option<Direction>) -> Vec<&'static str> {
        let mut names = Vec::new();
        for channel in MODELS.iter().flat_map(|model| model.channels) {
            if direction.is_none_or(|wanted| wanted == channel.direction())
                && !names.contains(&channel.name())
            {
                names.push(channel.name());
            }
        }
        names
    }

    pub(crate) fn index_of(&self, name: &str) -> Option<usize> {
        self.channels.iter().position(|channel| same_name(channel.name(), name))
    }

    /// The channels that pass a test.
    pub(crate) fn select(&self, test: impl Fn(&Channel) -> bool) -> ChannelSet {
        (0..self.channels.len()).filter(|index| test(&self.channels[*index])).collect()
    }

    pub(crate) fn going(&self, direction: Direction) -> ChannelSet {
        self.select(|channel| channel.direction() == direction)
    }

    pub(crate) fn with_role(&self, role: Role) -> ChannelSet {
        self.select(|channel| channel.role() == role)
    }

    pub(crate) fn readouts(&self) -> ChannelSet {
        self.select(Channel::is_readout)
    }

    #[inline]
    pub(crate) fn each(&self, set: ChannelSet) -> impl Iterator<Item = &'static Channel> + use<> {
        let channels = self.channels;
        set.iter().map(move |index| &channels[index])
    }

    /// The bits of a payload word that these channels cover.
    pub(crate) fn bits(&self, set: ChannelSet) -> u64 {
        self.each(set).fold(0, |bits, channel| bits | channel.bits())
    }

    /// The bits of a payload word that mean something.
    pub(crate) fn used_bits(&self, direction: Direction) -> u64 {
        let marker = if direction == Direction::Input && self.marker.is_some() { 0xff } else { 0 };
        self.bits(self.going(direction)) | marker
    }

    /// Where a channel is in its payload, in words.
    pub(crate) fn place_of(&self, channel: &Channel) -> String {
        let (first, last) = channel.bytes().into_inner();
        match self.scheme {
            Some(Scheme::Pairs(_)) if channel.direction() == Direction::Output => {
                format!("function {:02x}", first + 1)
            }
            _ if channel.is_readout() => format!("bytes {first}–{last}"),
            _ if channel.mask() == 0xff => format!("byte {first}"),
            _ => format!("byte {first} & {:02x}", channel.mask()),
        }
    }

    pub(crate) fn has_wrong_marker(&self, report: u64) -> bool {
        self.marker.is_some_and(|marker| marker != report as u8)
    }

    /// The channels of a payload word whose bits are in no table.
    pub(crate) fn unknown_in(&self, set: ChannelSet, word: u64) -> ChannelSet {
        let is_unknown = |channel: &Channel| channel.level_in(word) == Level::Unknown;
        set.iter().filter(|index| is_unknown(&self.channels[*index])).collect()
    }

    /// The payload word with everything untouched, off or dark.
    pub(crate) fn rest_word(&self, direction: Direction) -> u64 {
        let rest = |channel: &Channel| channel.place(channel.raw_at(channel.rest()).unwrap_or_default());
        self.each(self.going(direction)).fold(0, |word, channel| word | rest(channel))
    }
}

pub(crate) fn parse_model(name: &str) -> Result<&'static Model, String> {
    Model::by_name(name).ok_or_else(|| format!("the models are {}", listed(MODELS, "and")))
}

impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Model {}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Model").field(&self.name).finish()
    }
}
