//! The timeline for people: one aligned line per payload that changed something.

use foldhash::HashMap;

use super::value_cache::ValueCache;
use super::{Painter, TimelineFormat, Tone, spoken};
use crate::identify::{Basis, Controller, DeviceId};
use crate::model::{Channel, ChannelChange, Level, Model, Role, SignedValue};
use crate::text::{push_number, push_spaces};
use crate::time::Time;
use crate::timeline::Change;
use crate::usb::{Direction, Stamp};

const TIME_WIDTH: usize = 12;
const FRAME_WIDTH: usize = 9;

pub(crate) struct Text {
    painter: Painter,
    /// For each controller whose heading has been written: its `device` and `way` columns, by direction.
    controllers: HashMap<DeviceId, [String; 2]>,
    phrases: ValueCache,
}

impl TimelineFormat for Text {
    fn write(&mut self, changes: &[Change], out: &mut Vec<u8>) {
        changes
            .iter()
            .for_each(|change| self.write_line(change, out));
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
        let (painter, is_first) = (self.painter, self.controllers.is_empty());
        let device_columns = self
            .controllers
            .entry(change.controller.id)
            .or_insert_with(|| write_heading(change.controller, is_first, painter, out));
        // A button or a motor that starts out off is left out, unless the line would then be empty.
        let is_untouched = |row: &ChannelChange| {
            row.is_first
                && matches!(row.channel.role(), Role::Button | Role::Motor)
                && row.channel.is_off(row.raw)
        };
        let are_all_untouched = change.channels.iter().all(is_untouched);
        let model = change.controller.model;

        push_stamp(change.stamp, out);
        out.extend_from_slice(device_columns[change.direction as usize].as_bytes());
        // The speed comes first, so that it reads as a column.
        for is_readout in [true, false] {
            for row in change.channels.iter().filter(|row| {
                row.channel.is_readout() == is_readout && (are_all_untouched || !is_untouched(row))
            }) {
                let write = |out: &mut Vec<u8>| {
                    out.extend(phrase(model, row.channel, row.raw, painter).bytes())
                };
                self.phrases
                    .push(&change.controller, row.channel, row.raw, out, write);
            }
        }
        out.push(b'\n');
    }
}

/// The titles of the columns that [`push_stamp`] writes.
pub(super) fn stamp_titles() -> String {
    format!("{:>TIME_WIDTH$}{:>FRAME_WIDTH$}", "time (s)", "frame")
}

pub(super) fn push_stamp(Stamp { time, frame }: Stamp, out: &mut Vec<u8>) {
    let digits = |number: u64| number.checked_ilog10().unwrap_or(0) as usize + 1;
    let time_width = digits(time.as_micros().unsigned_abs() / 1_000_000)
        + ".000000".len()
        + usize::from(time < Time::ZERO);
    push_spaces(out, TIME_WIDTH.saturating_sub(time_width));
    time.push_to(out);
    push_spaces(out, FRAME_WIDTH.saturating_sub(digits(frame.0)).max(1));
    push_number(out, frame.0);
}

/// Writes a controller's heading, and returns its `device` and `way` columns for each direction.
fn write_heading(
    controller: Controller,
    is_first: bool,
    painter: Painter,
    out: &mut Vec<u8>,
) -> [String; 2] {
    let Controller {
        address,
        model,
        basis,
        ..
    } = controller;
    let is_obvious = basis == Basis::Descriptor || (basis == Basis::Flag && model.is_tableless());
    let basis = if is_obvious {
        String::new()
    } else {
        format!(", {}", basis.explanation())
    };
    let banner = painter.paint(Tone::Strong, format!("{} at {address}{basis}", model.title));
    let titles = painter.paint(
        Tone::Faint,
        format!("{}  device  way     changes", stamp_titles()),
    );
    out.extend(format!("{}{banner}\n{titles}\n", if is_first { "" } else { "\n" }).bytes());
    let columns = |direction: Direction| {
        format!(
            "  {address:<6}  {:<6}",
            painter.paint(Tone::of(direction), direction.name())
        )
    };
    Direction::BOTH.map(columns)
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
    // Wireshark and the protocol pages show bytes in hex.
    let hex = if model.has_raw_byte(channel) {
        painter
            .paint(Tone::Faint, format!(" ({})", channel.raw_hex(raw)))
            .to_string()
    } else {
        String::new()
    };
    format!(
        "  {} {:>width$}{hex}",
        channel.name(),
        painter.paint(tone, spoken(channel, raw))
    )
}
