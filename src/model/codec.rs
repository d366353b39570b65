//! The public way to decode and encode single payloads.

use super::{
    Channel, ChannelSet, Direction, Model, PairOrder, Panel, Request, Setting, SettingError, StartUp, Update,
    Value,
};
use crate::usb::Setup;

/// One channel's part of a payload.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The channel.
    pub channel: &'static Channel,
    /// What its bits mean.
    pub value: Value,
    /// Its bits, masked but not shifted.
    pub raw: u16,
}

impl Reading {
    pub(crate) fn new(channel: &'static Channel, word: u64) -> Self {
        let raw = channel.raw(word);
        Self { channel, value: channel.value(raw), raw }
    }
}

impl Model {
    /// Every input in a report.
    ///
    /// Returns `None` for a report of the wrong length, and for a start-up report, whose brake
    /// byte is 00. A Type 2 sends one more start-up report, which only its place in the traffic
    /// gives away; [`Capture::rows`](crate::Capture::rows) knows that one too.
    ///
    /// ```
    /// use denshark::{Model, Value};
    ///
    /// let shinkansen = Model::by_name("shinkansen").unwrap();
    /// let inputs = shinkansen.decode_report(&[0x70, 0x12, 0xff, 0x08, 0x00, 0x00]).unwrap();
    /// assert_eq!((inputs[0].channel.name(), inputs[0].value), ("brake", Value::Name("B3")));
    /// ```
    pub fn decode_report(&self, report: &[u8]) -> Option<Vec<Reading>> {
        let word = Update::word_of(report);
        let is_usable = report.len() == self.report_bytes && !self.is_start_up(word);
        is_usable.then(|| self.readings(self.going(Direction::Input), word))
    }

    /// The outputs that a control transfer sets, or `None` if it is not this model's output request.
    pub fn decode_output(&self, setup: Setup, data: &[u8]) -> Option<Vec<Reading>> {
        let update = self.read_request(&self.own_request(setup, data)?);
        Some(self.readings(update.channels, update.word))
    }

    /// A report with these channels at these values, and the others at rest.
    ///
    /// # Errors
    /// If the model lacks one of the inputs, or an input cannot take its value.
    pub fn encode_report(&self, values: &[(&str, &str)]) -> Result<Vec<u8>, SettingError> {
        let rest = self.rest_word(Direction::Input) | u64::from(self.marker.unwrap_or_default());
        let settings = self.settings(Direction::Input, values)?;
        let word = settings.iter().fold(rest, |word, setting| setting.set_in(self, word));
        Ok(word.to_le_bytes()[..self.report_bytes].to_vec())
    }

    /// The transfers that set these outputs, by the rules of `denshark send`: other outputs are
    /// off or blank, but for gauges, which follow the speed and the limit.
    ///
    /// # Errors
    /// If the model lacks one of the outputs, or an output cannot take its value.
    ///
    /// ```
    /// let shinkansen = denshark::Model::by_name("shinkansen").unwrap();
    /// let requests = shinkansen.encode_outputs(&[("speed", "120"), ("door_lamp", "on")])?;
    /// assert_eq!(requests[0].data(), [0x00, 0x00, 0x80, 0x08, 0x20, 0x01, 0xff, 0xff]);
    /// # Ok::<(), denshark::SettingError>(())
    /// ```
    pub fn encode_outputs(&'static self, values: &[(&str, &str)]) -> Result<Vec<Request>, SettingError> {
        let settings = self.settings(Direction::Output, values)?;
        let named = settings.iter().map(|setting| setting.index).collect();
        Ok(Panel::new(self, named, PairOrder::default()).update(&settings))
    }

    /// Whether a report is a start-up report on its own showing. Every model that sends them
    /// lists its brake first.
    #[inline]
    pub(crate) fn is_start_up(&self, report: u64) -> bool {
        self.start_up != StartUp::None && self.channels[0].raw(report) == 0
    }

    /// Whether a report is still a start-up report, given that the one before it was.
    pub(crate) fn continues_start_up(&self, report: u64) -> bool {
        let unfilled = self.select(|channel| matches!(channel.name(), "power" | "pedal"));
        self.start_up == StartUp::BrakeZeroThenPowerAndPedal && report & self.bits(unfilled) == 0
    }

    fn readings(&self, channels: ChannelSet, word: u64) -> Vec<Reading> {
        self.each(channels).map(|channel| Reading::new(channel, word)).collect()
    }

    fn settings(&self, direction: Direction, values: &[(&str, &str)]) -> Result<Vec<Setting>, SettingError> {
        values.iter().map(|(name, value)| Setting::parse(self, direction, name, value)).collect()
    }
}
