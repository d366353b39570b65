//! How a replay went, and how to say so.

use super::{SendError, Timing};
use crate::text::counted;
use crate::time::Time;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Finished,
    /// By the stop flag, before the output at this time in the source.
    Stopped(Time),
    /// At the output with this time in the source.
    Failed(SendError, Time),
}

#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub ending: Ending,
    /// The plan's outputs that the device took. The closing reset is not among them.
    pub sent: u64,
    pub retries: u64,
    pub timing: Timing,
    /// Whether the motors were stopped and, unless held, the panel cleared.
    pub reset: Result<(), SendError>,
}

impl Outcome {
    pub fn summary(&self) -> String {
        match self.sent {
            0 => "Sent no outputs.".to_owned(),
            sent => format!("Sent {}; timing error: {}.", counted(sent, "output"), self.timing),
        }
    }

    /// What went less than perfectly, short of stopping the replay.
    pub fn warnings(&self) -> Vec<String> {
        let late = self.timing.late_count();
        let lateness = format!(
            "{} went out over {} ms late, because the controller or this computer did not keep up; none was dropped",
            counted(late, "output"),
            Timing::LATE.as_millis()
        );
        let retries = format!("{} had to be tried again", counted(self.retries, "transfer"));
        [(late, lateness), (self.retries, retries)]
            .into_iter()
            .filter(|(count, _)| *count > 0)
            .map(|(_, text)| text)
            .collect()
    }

    /// The fault that stopped the replay or its closing reset. `can_resume` adds where and how.
    pub fn fault(&self, can_resume: bool) -> Option<String> {
        const UNSAFE: &str = "the closing reset failed, so unplug the controller if a motor is still running";
        match (&self.ending, &self.reset) {
            (Ending::Failed(error, at), reset) => {
                let advice = if *error == SendError::Gone { "plug it in again" } else { "check the cable" };
                let resume = format!(
                    " at {at} s, after {}; {advice}, and resume with --from {at}",
                    counted(self.sent, "output")
                );
                let rest = if can_resume { resume } else { format!("; {advice}") };
                let warning = if reset.is_err() && *error != SendError::Gone {
                    format!("; {UNSAFE}")
                } else {
                    String::new()
                };
                Some(format!("{error}{rest}{warning}"))
            }
            (_, Err(SendError::Gone)) => Some(format!("{} before the closing reset", SendError::Gone)),
            (_, Err(error)) => Some(format!("{error}: {UNSAFE}")),
            (_, Ok(())) => None,
        }
    }
}
