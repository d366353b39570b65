//! Reads tables: sequences, transfer logs, and the texts that `detect` must tell from them.
//!
//! [`RecordReader`] owns the promise that a table means the same however it is quoted or wrapped.
//! It is the only code that turns lines into records.
//!
//! - [`reader`]: joins lines into records.
//! - [`span`]: decides whether the lines within quotation marks are one record.
//! - [`record`]: one record, and whether it is a comment.
//! - [`cells`]: splits a record's text.
//! - [`quoting`]: says what each character is to CSV.
//! - [`titles`]: finds a header's delimiter and columns.
//! - [`shape`]: what a header says of the rows under it.
//! - [`times`]: reads the `time` column.
//! - [`decimal_marks`]: watches that column for thousands separators.
//! - [`gaps`]: doubts times that are too far apart.

mod cells;
mod decimal_marks;
mod gaps;
mod quoting;
mod reader;
mod record;
mod shape;
mod span;
mod times;
mod titles;

pub(crate) use cells::Cells;
pub(crate) use gaps::{Author, Gaps};
pub(crate) use quoting::DELIMITERS;
pub(crate) use reader::RecordReader;
pub(crate) use record::{Flaw, Record, is_spreadsheet_error};
pub(crate) use shape::Shape;
pub(crate) use times::{EARLIEST_UNIX_TIME, Spelling, TimeColumn};
pub(crate) use titles::Titles;
