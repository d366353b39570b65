//! Recognises the record that starts a transfer log, and explains one that nearly does.

use super::header::{Columns, LogHeader};
use super::{prefix, row};
use crate::capture::Line;
use crate::table::{Cells, DELIMITERS};
use crate::text::{Quoted, is_digits};
use crate::time::parse_time_cell;
use crate::usb::log::hex::{self, SHORTEST_REPORT};

/// Past this line, text that resembles a log's header is more likely part of a program or of prose.
const MAX_LINES_ABOVE_WRONG_HEADER: u64 = 100;

pub(crate) enum LogStart {
    Header {
        columns: Columns,
        has_prefix: bool,
    },
    /// A row of `time,setup,data`, which needs no header.
    Row(Columns),
    /// A header or a row with a mistake, and what to do about it.
    Wrong(String),
    /// A row whose time is wrong, or that has more cells. A console that was opened late can cause
    /// either.
    WrongStart(String),
}

impl LogStart {
    /// Judges a record above a log's rows.
    pub fn of(line: Line<'_>) -> Option<Self> {
        if let Some(LogHeader {
            columns,
            has_prefix,
        }) = LogHeader::parse(line)
        {
            return match columns {
                Ok(columns) => Some(Self::Header {
                    columns,
                    has_prefix,
                }),
                Err(cause) if line.number <= MAX_LINES_ABOVE_WRONG_HEADER => {
                    Some(Self::Wrong(cause))
                }
                Err(_) => None,
            };
        }
        if line.text.trim_start().starts_with(['#', '/']) {
            return None;
        }
        Self::with_any_delimiter(line.text)
    }

    fn with_any_delimiter(line: &str) -> Option<Self> {
        let mut nearest = None;
        for delimiter in DELIMITERS {
            if !line.contains(delimiter) {
                continue;
            }
            let columns = Columns::standard(delimiter);
            let behind_prefix = prefix::split_off(line, &columns).map(|(_, row)| row);
            for text in behind_prefix.into_iter().chain([line]) {
                match Self::of_row(text, columns) {
                    row @ Some(Self::Row(_)) => return row,
                    wrong => nearest = nearest.or(wrong),
                }
            }
        }
        nearest
    }

    /// The likely mistakes in a `printf` are `%x` for `%02x`, and a time in whole milliseconds.
    fn of_row(text: &str, columns: Columns) -> Option<Self> {
        let mut cells = Cells::default();
        columns.split(text, &mut cells);
        let time = cells.get(columns.time);
        let data = cells.get(columns.data);
        let is_time = parse_time_cell(time).is_some();
        let has_bytes = hex::count_leading_bytes(data) >= SHORTEST_REPORT;

        match row::parse(&cells, &columns, &mut Vec::new()) {
            // A date has a `T` or a space, and a number that is too small for decimals an exponent.
            Ok(row) if is_time && time.contains(['.', ',', 'T', ' ', 'e']) => {
                let has_hex = row.setup.is_some() || (!row.data.is_empty() && !is_digits(data));
                has_hex.then_some(Self::Row(columns))
            }
            Ok(_) if has_bytes => Some(Self::WrongStart(format!(
                "a transfer log without a header needs its times in seconds, with a decimal point, \
                 as in 0.100,,1c 12 ff 08, but this one is {}",
                Quoted(time)
            ))),
            Err(cause) if is_time && has_bytes && is_like_setup(cells.get(1)) => {
                if cells.are_empty_from(columns.count) {
                    Some(Self::Wrong(cause))
                } else {
                    Some(Self::WrongStart(cause))
                }
            }
            _ => None,
        }
    }
}

/// Words or a number in the place of the setup packet show that a line is pasted hex.
fn is_like_setup(cell: &str) -> bool {
    cell.is_empty() || hex::looks_like_payload(cell) || hex::count_loose_bytes(cell) > Some(1)
}
