//! Writes rows and transfers to files: text, CSV, JSON Lines, VCD, SVG and annotated pcapng.
//!
//! Each [`TimelineFormat`] takes a chunk of changes and appends to a buffer: [`text`], [`rows`], [`wide`],
//! [`vcd`] and [`svg`]. [`transfers`] does the same for events. CSV and JSON Lines are punctuated by
//! [`record`], values are put in words by [`describe`], and [`lanes`] lays out charts. [`extract`]
//! writes a capture of the controllers alone, and [`wireshark`] the plug-in.

mod describe;
mod lanes;
mod painter;
mod record;
mod rows;
mod svg;
mod text;
mod transfers;
mod value_cache;
mod vcd;
mod wide;
mod wireshark;

use std::io::{self, Write};

pub(crate) use describe::{describe, push_description, spoken};
pub(crate) use lanes::{Lane, lanes, speed_scale, tick_step};
pub(crate) use painter::{Painter, Tone};
pub(crate) use record::Syntax;
pub(crate) use rows::RowFormat;
pub(crate) use svg::Svg;
pub(crate) use text::Text;
pub(crate) use transfers::TransferFormat;
pub(crate) use vcd::Vcd;
pub(crate) use wide::WideFormat;
pub(crate) use wireshark::{DevicesPreference, install_plugin, plugin};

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
