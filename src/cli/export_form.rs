//! Checks whether a file is still exactly as denshark exported it, so that overwriting it loses nobody's
//! work.
//!
//! A CSV export has no room for a checksum. An edit shows instead in the spelling of a cell, or in cells that
//! no longer agree with each other.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use super::dry_run::LISTING_HEADER;
use crate::analysis::draft::seal;
use crate::export::{TIMELINE_COLUMNS, TransferFormat};
use crate::model::{Catalogue, Channel, Model};
use crate::text::{decode, is_digits};
use crate::time::{Time, parse_time_cell};
use crate::usb::JUMP_BACK;

/// No model file is longer than this, and neither is a line of an export.
const MAX_TEXT_BYTES: u64 = 4 << 20;
/// The columns of [`TIMELINE_COLUMNS`]: time, frame, device and model.
const LEADING_COLUMNS: usize = 4;

pub(super) fn is_unedited_export(path: &Path, catalogue: Catalogue) -> bool {
    is_unedited_table(path, catalogue).is_some() || is_unedited_model(path)
}

fn is_unedited_model(path: &Path) -> bool {
    let mut bytes = Vec::new();
    _ = File::open(path).and_then(|file| file.take(MAX_TEXT_BYTES).read_to_end(&mut bytes));
    let text = decode(&bytes);
    let text = text.trim_end();
    seal::is_unedited(text) || Model::all().iter().any(|model| model.source.trim_end() == text)
}

/// Returns `None` at the first line that denshark would not have written.
fn is_unedited_table(path: &Path, catalogue: Catalogue) -> Option<()> {
    let (mut file, mut line) = (BufReader::new(File::open(path).ok()?), String::new());
    file.by_ref().take(MAX_TEXT_BYTES).read_line(&mut line).ok()?;
    let header = line.strip_suffix('\n')?.to_owned();
    let titles: Vec<&str> = header.split(',').collect();
    let is_log =
        header == TransferFormat::csv_header() || header.trim_end_matches(",endpoint") == LISTING_HEADER;
    let mut timeline = header.starts_with(TIMELINE_COLUMNS).then(|| TimelineRows::new(catalogue));
    (is_log || timeline.is_some()).then_some(())?;
    loop {
        line.clear();
        if file.by_ref().take(MAX_TEXT_BYTES).read_line(&mut line).ok()? == 0 {
            return Some(());
        }
        let cells: Vec<&str> = line.strip_suffix('\n')?.split(',').collect();
        let is_well_spelt = titles.iter().zip(&cells).all(|(title, cell)| is_spelt_as_exported(title, cell));
        (cells.len() == titles.len() && is_well_spelt).then_some(())?;
        if let Some(timeline) = &mut timeline {
            timeline.follow(&titles, &cells)?;
        }
    }
}

fn is_spelt_as_exported(title: &str, cell: &str) -> bool {
    let two_numbers =
        cell.trim_start_matches('-').split_once('.').filter(|(a, b)| is_digits(a) && is_digits(b));
    match title {
        "time" => two_numbers.is_some_and(|(_, decimals)| decimals.len() == 6),
        "frame" => is_digits(cell),
        "device" => two_numbers.is_some(),
        "setup" | "data" | "raw" | "endpoint" if !cell.is_empty() => cell
            .strip_prefix("0x")
            .is_some_and(|digits| digits.bytes().all(|digit| matches!(digit, b'0'..=b'9' | b'a'..=b'f'))),
        _ => !cell.contains(['\r', '"', '#']) && cell.trim() == cell,
    }
}

/// Checks that each row of a timeline could follow the rows above it.
struct TimelineRows {
    catalogue: Catalogue,
    last: Option<(u64, Time)>,
    /// In a wide table: each device's last row.
    rows_above: HashMap<String, Vec<String>>,
}

impl TimelineRows {
    fn new(catalogue: Catalogue) -> Self {
        Self { catalogue, last: None, rows_above: HashMap::new() }
    }

    fn follow(&mut self, titles: &[&str], cells: &[&str]) -> Option<()> {
        let [time, frame, device, model, rest @ ..] = cells else { return None };
        let (frame, time) = (frame.parse().ok()?, parse_time_cell(time)?);
        // A row that was copied and given another time repeats a frame, or goes back to one.
        let is_in_order = self.last.replace((frame, time)).is_none_or(|(last_frame, last_time)| {
            if frame > last_frame { last_time - time <= JUMP_BACK } else { time == last_time }
        });
        is_in_order.then_some(())?;

        // Values cannot be checked for a model that is not in the catalogue.
        let model = self.catalogue.models().find(|known| known.name() == *model);
        let channel = |name: &str| model?.channels().iter().find(|channel| channel.name() == name);
        let titles = titles.get(LEADING_COLUMNS..)?;
        if let (["direction", "channel", "value", "raw"], [_, name, value, raw]) = (titles, rest) {
            let raw = u16::from_str_radix(raw.strip_prefix("0x")?, 16).ok()?;
            let agrees = channel(name).is_some_and(|channel| channel.value(raw).to_string() == *value);
            return (agrees || model.is_none()).then_some(());
        }
        let above = self
            .rows_above
            .insert((*device).to_owned(), rest.iter().map(|cell| (*cell).to_owned()).collect());
        let changed: Vec<(&Channel, &str)> = (0..rest.len())
            .filter(|column| {
                !rest[*column].is_empty()
                    && above.as_ref().is_none_or(|above| above[*column] != rest[*column])
            })
            .filter_map(|column| Some((channel(titles[column])?, rest[column])))
            .collect();
        // A row stands for one payload, so it changes inputs or outputs, and not both.
        let is_one_payload =
            above.is_none() || changed.windows(2).all(|pair| pair[0].0.direction() == pair[1].0.direction());
        (is_one_payload && changed.iter().all(|(channel, value)| is_own_spelling(channel, value)))
            .then_some(())
    }
}

fn is_own_spelling(channel: &Channel, value: &str) -> bool {
    value == "unknown"
        || channel.parse(value).is_some_and(|level| channel.value_at(level).to_string() == value)
}
