//! The timeline for people: one aligned line per payload that changed something.

use std::collections::hash_map::Entry;

use foldhash::HashMap;

use super::value_cache::ValueCache;
use super::{Painter, TimelineFormat, Tone, spoken};
use crate::identify::{Basis, Controller, DeviceId};
use crate::model::{Channel, ChannelChange, Level, Model, Role, SignedValue};
use crate::text::{push_number, push_spaces};
use crate::time::Time;
use crate::timeline::{Change, Stretch};
use crate::usb::{Direction, Stamp};

const TIME_WIDTH: usize = 12;
const FRAME_WIDTH: usize = 9;
/// The titles of the columns after the device's, for changes and for stretches.
const CHANGE_TITLES: &str = "way     changes";
const STRETCH_TITLES: &str = "duration (s)  at the start";

pub(crate) struct Text {
    painter: Painter,
    /// The controllers whose heading has been written.
    controllers: HashMap<DeviceId, DeviceColumns>,
    phrases: ValueCache,
}

/// What every line of a controller repeats.
struct DeviceColumns {
    device: String,
    /// The `device` and `way` columns together, by direction.
    with_way: [String; 2],
}

impl TimelineFormat for Text {
    fn write(&mut self, changes: &[Change], out: &mut Vec<u8>) {
        for change in changes {
            self.write_line(change, out);
        }
    }
}

impl Text {
    pub fn new(painter: Painter) -> Self {
        Self {
            painter,
            controllers: HashMap::default(),
            phrases: ValueCache::default(),
        }
    }

    fn write_line(&mut self, change: &Change, out: &mut Vec<u8>) {
        let columns = self.start_line(change, CHANGE_TITLES, out);
        out.extend_from_slice(columns.with_way[change.direction as usize].as_bytes());
        self.push_phrases(change, out);
        out.push(b'\n');
    }

    pub(super) fn write_stretch(&mut self, stretch: &Stretch, out: &mut Vec<u8>) {
        let columns = self.start_line(&stretch.start, STRETCH_TITLES, out);
        out.extend_from_slice(columns.device.as_bytes());
        push_time(stretch.duration, out);
        self.push_phrases(&stretch.start, out);
        out.push(b'\n');
    }

    /// Writes the time and the frame, below a heading if the line is the controller's first.
    fn start_line(&mut self, change: &Change, titles: &str, out: &mut Vec<u8>) -> &DeviceColumns {
        let controller = &change.controller;
        let is_first_heading = self.controllers.is_empty();
        let columns = match self.controllers.entry(controller.id) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                if !is_first_heading {
                    out.push(b'\n');
                }
                out.extend(heading(controller, titles, self.painter).bytes());
                new.insert(device_columns(controller, self.painter))
            }
        };
        push_stamp(change.stamp, out);
        columns
    }

    fn push_phrases(&mut self, change: &Change, out: &mut Vec<u8>) {
        let Change {
            controller,
            channels,
            ..
        } = change;
        // The speed comes first, so that it reads as a column.
        let readouts = channels.iter().filter(|row| row.channel.is_readout());
        let others = channels.iter().filter(|row| !row.channel.is_readout());
        // A button or a motor that starts out off is left out, unless the line would then be empty.
        let are_all_untouched = channels.iter().all(is_untouched);
        for row in readouts.chain(others) {
            if is_untouched(row) && !are_all_untouched {
                continue;
            }
            let write = |out: &mut Vec<u8>| {
                let phrase = phrase(controller.model, row.channel, row.raw, self.painter);
                out.extend(phrase.bytes());
            };
            self.phrases
                .push(controller, row.channel, row.raw, out, write);
        }
    }
}

/// Whether a row only says that a button or a motor starts out off.
fn is_untouched(row: &ChannelChange) -> bool {
    row.is_first
        && matches!(row.channel.role(), Role::Button | Role::Motor)
        && row.channel.is_off(row.raw)
}

/// The titles of the columns that [`push_stamp`] writes.
pub(super) fn stamp_titles() -> String {
    format!("{:>TIME_WIDTH$}{:>FRAME_WIDTH$}", "time (s)", "frame")
}

/// Appends the time and the frame, each aligned to the right of its column.
pub(super) fn push_stamp(Stamp { time, frame }: Stamp, out: &mut Vec<u8>) {
    push_time(time, out);
    push_spaces(out, FRAME_WIDTH.saturating_sub(digit_count(frame.0)).max(1));
    push_number(out, frame.0);
}

fn push_time(time: Time, out: &mut Vec<u8>) {
    let sign_width = usize::from(time < Time::ZERO);
    let whole_seconds = time.as_micros().unsigned_abs() / 1_000_000;
    let time_width = sign_width + digit_count(whole_seconds) + ".000000".len();
    push_spaces(out, TIME_WIDTH.saturating_sub(time_width));
    time.push_to(out);
}

fn digit_count(number: u64) -> usize {
    number.checked_ilog10().unwrap_or(0) as usize + 1
}

/// The two lines above a controller's first change: what it is, and the titles of the columns.
fn heading(controller: &Controller, last_titles: &str, painter: Painter) -> String {
    let Controller {
        address,
        model,
        basis,
        ..
    } = *controller;
    let mut banner = format!("{} at {address}", model.title);
    let is_obvious = basis == Basis::Descriptor || (basis == Basis::Flag && model.is_tableless());
    if !is_obvious {
        banner += &format!(", {}", basis.explanation());
    }
    let titles = format!("{}  device  {last_titles}", stamp_titles());
    format!(
        "{}\n{}\n",
        painter.paint(Tone::Strong, banner),
        painter.paint(Tone::Faint, titles)
    )
}

fn device_columns(controller: &Controller, painter: Painter) -> DeviceColumns {
    let device = format!("  {:<6}  ", controller.address);
    let with_way = Direction::BOTH.map(|direction| {
        let way = painter.paint(Tone::of(direction), direction.name());
        format!("{device}{way:<6}")
    });
    DeviceColumns { device, with_way }
}

/// One change, such as `speed 120 km/h`.
fn phrase(model: &Model, channel: &Channel, raw: u16, painter: Painter) -> String {
    let tone = match (channel.level(raw), channel.value(raw)) {
        (Level::Unknown, _) | (_, SignedValue::Name("emergency")) => Tone::Bad,
        (Level::Transition | Level::Blank, _) => Tone::Faint,
        (Level::At(0), _) if channel.is_switch() => Tone::Plain,
        _ => Tone::Strong,
    };
    let width = if channel.is_readout() {
        "999 km/h".len()
    } else {
        0
    };
    let value = painter.paint(tone, spoken(channel, raw));
    let mut phrase = format!("  {} {value:>width$}", channel.name());
    // Wireshark and the protocol pages show bytes in hex.
    if model.has_raw_byte(channel) {
        let hex = format!(" ({})", channel.raw_hex(raw));
        phrase += &painter.paint(Tone::Faint, hex).to_string();
    }
    phrase
}
