//! Drives: tables that set only inputs, as the reports that a controller would send.

use super::score::Moment;
use crate::model::{Controls, Model};
use crate::time::Time;
use crate::usb::{Endpoint, LoggedTransfer, Stamp};

/// One model's reports. They are packed, because a drive can have millions.
#[derive(Debug, Default)]
pub(crate) struct Drive {
    reports: Vec<PackedReport>,
    /// The data of all the reports, end to end.
    data: Vec<u8>,
}

#[derive(Debug)]
struct PackedReport {
    stamp: Stamp,
    endpoint: Endpoint,
    /// The report's data ends here, and starts at the end of the report before.
    data_end: usize,
}

impl Drive {
    /// A pause gets a report too, as a controller that nobody touches still sends them.
    pub(super) fn new(
        model: &'static Model,
        moments: impl Iterator<Item = Moment>,
        pauses: &[Stamp],
    ) -> Self {
        let mut drive = Self::default();
        let mut controls = Controls::new(model);
        let mut pauses = pauses.iter().copied().peekable();
        for Moment { stamp, settings } in moments {
            while let Some(pause) = pauses.next_if(|pause| pause.time < stamp.time) {
                drive.pause(pause, &mut controls);
            }
            for (endpoint, data) in controls.update(&settings) {
                drive.push(stamp, endpoint, data);
            }
        }
        for pause in pauses {
            drive.pause(pause, &mut controls);
        }
        drive
    }

    fn pause(&mut self, stamp: Stamp, controls: &mut Controls) {
        let last = self.reports.last();
        if last.is_some_and(|last| last.stamp.time == stamp.time) {
            return;
        }
        for (endpoint, data) in controls.update(&[]) {
            self.push(stamp, endpoint, data);
        }
    }

    fn push(&mut self, stamp: Stamp, endpoint: Endpoint, data: &[u8]) {
        self.data.extend_from_slice(data);
        self.reports.push(PackedReport {
            stamp,
            endpoint,
            data_end: self.data.len(),
        });
    }

    pub fn len(&self) -> usize {
        self.reports.len()
    }

    pub fn end(&self) -> Time {
        let last = self.reports.last();
        last.map_or(Time::ZERO, |last| last.stamp.time)
    }

    /// One of the reports, with its row's line in place of a frame.
    pub fn transfer(&self, position: usize) -> LoggedTransfer {
        let report = &self.reports[position];
        let before = self.reports[..position].last();
        let data_start = before.map_or(0, |before| before.data_end);
        let data = &self.data[data_start..report.data_end];
        let mut transfer = LoggedTransfer::new(report.stamp.time, report.endpoint, None, data);
        transfer.frame = Some(report.stamp.frame);
        transfer
    }
}
