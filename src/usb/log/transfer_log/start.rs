//! Finds the first row of a transfer log that has no header, or explains why a text is not quite a log.

use std::collections::BTreeMap;

use super::header::Columns;
use super::{prefix, row};
use crate::capture::{Cells, DELIMITERS, FileProblem, Line};
use crate::text::is_digits;
use crate::time::parse_time_cell;
use crate::usb::log::entry::SkippedLines;
use crate::usb::log::hex::{self, SHORTEST_REPORT};

/// Past this line, text that resembles a log's header is more likely part of a program or of prose.
const MAX_LINES_ABOVE_MISTAKE: u64 = 100;
const WHOLE_TIME: &str =
    "a transfer log without a header needs its times in seconds, with a decimal point, as in 0.100";
const NO_SETUP_CELL: &str =
    "a transfer log without a header needs two commas after the time, as in 0.100,,1c 12 ff 08";

/// A line, and what is wrong with it.
type RowMistake = (u64, String);

#[derive(Default)]
pub(super) struct StartSearch {
    faulty_header: Option<RowMistake>,
    /// The first row whose setup packet or data is wrong.
    faulty_row: Option<RowMistake>,
    /// The first row whose start is wrong. A console that was opened late cuts the start off a row.
    faulty_start: Option<RowMistake>,
    /// One reader for each delimiter that has been tried, because a CSV reader is slow to set up.
    cells: BTreeMap<char, Cells>,
}

impl StartSearch {
    pub fn note_faulty_header(&mut self, line: Line<'_>, cause: String) {
        if line.number <= MAX_LINES_ABOVE_MISTAKE {
            self.faulty_header.get_or_insert((line.number, cause));
        }
    }

    /// The log's columns, if this line can only be a row of `time,setup,data`.
    pub fn first_row(&mut self, line: Line<'_>, skipped: &mut SkippedLines) -> Option<Columns> {
        if line.text.trim_start().starts_with(['#', '/']) {
            return None;
        }
        let delimiters = DELIMITERS.into_iter().filter(|mark| *mark == ',' || line.text.contains(*mark));
        for columns in delimiters.map(Columns::standard) {
            let behind_prefix = prefix::split_off(line.text, &columns).map(|(_, row)| row);
            for row in behind_prefix.into_iter().chain([line.text]).filter(|row| starts_with_digit(row)) {
                if self.faulty_header.is_none() && self.examine(row, line.number, &columns) {
                    return Some(columns);
                }
            }
        }
        // A console that was opened late has rows above the header, and a first row can be damaged.
        let ends_in_payload = line.text.rsplit(DELIMITERS).next().is_some_and(hex::looks_like_payload);
        if (starts_with_digit(line.text) || ends_in_payload) && line.text.matches(DELIMITERS).count() >= 2 {
            skipped.add(line);
        }
        None
    }

    /// Returns whether the text is a row. It also records the likely mistakes in a `printf`: `%x` for `%02x`,
    /// a time in whole milliseconds, and no cell for the setup packet.
    fn examine(&mut self, text: &str, line: u64, columns: &Columns) -> bool {
        let has_bytes = |cell: &str| hex::count_loose_bytes(cell) >= Some(SHORTEST_REPORT);
        if let Some((time, rest)) = text.trim_start().split_once([' ', ',', ';', '\t'])
            && time.contains('.')
            && parse_time_cell(time).is_some()
            && has_bytes(rest)
        {
            self.faulty_start.get_or_insert((line, NO_SETUP_CELL.to_owned()));
        }
        let cells = self.cells.entry(columns.delimiter).or_insert_with(|| Cells::new(columns.delimiter));
        cells.split(text);
        let (time, data_cell, mut data) = (cells.get(0), cells.get(2), Vec::new());
        if cells.count() < 3
            || cells.iter().skip(3).any(|cell| !cell.is_empty())
            || parse_time_cell(time).is_none()
        {
            return false;
        }
        match row::parse(cells, columns, &mut data) {
            Ok(row) if time.contains(['.', ',']) => {
                return row.setup.is_some() || (!data.is_empty() && !is_digits(data_cell));
            }
            Ok(_) if has_bytes(data_cell) => {
                _ = self.faulty_start.get_or_insert((line, WHOLE_TIME.to_owned()))
            }
            Err(cause) if hex::count_leading_bytes(data_cell) >= SHORTEST_REPORT => {
                _ = self.faulty_row.get_or_insert((line, cause))
            }
            _ => {}
        }
        false
    }

    /// Fails if a row above the first good one was faulty.
    pub fn check_rows_above(&mut self) -> Result<(), FileProblem> {
        self.faulty_row.take().map_or(Ok(()), |(line, cause)| Err(FileProblem::BadRow { line, cause }))
    }

    pub fn near_miss(&self) -> Option<FileProblem> {
        let mistakes = [&self.faulty_header, &self.faulty_row, &self.faulty_start];
        mistakes
            .into_iter()
            .flatten()
            .next()
            .cloned()
            .map(|(line, cause)| FileProblem::BadRow { line, cause })
    }
}

pub(super) fn starts_with_digit(text: &str) -> bool {
    text.trim_start().trim_start_matches('"').starts_with(char::is_numeric)
}
