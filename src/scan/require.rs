//! The errors of a scan that found nothing to work on, or that could not be read to its end.

use anyhow::{Result, bail};

use super::{Scan, advice, nothing_found, warnings};
use crate::signals;
use crate::text::Remark;

impl Scan {
    /// Fails unless the scan has `found` what the command needs, and says why it has not.
    pub fn require(&mut self, found: bool, mut say: impl FnMut(Remark)) -> Result<()> {
        if found || self.is_abandoned {
            return Ok(());
        }
        self.require_no_error()?;
        let mut remarks = warnings::about_file(self);
        remarks.extend(warnings::about_packets(self));
        for remark in remarks {
            say(remark);
        }
        Err(nothing_found(self))
    }

    /// Fails without a selected controller. With `--model hid`, one of them must have a report
    /// descriptor.
    pub fn require_controller(&mut self, say: impl FnMut(Remark)) -> Result<()> {
        self.require(!self.controllers().is_empty(), say)?;
        if self.error.is_none()
            && !self.is_abandoned
            && let Some(lack) = self.lack_of_any_descriptor()
        {
            bail!("{}: {lack}", self.name);
        }
        Ok(())
    }

    /// Why `--model hid` cannot read the last selected controller, if it can read none of them.
    fn lack_of_any_descriptor(&self) -> Option<String> {
        let mut last_lack = None;
        for summary in self.reader.device_summaries() {
            if summary.selected_controller().is_none() {
                continue;
            }
            match advice::lack_of_descriptor(&summary) {
                Some(lack) => last_lack = Some(lack),
                None => return None,
            }
        }
        last_lack
    }

    /// Fails if a signal or an error ended the reading.
    pub fn require_no_error(&mut self) -> Result<()> {
        signals::check()?;
        match self.error.take() {
            Some(error) if !self.is_abandoned => Err(error.into()),
            _ => Ok(()),
        }
    }

    /// Says every warning, and fails if the reading did. Call it once the results have been
    /// written.
    pub fn finish(&mut self, mut say: impl FnMut(Remark)) -> Result<()> {
        if !self.is_abandoned {
            for remark in warnings::all(self) {
                say(remark);
            }
        }
        self.require_no_error()
    }
}
