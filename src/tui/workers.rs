//! The threads that feed the event loop: the loader, the reloader, the keyboard and signals.

use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::SyncSender;
use std::thread::{self, JoinHandle};

use crossterm::event::{self, Event, KeyEventKind, MouseEventKind};

use super::files::{Revision, ViewedFiles};
use super::loader::load;
use super::store::{Batch, EndOfInput};
use crate::hardware::DeviceError;
use crate::model::Model;
use crate::replay::Outcome;
use crate::scan::Scan;
use crate::signals::EndingListener;
use crate::time::Time;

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
pub(super) fn spawn(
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
        loop {
            let revision = files.next_revision(attached);
            if sender.send(Message::Reloaded(revision)).is_err() {
                return Message::Quit;
            }
        }
    });
}

/// crossterm reads the terminal itself, so this works while standard input is the capture.
pub(super) fn start_keyboard(sender: &SyncSender<Message>) {
    spawn(sender, |sender| {
        while let Ok(event) = event::read() {
            if is_noise(&event) {
                continue;
            }
            if sender.send(Message::Input(event)).is_err() {
                break;
            }
        }
        Message::Quit
    });
}

/// Whether an event is one that the browser ignores, and so should not be woken for.
fn is_noise(event: &Event) -> bool {
    match event {
        Event::Key(key) => key.kind == KeyEventKind::Release,
        Event::Mouse(mouse) => mouse.kind == MouseEventKind::Moved,
        _ => false,
    }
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
