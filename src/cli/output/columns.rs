//! Lines up the cells of a table for people to read.

use crate::text::{padded, screen_width};

const GAP: &str = "  ";

/// The width of each column, which is that of its widest cell.
#[derive(Default)]
pub(super) struct Columns(Vec<usize>);

impl Columns {
    pub fn make_room_for(&mut self, row: &[impl AsRef<str>]) {
        if self.0.len() < row.len() {
            self.0.resize(row.len(), 0);
        }
        for (width, cell) in self.0.iter_mut().zip(row) {
            *width = screen_width(cell.as_ref()).max(*width);
        }
    }

    pub fn lay_out(&self, row: &[impl AsRef<str>]) -> String {
        let mut cells = Vec::new();
        for (width, cell) in self.0.iter().zip(row) {
            cells.push(padded(cell.as_ref(), *width));
        }
        cells.join(GAP).trim_end().to_owned()
    }
}
