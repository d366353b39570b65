//! Notices that a spreadsheet has saved a log. That matters because it saves the device 1.10 as
//! 1.1.

use super::header::Columns;
use crate::table::Cells;
use crate::time::split_at_decimal_mark;
use crate::usb::{DeviceAddress, LoggedTransfer};

/// A higher address cannot have lost a final zero, since USB's addresses end at 127.
const HIGHEST_DOUBTFUL_ADDRESS: u16 = 12;

#[derive(Default)]
pub(super) struct SpreadsheetTraces {
    /// The first device that may have lost a final zero.
    doubtful_device: Option<DeviceAddress>,
    /// How many decimals the first time has.
    decimals: Option<usize>,
    was_used: bool,
}

impl SpreadsheetTraces {
    pub fn note(&mut self, transfer: &LoggedTransfer, cells: &Cells, columns: &Columns) {
        let Some(device) = transfer.device else {
            return;
        };
        if (1..=HIGHEST_DOUBTFUL_ADDRESS).contains(&device.address()) {
            self.doubtful_device.get_or_insert(device);
        }
        // A spreadsheet drops the zeros at the end of a time, which a `printf` keeps.
        let (_, fraction) = split_at_decimal_mark(cells.get(columns.time));
        let usual_decimals = *self.decimals.get_or_insert(fraction.len());
        let has_decimal_comma = cells
            .get_optional(columns.device)
            .as_bytes()
            .contains(&b',');
        self.was_used |= fraction.len() != usual_decimals || has_decimal_comma;
    }

    pub fn doubt(&self, file: &str) -> Option<String> {
        let device = self.doubtful_device?;
        self.was_used.then(|| {
            format!(
                "{file} seems to have been saved by a spreadsheet, so the device {device} may have \
                 been {device}0"
            )
        })
    }
}
