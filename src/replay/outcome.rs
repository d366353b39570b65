//! How a replay went, and how to say so.

use super::{SendError, Timing};
use crate::text::{Remark, counted};
use crate::time::Time;

/// Each time is the moment in the source that was reached, so `--from` resumes there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Finished,
    /// The user stopped it.
    Stopped(Time),
    Failed(SendError, Time),
}

#[derive(Clone, Debug)]
#[must_use = "a failed reset may have left a motor running, so the user has to be told"]
pub(crate) struct Outcome {
    pub ending: Ending,
    /// How many of the plan's outputs the device took. The closing reset is not among them.
    pub(super) sent: u64,
    pub retries: u64,
    pub(super) timing: Timing,
    /// Whether the motors were stopped and, unless it is held, the panel was cleared.
    pub reset: Result<(), SendError>,
    /// Whether the model has any motor, which a failed reset may have left running.
    pub(super) has_motors: bool,
}

impl Outcome {
    /// Says the warnings, and fails with the fault that stopped the replay or its closing reset.
    /// With `can_resume`, a replay that ended early names the `--from` that resumes it.
    pub fn report(self, can_resume: bool, mut say: impl FnMut(Remark)) -> Result<(), String> {
        for warning in self.warnings() {
            say(Remark::warning(warning));
        }
        if let Some(fault) = self.fault(can_resume) {
            return Err(fault);
        }
        if can_resume && let Ending::Stopped(at) = self.ending {
            say(Remark::note(format_args!(
                "interrupted at {at} s; --from {at} resumes"
            )));
        }
        Ok(())
    }

    pub fn summary(&self) -> String {
        match self.sent {
            0 => "Sent no outputs.".to_owned(),
            sent => format!(
                "Sent {}; timing error: {}.",
                counted(sent, "output"),
                self.timing
            ),
        }
    }

    /// What went wrong without stopping the replay.
    pub(super) fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        let late = self.timing.late_count();
        if late > 0 {
            warnings.push(format!(
                "{} went out over {} ms late, because the controller or this computer \
                 did not keep up; none was dropped",
                counted(late, "output"),
                Timing::LATE.as_millis()
            ));
        }
        if self.retries > 0 {
            warnings.push(format!(
                "{} had to be tried again",
                counted(self.retries, "transfer")
            ));
        }
        warnings
    }

    /// The fault that stopped the replay or its closing reset, and what to do about it.
    pub(super) fn fault(&self, can_resume: bool) -> Option<String> {
        let Ending::Failed(error, at) = &self.ending else {
            return match self.reset.as_ref().err()? {
                SendError::Unplugged => {
                    Some(format!("{} before the closing reset", SendError::Unplugged))
                }
                error => Some(format!("{error}: {}", self.reset_warning()?)),
            };
        };
        let mut fault = error.to_string();
        if self.refused_everything() {
            return Some(format!("{fault}; {}", SendError::ADAPTER_HINT));
        }
        let advice = error.advice();
        if can_resume {
            let sent = counted(self.sent, "output");
            fault += &format!(" at {at} s, after {sent}; {advice}, and resume with --from {at}");
        } else {
            fault += &format!("; {advice}");
        }
        if let Some(warning) = self.reset_warning() {
            fault += &format!("; {warning}");
        }
        Some(fault)
    }

    /// What a failed reset may have left switched on, if anything.
    pub fn reset_warning(&self) -> Option<&'static str> {
        match &self.reset {
            Ok(()) => None,
            Err(_) if self.was_unplugged() || self.refused_everything() => None,
            Err(_) if self.has_motors => Some(
                "the closing reset failed, so unplug the controller if a motor is still running",
            ),
            Err(_) => Some("the closing reset failed, so a lamp may still be lit"),
        }
    }

    pub fn was_unplugged(&self) -> bool {
        matches!(self.ending, Ending::Failed(SendError::Unplugged, _))
            || self.reset == Err(SendError::Unplugged)
    }

    /// Whether the device stalled the very first output, and so never switched anything on.
    fn refused_everything(&self) -> bool {
        self.sent == 0 && matches!(self.ending, Ending::Failed(SendError::Stall, _))
    }
}
