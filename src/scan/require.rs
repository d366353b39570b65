//! The errors of a scan that found nothing to work on, or that could not be read to its end.

use anyhow::{Result, bail};

use super::{Scan, advice, warnings};
use crate::identify::DeviceSummary;
use crate::signals;
use crate::text::Remark;

impl Scan {
    /// Fails unless the scan has `found` what the command needs, and says why it has not.
    pub fn require(&mut self, found: bool, say: impl FnMut(Remark)) -> Result<()> {
        if found || self.is_abandoned {
            return Ok(());
        }
        self.require_no_error()?;
        warnings::about_file(self)
            .into_iter()
            .chain(warnings::about_packets(self))
            .for_each(say);
        Err(advice::nothing_found(self))
    }

    /// Fails without a selected controller. With `--model hid`, one of them must have a report descriptor.
    pub fn require_controller(&mut self, say: impl FnMut(Remark)) -> Result<()> {
        self.require(!self.controllers().is_empty(), say)?;
        let summaries = self.reader.device_summaries();
        let is_controller = |summary: &&DeviceSummary<'_>| summary.selected_controller().is_some();
        let lacks: Option<Vec<_>> = summaries
            .iter()
            .filter(is_controller)
            .map(advice::lack_of_descriptor)
            .collect();
        match lacks.and_then(|mut lacks| lacks.pop()) {
            Some(lack) if self.error.is_none() && !self.is_abandoned => {
                bail!("{}: {lack}", self.name)
            }
            _ => Ok(()),
        }
    }

    /// Fails if a signal or an error ended the reading.
    pub fn require_no_error(&mut self) -> Result<()> {
        signals::check()?;
        self.error
            .take()
            .filter(|_| !self.is_abandoned)
            .map_or(Ok(()), |error| Err(error.into()))
    }

    /// Says every warning, and fails if the reading did. Call it once the results have been written.
    pub fn finish(&mut self, say: impl FnMut(Remark)) -> Result<()> {
        if !self.is_abandoned {
            warnings::all(self).into_iter().for_each(say);
        }
        self.require_no_error()
    }
}
