//! The threads that feed the event loop: the loader, the reloader, the keyboard, signals and a replay.

use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::SyncSender;
use std::thread::{self, JoinHandle};

use crossterm::event::{self, Event, KeyEventKind, MouseEventKind};

use super::files::{Revision, ViewedFiles};
use super::loader::load;
use super::store::{Batch, EndOfInput};
use crate::diagnosis::CapturePass;
use crate::hardware::{DeviceError, DeviceQuery, Purpose, Recorder, play_on_device};
use crate::model::Model;
use crate::replay::{Moment, Outcome, Plan};
use crate::signals::EndingListener;
use crate::time::Time;
use crate::usb::DeviceAddress;

pub(super) enum Message {
    Input(Event),
    Batch(Batch),
    Loaded(EndOfInput, Box<CapturePass>),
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
        let last = panic::catch_unwind(AssertUnwindSafe(|| work(&sender))).unwrap_or_else(Message::Panicked);
        // The browser may have ended already.
        let _ = sender.send(last);
    })
}

pub(super) fn start_loader(mut pass: CapturePass, sender: &SyncSender<Message>) {
    spawn(sender, move |sender| {
        let end = load(&mut pass, |batch| sender.send(Message::Batch(batch)).is_ok());
        Message::Loaded(end, Box::new(pass))
    });
}

pub(super) fn start_reloader(
    mut files: ViewedFiles,
    attached: Option<&'static Model>,
    sender: &SyncSender<Message>,
) {
    spawn(sender, move |sender| {
        while sender.send(Message::Reloaded(files.next_revision(attached))).is_ok() {}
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

/// A replay on its own thread. Dropping it waits until the motors have been stopped.
pub(super) struct ReplayThread {
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl ReplayThread {
    /// The replay uses the recorder's connection. Without a recorder, it opens the controller itself.
    pub fn start(
        plan: Plan,
        target: Option<DeviceAddress>,
        recorder: Option<Arc<Recorder>>,
        sender: &SyncSender<Message>,
    ) -> Self {
        let stop = Arc::<AtomicBool>::default();
        let flag = Arc::clone(&stop);
        let thread = spawn(sender, move |sender| {
            let advice = "`denshark replay --translate` plays the channels that both have";
            let query =
                DeviceQuery { target, purpose: Purpose::Send { choices: vec![vec![plan.model]], advice } };
            // If the browser is behind, this position is dropped. A later one replaces it anyway.
            let observe = |moment: Moment| _ = sender.try_send(Message::ReplayReached(moment.source_time));
            Message::ReplayEnded(match recorder {
                Some(recorder) => Ok(play_on_device(&plan, &*recorder, &flag, observe)),
                None => query.connect().map(|connection| play_on_device(&plan, &connection, &flag, observe)),
            })
        });
        Self { stop, thread: Some(thread) }
    }

    pub fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }
}

impl Drop for ReplayThread {
    fn drop(&mut self) {
        self.stop();
        if let Some(thread) = self.thread.take() {
            // The thread has passed any panic on as a message.
            let _ = thread.join();
        }
    }
}
