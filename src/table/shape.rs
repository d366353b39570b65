//! What a table's header says of the rows under it.

use super::Cells;
use super::quoting::{Delimiters, WIDE_COMMA};
use crate::time::parse_time_cell;

#[derive(Clone, Debug)]
pub(crate) struct Shape {
    delimiter: char,
    time_column: usize,
    /// For each column, whether it is read. The others may hold any notes.
    is_read: Vec<bool>,
}

impl Shape {
    pub fn new(delimiter: char, time_column: usize, is_read: Vec<bool>) -> Self {
        Self {
            delimiter,
            time_column,
            is_read,
        }
    }

    pub(super) fn delimiters(&self) -> Delimiters {
        match self.delimiter {
            WIDE_COMMA => Delimiters::BothCommas,
            delimiter => Delimiters::One(delimiter),
        }
    }

    pub(super) fn columns(&self) -> usize {
        self.is_read.len()
    }

    /// How many cells a row needs to reach every column that is read.
    pub(super) fn needed_cells(&self) -> usize {
        let last = self.is_read.iter().rposition(|is_read| *is_read);
        last.map_or(0, |last| last + 1)
    }

    pub(super) fn has_notes(&self) -> bool {
        self.is_read.contains(&false)
    }

    pub(super) fn starts_with_notes(&self) -> bool {
        self.is_read.first() == Some(&false)
    }

    pub(super) fn split(&self, record: &str, cells: &mut Cells) {
        cells.split(record, self.delimiter, self.columns());
    }

    pub(super) fn time_cell<'a>(&self, cells: &'a Cells) -> &'a str {
        cells.get(self.time_column)
    }

    pub(super) fn has_time(&self, cells: &Cells) -> bool {
        parse_time_cell(self.time_cell(cells)).is_some()
    }

    /// Whether two records differ in a column that is read.
    pub(super) fn values_differ(&self, ours: &Cells, theirs: &Cells) -> bool {
        let mut read = (0..self.columns()).filter(|column| self.is_read[*column]);
        read.any(|column| ours.get(column) != theirs.get(column))
    }

    /// Whether a line would be a whole row if its quotation marks were ordinary characters.
    pub(super) fn fits_without_quotes(&self, line: &str) -> bool {
        let cells: Vec<&str> = line.split(self.delimiter).collect();
        cells.len() >= self.needed_cells()
            && parse_time_cell(cells[self.time_column].trim()).is_some()
    }
}
