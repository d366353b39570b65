//! Writes rows and transfers to files: text, CSV, JSON Lines, VCD, SVG and annotated pcapng.

mod describe;
mod extract;
mod fragments;
mod lanes;
mod painter;
mod rows;
mod svg;
mod text;
mod transfers;
mod vcd;
mod wide;
mod wireshark;

use std::io::{self, Write};

pub(crate) use describe::{Describer, describe, spoken};
pub(crate) use extract::{Extraction, KeptDevices, Survey};
pub(crate) use lanes::{Lane, lanes, speed_scale, tick_step};
pub(crate) use painter::{Painter, Tone};
pub(crate) use rows::RowFormat;
pub(crate) use svg::Svg;
pub(crate) use text::Text;
pub(crate) use transfers::TransferFormat;
pub(crate) use vcd::Vcd;
pub(crate) use wide::WideFormat;
pub(crate) use wireshark::{DevicesPreference, PLUGIN_SIGNATURE, plugin};

use crate::time::Time;
use crate::timeline::Change;
use crate::usb::Devices;

/// The first columns of a timeline's CSV header, in the long form and in the wide one.
pub(crate) const TIMELINE_COLUMNS: &str = "time,frame,device,model";

/// The two formats that have a line per row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Csv,
    JsonLines,
}

/// A way to write a timeline.
pub(crate) trait TimelineFormat {
    /// Appends whatever can be written so far.
    fn change(&mut self, change: &Change<'_>, out: &mut Vec<u8>);

    /// Writes what was held back, for a timeline that lasts until `end`.
    fn finish(&mut self, _end: Time, _devices: &Devices, _out: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }

    /// A warning about anything that this format had to leave out.
    fn omissions(&self) -> Option<String> {
        None
    }
}
