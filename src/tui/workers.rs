//! The threads that feed the event loop: the loader, the reloader, the keyboard, signals and a replay.

use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::SyncSender;
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use crossterm::event::{self, Event, KeyEventKind, MouseEventKind};

use super::files::{Revision, ViewedFiles};
use super::loader::load;
use super::store::{Batch, EndOfInput};
use crate::hardware::{DeviceError, DeviceQuery, Purpose, Recorder, play_on_device};
use crate::model::Model;
use crate::replay::{Moment, Outcome, Plan};
use crate::scan::Scan;
use crate::signals::EndingListener;
use crate::time::Time;
use crate::usb::DeviceAddress;

pub(super) enum Message {
    Input(Event),
    Batch(Batch),
    Loaded(EndOfInput, Box<Scan>),
    Reloaded(Result<Revision, String>),
    ReplayReached(Time),
    ReplayEnded(Result<Outcome, DeviceError>),
    Quit,
    Panicked(Box<dyn std::any::Any + Send>),
}

/// Runs `work` on a thread, and sends its last message. A panic is passed on to end the browser.
fn spawn(
    sender: &SyncSender<Message>,
    work: impl FnOnce(&SyncSender<Message>) -> Message + Send + 'static,
) -> JoinHandle<()> {
    let sender = sender.clone();
    thread::spawn(move || {
        let last = panic::catch_unwind(AssertUnwindSafe(|| work(&sender)))
            .unwrap_or_else(Message::Panicked);
        // The browser may have ended already.
        let _ = sender.send(last);
    })
}

pub(super) fn start_loader(mut scan: Scan, sender: &SyncSender<Message>) {
    spawn(sender, move |sender| {
        let end = load(&mut scan, |batch| {
            sender.send(Message::Batch(batch)).is_ok()
        });
        Message::Loaded(end, Box::new(scan))
    });
}

pub(super) fn start_reloader(
    mut files: ViewedFiles,
    attached: Option<&'static Model>,
    sender: &SyncSender<Message>,
) {
    spawn(sender, move |sender| {
        while sender
            .send(Message::Reloaded(files.next_revision(attached)))
            .is_ok()
        {}
        Message::Quit
    });
}

/// crossterm reads the terminal itself, so this works while standard input is the capture.
pub(super) fn start_keyboard(sender: &SyncSender<Message>) {
    spawn(sender, |sender| {
        while let Ok(event) = event::read() {
            let is_noise = matches!(&event, Event::Key(key) if key.kind == KeyEventKind::Release)
                || matches!(&event, Event::Mouse(mouse) if mouse.kind == MouseEventKind::Moved);
            if !is_noise && sender.send(Message::Input(event)).is_err() {
                break;
            }
        }
        Message::Quit
    });
}

/// An idle browser sleeps, so a signal or a closing console has to wake it.
pub(super) fn start_signals(sender: &SyncSender<Message>) -> io::Result<()> {
    let listener = EndingListener::start()?;
    spawn(sender, move |_| {
        listener.wait();
        Message::Quit
    });
    Ok(())
}

/// The browser's replays, each on a thread of its own. Dropping this waits until the motors have been stopped.
pub(super) struct Replays {
    /// The device to open, if there is no recorder.
    target: Option<DeviceAddress>,
    /// A replay uses the recorder's connection.
    recorder: Option<Arc<Recorder>>,
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
    /// The replay whose closing reset failed, unless a later reset has succeeded. The browser may end before
    /// it has shown that failure.
    unreset: Arc<Mutex<Option<Outcome>>>,
}

impl Replays {
    pub fn new(target: Option<DeviceAddress>, recorder: Option<Arc<Recorder>>) -> Self {
        Self {
            target,
            recorder,
            stop: Arc::default(),
            thread: None,
            unreset: Arc::default(),
        }
    }

    /// The replay before this one must have ended.
    pub fn start(&mut self, plan: Plan, sender: &SyncSender<Message>) {
        self.stop = Arc::default();
        let (stop, unreset) = (Arc::clone(&self.stop), Arc::clone(&self.unreset));
        let (target, recorder) = (self.target, self.recorder.clone());
        self.thread = Some(spawn(sender, move |sender| {
            let advice = "`denshark replay --translate` plays the channels that both have";
            let query = DeviceQuery {
                target,
                purpose: Purpose::Send {
                    choices: vec![vec![plan.model]],
                    advice,
                },
            };
            // If the browser is behind, this position is dropped. A later one replaces it anyway.
            let observe =
                |moment: Moment| _ = sender.try_send(Message::ReplayReached(moment.source_time));
            let result = match recorder {
                Some(recorder) => Ok(play_on_device(&plan, &*recorder, &stop, observe)),
                None => query
                    .connect()
                    .map(|connection| play_on_device(&plan, &connection, &stop, observe)),
            };
            if let (Ok(outcome), Ok(mut unreset)) = (&result, unreset.lock()) {
                let earlier = unreset.take().filter(|_| outcome.reset.is_err());
                *unreset = outcome.reset_warning().map(|_| outcome.clone()).or(earlier);
            }
            Message::ReplayEnded(result)
        }));
    }

    pub fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }

    /// Stops a replay that is under way, and fails if a motor may have been left running.
    pub fn finish(self) -> Result<(), DeviceError> {
        let unreset = Arc::clone(&self.unreset);
        drop(self);
        let outcome = unreset.lock().ok().and_then(|mut unreset| unreset.take());
        outcome.map_or(Ok(()), |outcome| {
            outcome.report(false, drop).map_err(DeviceError::Stopped)
        })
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
