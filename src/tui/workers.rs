//! The threads that feed the event loop: the loader, the keyboard, signals and a replay.

use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::SyncSender;
use std::thread::{self, JoinHandle};

use crossterm::event::{self, Event, KeyEventKind, MouseEventKind};

use super::loader::{self, Batch, Completion};
use crate::capture::Error;
use crate::hardware::{self, DeviceQuery};
use crate::identify::EventReader;
use crate::replay::{Plan, SystemClock, play};
use crate::time::Time;
use crate::usb::DeviceAddress;

/// The reader once it has reached the end, and the error if that is what it met.
pub(super) type Finished = (Box<EventReader>, Option<Error>);

pub(super) enum Message {
    Input(Event),
    Batch(Batch),
    Loaded(Completion, Finished),
    ReplayReached(Time),
    ReplayEnded(Result<String, String>),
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
        let last = panic::catch_unwind(AssertUnwindSafe(|| work(&sender))).unwrap_or_else(Message::Panicked);
        // The browser may have ended already.
        let _ = sender.send(last);
    })
}

pub(super) fn start_loader(mut reader: EventReader, sender: &SyncSender<Message>) {
    spawn(sender, move |sender| {
        let (completion, error) =
            loader::load(&mut reader, |batch| sender.send(Message::Batch(batch)).is_ok());
        Message::Loaded(completion, (Box::new(reader), error))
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

#[cfg(unix)]
pub(super) fn start_signals(signals: &[i32], sender: &SyncSender<Message>) -> io::Result<()> {
    let mut signals = signal_hook::iterator::Signals::new(signals)?;
    spawn(sender, move |_| {
        signals.forever().next();
        Message::Quit
    });
    Ok(())
}

/// Ctrl-C comes as a key here, and nothing else needs to wake the browser.
#[cfg(not(unix))]
pub(super) fn start_signals(_signals: &[i32], _sender: &SyncSender<Message>) -> io::Result<()> {
    Ok(())
}

/// A replay on its own thread. Dropping it waits until the motors have been stopped.
pub(super) struct Replay {
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Replay {
    pub fn start(plan: Plan, target: Option<DeviceAddress>, sender: &SyncSender<Message>) -> Self {
        let stop = Arc::<AtomicBool>::default();
        let flag = Arc::clone(&stop);
        let thread = spawn(sender, move |sender| {
            let advice = "`denshark replay --translate` plays the channels that both have";
            let query = DeviceQuery { target, choices: vec![vec![plan.model]], advice };
            let outcome = query.connect().map_err(in_words).map(|mut connection| {
                // A browser that is behind misses a position, and the replay stays on time.
                play(&plan, &SystemClock::start(), &mut connection, &flag, |moment| {
                    _ = sender.try_send(Message::ReplayReached(moment.source_time))
                })
            });
            Message::ReplayEnded(outcome.and_then(|outcome| {
                match outcome.fault(false).or(outcome.warnings().pop()) {
                    Some(trouble) => Err(trouble),
                    None => Ok(outcome.summary()),
                }
            }))
        });
        Self { stop, thread: Some(thread) }
    }

    pub fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }
}

impl Drop for Replay {
    fn drop(&mut self) {
        self.stop();
        self.thread.take().map(JoinHandle::join);
    }
}

/// The usual advice for a missing controller is a flag of `replay`.
fn in_words(error: hardware::Error) -> String {
    match error {
        hardware::Error::NoController => {
            "No controller is attached; plug one in, and press r again.".to_owned()
        }
        error => error.to_string(),
    }
}
