//! The threads that feed the event loop: the loader, the reloader, the keyboard and signals.

use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::SyncSender;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crossterm::event::{self, Event, KeyEventKind, MouseEventKind};

use super::files::{Revision, ViewedFiles};
use super::loader::load;
use super::paste::{EventSource, PasteFinder};
use super::store::{Batch, EndOfInput};
use crate::hardware::DeviceError;
use crate::model::Model;
use crate::replay::Outcome;
use crate::scan::Scan;
use crate::signals::EndingListener;
use crate::text::Remark;
use crate::time::Time;

pub(super) enum Message {
    Input(Event),
    Batch(Batch),
    Loaded(EndOfInput, Box<Scan>),
    Reloaded(Result<Revision, String>),
    DeviceWarning(Remark),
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

pub(super) fn start_keyboard(sender: &SyncSender<Message>) {
    spawn(sender, |sender| {
        // Everywhere else, the terminal marks a paste itself.
        if cfg!(windows) {
            forward_events(PasteFinder::new(Keyboard), sender);
        } else {
            forward_events(Keyboard, sender);
        }
        Message::Quit
    });
}

/// Returns when the terminal or the browser has gone.
fn forward_events(mut source: impl EventSource, sender: &SyncSender<Message>) {
    while let Ok(Some(event)) = source.next_within(None) {
        if sender.send(Message::Input(event)).is_err() {
            return;
        }
    }
}

/// crossterm reads the terminal itself, so this works while standard input is the capture.
struct Keyboard;

impl EventSource for Keyboard {
    fn next_within(&mut self, wait: Option<Duration>) -> io::Result<Option<Event>> {
        loop {
            if let Some(wait) = wait
                && !event::poll(wait)?
            {
                return Ok(None);
            }
            let event = event::read()?;
            if !is_noise(&event) {
                return Ok(Some(event));
            }
        }
    }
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
