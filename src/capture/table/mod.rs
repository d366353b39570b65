//! Lines into rows and cells. Sequences and transfer logs are both read with this.

mod cells;
mod decimal_marks;
mod times;
mod titles;

pub(crate) use cells::{Cells, DELIMITERS};
pub(crate) use times::{Author, TimeColumn};
pub(crate) use titles::Titles;
