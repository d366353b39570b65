//! Splits a payload into groups of bytes, and says what each group is.

use std::ops::Range;

use crate::model::{
    Channel, ChannelSet, MAX_PAYLOAD_BYTES, Model, PairOrder, Payload, Place, Role, Stream, Update,
};
use crate::text::{joined, spaced_hex};

/// Some bytes of a payload, and what they are.
pub(super) struct LabelledBytes {
    /// The bytes, in hex.
    pub bytes: String,
    pub channels: ChannelSet,
    /// The names of the channels, or else a word for the bytes.
    pub names: String,
    /// The same, with the channels' values.
    pub meaning: String,
}

impl LabelledBytes {
    fn without_channels(bytes: &[u8], word: &str) -> Self {
        Self {
            bytes: spaced_hex(bytes),
            channels: ChannelSet::EMPTY,
            names: word.to_owned(),
            meaning: word.to_owned(),
        }
    }

    /// All the buttons among the channels are listed as one.
    fn of_channels(bytes: &[u8], channels: ChannelSet, model: &Model, payload: &Payload) -> Self {
        let buttons = channels & model.with_role(Role::Button);
        let mut names = Vec::new();
        let mut meanings = Vec::new();
        for channel in model.each(channels & !buttons) {
            let value = value_of(model, channel, payload);
            names.push(channel.name());
            meanings.push(format!("{} {value}", channel.name()));
        }
        if !buttons.is_empty() {
            names.push("buttons");
            meanings.push(format!("buttons {}", pressed(model, buttons, payload)));
        }
        Self {
            bytes: spaced_hex(bytes),
            channels,
            names: names.join("+"),
            meaning: meanings.join(", "),
        }
    }
}

/// Labels all of a transfer's `data`, and any bytes of its setup packet that carry channels.
pub(super) fn fields(model: &Model, update: Update<'_>, data: &[u8]) -> Vec<LabelledBytes> {
    let stream = update.stream;
    if stream.takes_pairs
        && let &[first, second] = data
    {
        return pair_fields(model, update, [first, second]);
    }
    let payload = update.payload();
    let data_offsets = 0..data.len().min(MAX_PAYLOAD_BYTES);
    let mut fields = Vec::new();
    let mut labelled_end = 0;
    for offset in data_offsets.chain(setup_offsets(stream)) {
        if offset < labelled_end {
            continue;
        }
        let Group { offsets, channels } = Group::starting_at(offset, model, update.channels());
        labelled_end = offsets.end;
        let bytes: Vec<u8> = offsets.map(|offset| byte_at(offset, &payload)).collect();
        let field = if channels.is_empty() {
            LabelledBytes::without_channels(&bytes, word_for_byte(stream, offset))
        } else {
            LabelledBytes::of_channels(&bytes, channels, model, &payload)
        };
        fields.push(field);
    }
    fields
}

/// Labels an output that is a status byte and a function byte, in either order.
fn pair_fields(model: &Model, update: Update<'_>, pair: [u8; 2]) -> Vec<LabelledBytes> {
    let function = |byte| LabelledBytes::without_channels(&[byte], "function");
    let status =
        |byte| LabelledBytes::of_channels(&[byte], update.channels(), model, &update.payload());
    let [first, second] = pair;
    match update.stream.pair_order(&pair) {
        Some(PairOrder::FunctionFirst) => vec![function(first), status(second)],
        _ => vec![status(first), function(second)],
    }
}

/// The offsets of the used bytes of a request's value and index.
fn setup_offsets(stream: &Stream) -> impl Iterator<Item = usize> {
    [Place::VALUE, Place::INDEX]
        .into_iter()
        .filter(|place| stream.has_channels_in(*place))
        .flat_map(Place::bytes)
        .filter(|offset| is_used(stream, *offset))
}

/// Channels that share bytes, as two of 12 bits in three bytes do.
struct Group {
    offsets: Range<usize>,
    channels: ChannelSet,
}

impl Group {
    /// Grows from one byte, for as long as another of the `candidates` starts within the group.
    fn starting_at(offset: usize, model: &Model, candidates: ChannelSet) -> Self {
        let mut offsets = offset..offset + 1;
        let mut channels = ChannelSet::EMPTY;
        loop {
            let starts_within =
                |channel: &&Channel| offsets.contains(channel.place.bytes().start());
            let Some(channel) = model.each(candidates & !channels).find(starts_within) else {
                return Self { offsets, channels };
            };
            channels = channels | ChannelSet::from_iter([channel.index()]);
            offsets.end = offsets.end.max(channel.place.bytes().end() + 1);
        }
    }
}

/// What to call a byte in which no channel starts.
fn word_for_byte(stream: &Stream, offset: usize) -> &'static str {
    let byte = Place::byte(offset as u8);
    if offset == 0 && stream.report_id.is_some() {
        "report id"
    } else if stream.constants.iter().any(|(place, _)| *place == byte) {
        "constant"
    } else if is_used(stream, offset) {
        "ignored"
    } else {
        "unused"
    }
}

fn is_used(stream: &Stream, offset: usize) -> bool {
    byte_at(offset, &stream.used) != 0
}

fn byte_at(offset: usize, payload: &Payload) -> u8 {
    Place::byte(offset as u8).read(payload) as u8
}

/// The browser shows a raw byte in hex and exports give it in decimal, so here it has both forms.
fn value_of(model: &Model, channel: &Channel, payload: &Payload) -> String {
    let raw = channel.raw(payload);
    let value = channel.value(raw);
    if model.has_raw_byte(channel) {
        format!("{} ({value})", channel.raw_hex(raw))
    } else {
        value.to_string()
    }
}

/// The names of those `buttons` that are pressed, or "none".
fn pressed(model: &Model, buttons: ChannelSet, payload: &Payload) -> String {
    let pressed = model
        .each(buttons)
        .filter(|button| !button.is_off(button.raw(payload)));
    let names = joined(pressed.map(Channel::short_name), " ");
    if names.is_empty() {
        "none".to_owned()
    } else {
        names
    }
}
