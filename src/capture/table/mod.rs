//! Splits lines into rows and cells, for both sequences and transfer logs.

mod cells;
mod decimal_marks;
mod times;
mod titles;

pub(crate) use cells::{Cells, DELIMITERS};
pub(crate) use times::{Author, TimeColumn};
pub(crate) use titles::Titles;
