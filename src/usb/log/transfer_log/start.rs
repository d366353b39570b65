//! Recognises the line that starts a transfer log, and explains one that nearly does.

use std::collections::BTreeMap;

use super::header::{Columns, LogHeader};
use super::{prefix, row};
use crate::capture::Line;
use crate::table::{Cells, DELIMITERS};
use crate::text::is_digits;
use crate::time::parse_time_cell;
use crate::usb::log::hex::{self, SHORTEST_REPORT};

/// Past this line, text that resembles a log's header is more likely part of a program or of prose.
const MAX_LINES_ABOVE_WRONG_HEADER: u64 = 100;
const WRONG_TIME: &str = "a transfer log without a header needs its times in seconds, with a decimal point, as in 0.100,,1c 12 ff 08";

pub(crate) enum LogStart {
    Header {
        columns: Columns,
        has_prefix: bool,
    },
    /// A row of `time,setup,data`, which needs no header.
    Row(Columns),
    /// A header or a row with a mistake, and what to do about it.
    Wrong(String),
    /// A row whose time is wrong, or that has more cells. A console that was opened late can cause either.
    WrongStart(String),
}

/// It has a CSV reader for each delimiter that has been tried, because those are slow to set up.
#[derive(Default)]
pub(crate) struct StartFinder(BTreeMap<char, Cells>);

impl StartFinder {
    pub fn classify(&mut self, line: Line<'_>) -> Option<LogStart> {
        match LogHeader::parse(line) {
            Some(LogHeader {
                columns: Ok(columns),
                has_prefix,
            }) => {
                return Some(LogStart::Header {
                    columns,
                    has_prefix,
                });
            }
            Some(LogHeader {
                columns: Err(cause),
                ..
            }) => {
                return (line.number <= MAX_LINES_ABOVE_WRONG_HEADER)
                    .then_some(LogStart::Wrong(cause));
            }
            None if line.text.trim_start().starts_with(['#', '/']) => return None,
            None => {}
        }
        let mut nearest = None;
        for columns in DELIMITERS
            .into_iter()
            .filter(|mark| line.text.contains(*mark))
            .map(Columns::standard)
        {
            let behind_prefix =
                prefix::split_off(line.text, columns.delimiter, columns.count).map(|(_, row)| row);
            for text in behind_prefix.into_iter().chain([line.text]) {
                match self.as_row(text, columns) {
                    row @ Some(LogStart::Row(_)) => return row,
                    wrong => nearest = nearest.or(wrong),
                }
            }
        }
        nearest
    }

    /// The likely mistakes in a `printf` are `%x` for `%02x`, and a time in whole milliseconds.
    fn as_row(&mut self, text: &str, columns: Columns) -> Option<LogStart> {
        let cells = self
            .0
            .entry(columns.delimiter)
            .or_insert_with(|| Cells::new(columns.delimiter, columns.count));
        cells.split(text);
        let (time, data_cell) = (cells.get(columns.time), cells.get(columns.data));
        let has_more_cells = cells
            .iter()
            .skip(columns.count)
            .any(|cell| !cell.is_empty());
        let has_bytes = hex::count_leading_bytes(data_cell) >= SHORTEST_REPORT;
        // Words or a number in the place of the setup packet show that the line is pasted hex.
        let has_setup_cell = cells.get(1).is_empty()
            || hex::looks_like_payload(cells.get(1))
            || hex::count_loose_bytes(cells.get(1)) > Some(1);
        match (
            row::parse(cells, &columns, &mut Vec::new()),
            parse_time_cell(time),
        ) {
            (Ok(row), Some(_)) if time.contains(['.', ',']) => (row.setup.is_some()
                || (!row.data.is_empty() && !is_digits(data_cell)))
            .then_some(LogStart::Row(columns)),
            (Ok(_), _) if has_bytes => Some(LogStart::WrongStart(WRONG_TIME.to_owned())),
            (Err(cause), Some(_)) if has_bytes && has_setup_cell => Some(if has_more_cells {
                LogStart::WrongStart(cause)
            } else {
                LogStart::Wrong(cause)
            }),
            _ => None,
        }
    }
}
