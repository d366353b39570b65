//! Judges a last row that has no line break. It may be whole, or cut inside its last cell.

use std::collections::BTreeSet;

use super::header::Columns;
use crate::table::{Cells, Record};
use crate::text::Quoted;
use crate::usb::log::record::ReportLengths;
use crate::usb::{DeviceAddress, Direction, LoggedTransfer};

/// What the earlier rows were like, and any doubt about the last one.
#[derive(Default)]
pub(super) struct Ending {
    lengths: ReportLengths,
    devices: BTreeSet<DeviceAddress>,
    last_device: Option<DeviceAddress>,
    /// How long the last cell was in the row before.
    last_cell_length: usize,
    /// The line and the last cell of a row that was read, but may have been cut.
    doubtful: Option<(u64, String)>,
}

impl Ending {
    /// Whether a row without a line break is so unlike the others that it must have been cut.
    pub fn is_cut(&self, transfer: &LoggedTransfer, cells: &Cells, columns: &Columns) -> bool {
        let last_column = cells.count() - 1;
        if cells.count() < columns.needed {
            true
        } else if last_column <= columns.data {
            self.has_short_data(transfer)
        } else if Some(last_column) == columns.device {
            let is_new = !self.devices.contains(&transfer.address());
            is_new && self.starts_another_device(cells.get(last_column))
        } else {
            false
        }
    }

    fn has_short_data(&self, transfer: &LoggedTransfer) -> bool {
        let length = transfer.data.len();
        match transfer.setup {
            Some(setup) if setup.direction() == Direction::Output => length < setup.length.into(),
            Some(_) => length == 0,
            None => self
                .lengths
                .looks_cut(transfer.address(), transfer.endpoint, length),
        }
    }

    /// Whether an earlier device's address starts with this cell, as 1.12 does with 1.1.
    fn starts_another_device(&self, cell: &str) -> bool {
        let start = cell.replace(',', ".");
        let mut addresses = self.devices.iter().map(DeviceAddress::to_string);
        addresses.any(|address| address != start && address.starts_with(&start))
    }

    /// Takes note of a row that has been read.
    pub fn note(&mut self, transfer: &LoggedTransfer, record: Record<'_>, columns: &Columns) {
        let last_column = record.cells.count() - 1;
        let last_cell = record.cells.get(last_column);
        if !record.line.terminated && self.may_be_cut(last_cell, last_column, columns) {
            self.doubtful = Some((record.line.number, last_cell.to_owned()));
        }
        self.last_cell_length = last_cell.len();
        if transfer.setup.is_none() {
            let length = transfer.data.len();
            self.lengths
                .note(transfer.address(), transfer.endpoint, length);
        }
        if transfer.device != self.last_device {
            self.last_device = transfer.device;
            self.devices.extend(transfer.device);
        }
    }

    /// A number that has lost digits is still a number, so only its length can give it away.
    fn may_be_cut(&self, cell: &str, column: usize, columns: &Columns) -> bool {
        if Some(column) == columns.device {
            return self.starts_another_device(cell);
        }
        let numbers = [Some(columns.time), columns.frame, columns.endpoint];
        numbers.contains(&Some(column)) && cell.len() < self.last_cell_length
    }

    pub fn is_in_doubt(&self) -> bool {
        self.doubtful.is_some()
    }

    pub fn doubt(&self) -> Option<String> {
        let (line, cell) = self.doubtful.as_ref()?;
        Some(format!(
            "line {line} has no line break, so its last cell {} may have been cut short",
            Quoted(cell)
        ))
    }

    pub fn forget_doubt(&mut self) {
        self.doubtful = None;
    }
}
