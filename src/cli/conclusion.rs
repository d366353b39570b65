//! How a pass over a capture ends: with an error if it found nothing to work on, or else with its warnings.

use anyhow::{Result, bail};

use super::pass::CapturePass;
use super::{advice, messages, warnings};
use crate::identify::IdentifiedDevice;
use crate::signals;

impl CapturePass {
    /// Fails if the capture has no device that passes the test, and says why.
    pub fn require(&mut self, is_usable: impl Fn(&IdentifiedDevice<'_>) -> bool) -> Result<()> {
        self.fail_unless(self.reader.identified_devices().iter().any(is_usable))
    }

    pub fn require_usb(&mut self) -> Result<()> {
        self.fail_unless(self.reader.summary().has_usb)
    }

    fn fail_unless(&mut self, is_usable: bool) -> Result<()> {
        if is_usable || self.stdout_closed {
            return Ok(());
        }
        signals::check()?;
        if let Some(error) = self.error.take() {
            return Err(error.into());
        }
        messages::remarks(warnings::about_file(self.so_far()));
        messages::remarks(warnings::about_packets(self.so_far()));
        Err(advice::nothing_found(self.so_far()))
    }

    pub fn require_controller(&mut self) -> Result<()> {
        self.require(|identified| identified.selected_controller().is_some())?;
        self.require_report_descriptor()
    }

    /// Fails if `--model hid` was given, and none of the selected devices has a report descriptor.
    fn require_report_descriptor(&self) -> Result<()> {
        let all_identified = self.reader.identified_devices();
        let controllers =
            all_identified.iter().filter(|identified| identified.selected_controller().is_some());
        let lacks: Option<Vec<_>> = controllers.map(advice::lack_of_descriptor).collect();
        match lacks.and_then(|mut lacks| lacks.pop()) {
            Some(lack) if self.error.is_none() && !self.stdout_closed => bail!("{}: {lack}", self.name),
            _ => Ok(()),
        }
    }

    /// Prints the warnings, and fails if reading failed. Call it once the output is complete.
    pub fn conclude(self) -> Result<()> {
        if !self.stdout_closed {
            messages::remarks(warnings::all(self.so_far()));
        }
        self.conclude_silently()
    }

    /// Like [`Self::conclude`] without the warnings, for a command whose own report covers them.
    pub fn conclude_silently(self) -> Result<()> {
        signals::check()?;
        self.error.filter(|_| !self.stdout_closed).map_or(Ok(()), |error| Err(error.into()))
    }
}
