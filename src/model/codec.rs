//! The public way to decode and encode single payloads.

use super::output::set_report;
use super::{
    Channel, ChannelSet, Model, PairOrder, Panel, Request, Setting, SettingError, Stream, Update,
    Value,
};
use crate::usb::{Direction, Setup};

/// One channel's part of a payload.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The channel.
    pub channel: &'static Channel,
    /// What its bits mean.
    pub value: Value,
    /// The channel's bits, masked but not shifted.
    pub raw: u16,
}

impl Model {
    /// Every input in a report.
    ///
    /// Returns `None` for a report of the wrong length, and for a start-up report, whose brake
    /// and power bytes are both 00. A brake of 00 beside any other power is [`Value::Unknown`].
    ///
    /// One report alone cannot show when start-up ends. [`Capture::rows`](crate::Capture::rows)
    /// follows the traffic, so it also skips a Type 2's last start-up report, and decodes zeros
    /// that come later.
    ///
    /// ```
    /// use denshark::{Model, Value};
    ///
    /// let shinkansen = Model::by_name("shinkansen").unwrap();
    /// let inputs = shinkansen.decode_report(&[0x70, 0x12, 0xff, 0x08, 0x00, 0x00]).unwrap();
    /// assert_eq!((inputs[0].channel.name(), inputs[0].value), ("brake", Value::Name("B3")));
    /// ```
    pub fn decode_report(&self, report: &[u8]) -> Option<Vec<Reading>> {
        let stream = self.reports()?;
        if stream.length() != report.len() {
            return None;
        }
        let update = stream.read(None, report);
        if stream.start_up.is_some_and(|rule| rule.matches(&update)) {
            return None;
        }
        Some(readings(&update))
    }

    /// The outputs that a control transfer sets, or `None` if it is not this model's output
    /// request.
    pub fn decode_output(&self, setup: Setup, data: &[u8]) -> Option<Vec<Reading>> {
        let carries_it = |stream: &&Stream| match stream.output_endpoint() {
            Some(_) => setup == set_report(stream.length()) && data.len() == stream.length(),
            None => stream.is_own(setup),
        };
        let stream = self.sendable_streams().find(carries_it)?;
        let request = stream.own_request(Some(setup), data)?;
        Some(readings(&request.update()))
    }

    /// A report with these channels at these values, and the others at rest.
    ///
    /// # Errors
    /// If the model lacks one of the inputs, or an input cannot take its value.
    pub fn encode_report(&self, values: &[(&str, &str)]) -> Result<Vec<u8>, SettingError> {
        let stream = self.reports();
        let inputs = stream.map(Stream::all).unwrap_or_default();
        let settings = self.settings(Direction::Input, inputs, values)?;
        match stream {
            Some(stream) => Ok(report(stream, &settings)),
            None => Ok(Vec::new()),
        }
    }

    /// The transfers that set these outputs, by the rules of `denshark send`: other outputs are
    /// off or blank, but for gauges, which follow the speed and the limit.
    ///
    /// The Zuiki Mascon Pro takes its lamps on interrupt endpoint 0x02: write [`Request::data`]
    /// there. Its [`Request::setup`] is HID's `SET_REPORT`, which nobody has tried on one.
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
    pub fn encode_outputs(
        &'static self,
        values: &[(&str, &str)],
    ) -> Result<Vec<Request>, SettingError> {
        let settings = self.settings(Direction::Output, self.sendable(), values)?;
        let on_endpoint = self
            .sendable_streams()
            .find(|stream| stream.output_endpoint().is_some());
        // An output report is encoded even if no value is given, with every output off.
        if let Some(stream) = on_endpoint {
            let request = stream.own_request(None, &report(stream, &settings));
            return Ok(Vec::from_iter(request));
        }
        let mut panel = Panel::new(self, Setting::channels(&settings), PairOrder::default());
        Ok(panel.update(&settings))
    }

    fn settings(
        &self,
        direction: Direction,
        choice: ChannelSet,
        values: &[(&str, &str)],
    ) -> Result<Vec<Setting>, SettingError> {
        values
            .iter()
            .map(|(name, value)| {
                Setting::parse(self.channel_among(direction, choice, name)?, value)
            })
            .collect()
    }
}

/// A report of this stream with these settings, and with its other channels at rest.
fn report(stream: &Stream, settings: &[Setting]) -> Vec<u8> {
    let mut payload = stream.compose(Channel::rest_raw);
    for Setting { channel, raw } in settings {
        channel.place.write(&mut payload, *raw);
    }
    payload.data(stream.length()).to_vec()
}

fn readings(update: &Update<'_>) -> Vec<Reading> {
    update
        .readings()
        .map(|(channel, raw)| Reading {
            channel,
            value: Value::of(channel.value(raw)),
            raw,
        })
        .collect()
}
