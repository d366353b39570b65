//! Writes rows and transfers as text, CSV, JSON Lines, VCD and SVG, and writes the Wireshark
//! plug-in.
//!
//! Each [`TimelineFormat`] takes a chunk of changes and appends to a buffer:
//!
//! - [`text`]: aligned lines for people.
//! - [`rows`]: CSV or JSON Lines with a row for each channel that changed.
//! - [`wide`]: CSV or JSON Lines with a column for each channel.
//! - [`vcd`]: a Value Change Dump, for waveform viewers.
//! - [`svg`]: a chart.
//!
//! The other outputs:
//!
//! - [`stretches`]: how long a search was true, as text or a wide table.
//! - [`transfers`]: transfers as text, CSV or JSON Lines.
//! - [`wireshark`]: the plug-in.
//!
//! What they share:
//!
//! - [`record`]: the punctuation of CSV and JSON Lines.
//! - [`describe`](mod@describe): values and transfers in words.
//! - [`lanes`](mod@lanes): the order and the scales of a chart's lanes.
//! - [`painter`]: colour for terminals.
//! - [`value_cache`]: remembers the text of each value.

mod describe;
mod lanes;
mod painter;
mod record;
mod rows;
mod stretches;
mod svg;
mod text;
mod transfers;
mod value_cache;
mod vcd;
mod wide;
mod wireshark;

use std::io::{self, Write};

pub(crate) use describe::{describe, push_description, spoken};
pub(crate) use lanes::{
    Lane, lanes, possible_channels, speed_scale, speed_scale_between, tick_step,
};
pub(crate) use painter::{Painter, Tone};
pub(crate) use record::Syntax;
pub(crate) use rows::RowFormat;
pub(crate) use stretches::StretchFormat;
pub(crate) use svg::Svg;
pub(crate) use text::Text;
pub(crate) use transfers::TransferFormat;
pub(crate) use vcd::Vcd;
pub(crate) use wide::WideFormat;
pub(crate) use wireshark::{DevicesPreference, Installed, install_plugin, plugin};

use crate::identify::Devices;
use crate::time::Time;
use crate::timeline::Change;

/// The first columns of a timeline's CSV header, in the long form and in the wide one.
pub(crate) const TIMELINE_COLUMNS: &str = "time,frame,device,model";

/// A way to write a timeline.
pub(crate) trait TimelineFormat {
    /// Appends whatever can be written so far.
    fn write(&mut self, changes: &[Change], out: &mut Vec<u8>);

    /// Writes what was held back, for a timeline that lasts until `end`.
    fn finish(&mut self, _end: Time, _devices: &Devices, _out: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }

    /// A warning about anything that this format had to leave out.
    fn omissions(&self) -> Option<String> {
        None
    }
}
