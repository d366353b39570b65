//! Plays the browser's replays on a controller, and sees that its motors are stopped afterwards.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::SyncSender;
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use super::workers::{Message, spawn};
use crate::hardware::{DeviceError, DeviceQuery, Purpose, Recorder, play_on_device};
use crate::replay::{Moment, Outcome, Plan};
use crate::usb::DeviceAddress;

/// The browser has no `--from` with which to resume a replay that ended early.
const CAN_RESUME: bool = false;

/// Where a replay's outputs go.
#[derive(Clone)]
pub(super) enum Destination {
    /// A device that is opened for each replay: the one at this address, or else any that fits.
    Device(Option<DeviceAddress>),
    /// The controller that is being recorded, over the recorder's connection.
    Recorded(Arc<Recorder>),
}

/// The browser's replays, each on a thread of its own. Dropping this waits until the motors have
/// been stopped.
pub(super) struct Replays {
    destination: Destination,
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
    /// The replay whose closing reset failed, unless a later reset has succeeded. The browser may
    /// end before it has shown that failure.
    failed_reset: Arc<Mutex<Option<Outcome>>>,
}

impl Replays {
    pub fn new(destination: Destination) -> Self {
        Self {
            destination,
            stop: Arc::default(),
            thread: None,
            failed_reset: Arc::default(),
        }
    }

    /// Starts a replay. The one before it must have ended.
    pub fn start(&mut self, plan: Plan, sender: &SyncSender<Message>) {
        self.stop = Arc::default();
        let stop = Arc::clone(&self.stop);
        let failed_reset = Arc::clone(&self.failed_reset);
        let destination = self.destination.clone();
        let thread = spawn(sender, move |sender| {
            let result = play(&plan, destination, &stop, sender);
            if let Ok(outcome) = &result {
                record_reset(outcome, &failed_reset);
            }
            Message::ReplayEnded(result)
        });
        self.thread = Some(thread);
    }

    pub fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }

    /// Stops a replay that is under way, and fails if a motor may have been left running.
    pub fn finish(self) -> Result<(), DeviceError> {
        let failed_reset = Arc::clone(&self.failed_reset);
        drop(self);
        let Ok(mut failed_reset) = failed_reset.lock() else {
            return Ok(());
        };
        match failed_reset.take() {
            Some(outcome) => outcome
                .report(CAN_RESUME, drop)
                .map_err(DeviceError::Stopped),
            None => Ok(()),
        }
    }
}

impl Drop for Replays {
    fn drop(&mut self) {
        self.stop();
        if let Some(thread) = self.thread.take() {
            // The thread has passed any panic on as a message.
            let _ = thread.join();
        }
    }
}

fn play(
    plan: &Plan,
    destination: Destination,
    stop: &AtomicBool,
    sender: &SyncSender<Message>,
) -> Result<Outcome, DeviceError> {
    let observe = |moment: Moment| {
        // If the browser is behind, this position is dropped. A later one replaces it anyway.
        let _ = sender.try_send(Message::ReplayReached(moment.source_time));
    };
    match destination {
        Destination::Recorded(recorder) => Ok(play_on_device(plan, &*recorder, stop, observe)),
        Destination::Device(target) => {
            let purpose = Purpose::Send {
                choices: vec![vec![plan.model]],
                advice: "`denshark replay --translate` plays the channels that both have",
            };
            let query = DeviceQuery { target, purpose };
            let connection = query.connect()?;
            if let Some(warning) = connection.power_warning() {
                // The browser may have ended already.
                let _ = sender.send(Message::DeviceWarning(warning));
            }
            Ok(play_on_device(plan, &connection, stop, observe))
        }
    }
}

/// Keeps an outcome whose reset may have left something on. Only a reset that succeeds clears it.
fn record_reset(outcome: &Outcome, failed_reset: &Mutex<Option<Outcome>>) {
    let Ok(mut failed_reset) = failed_reset.lock() else {
        return;
    };
    if outcome.reset_warning().is_some() {
        *failed_reset = Some(outcome.clone());
    } else if outcome.reset.is_ok() {
        *failed_reset = None;
    }
}

/// What the footer says of a replay: its fault, or else its summary and any warnings.
pub(super) fn ending_in_words(result: Result<Outcome, DeviceError>) -> Result<String, String> {
    let outcome = result.map_err(|error| match error {
        // The usual message suggests a flag of `replay`, which does not help here.
        DeviceError::NoController => {
            "No controller is attached; plug one in, and press r again.".to_owned()
        }
        error => error.to_string(),
    })?;
    let summary = outcome.summary();
    let mut warnings = Vec::new();
    outcome.report(CAN_RESUME, |warning| warnings.push(warning.text))?;
    if warnings.is_empty() {
        Ok(summary)
    } else {
        Err(format!("{summary}\n{}", warnings.join("\n")))
    }
}
