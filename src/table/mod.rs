//! Splits lines into rows and cells, for both sequences and transfer logs.
//!
//! [`Titles`] finds a header's delimiter and columns, [`Cells`] splits each row under it, and the
//! [`TimeColumn`] reads the rows' times, with [`decimal_marks`] watching for thousands separators.

mod cells;
mod decimal_marks;
mod times;
mod titles;

pub(crate) use cells::{Cells, DELIMITERS};
pub(crate) use times::{Author, TimeColumn};
pub(crate) use titles::Titles;

/// What is wrong with a row that Windows-1252 and Shift-JIS give other values.
pub(crate) const AMBIGUOUS_ENCODING: &str = "the row has other values in Windows-1252 than in Shift-JIS, and the file could be either; save it as UTF-8";
