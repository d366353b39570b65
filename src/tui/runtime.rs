//! The event loop. Every worker sends to one channel, so an idle browser sleeps.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{io, panic};

use crossterm::event::Event;

use super::app::{App, Effect};
use super::draw::draw;
use super::loader::BrowserInput;
use super::reload::Reloader;
use super::terminal::Terminal;
use super::workers::{
    FinishedReader, Message, ReplayThread, start_keyboard, start_loader, start_reloader, start_signals,
};
use crate::hardware::Recorder;
use crate::model::PairOrder;
use crate::replay::{Script, write_sequence};
use crate::text::{Remark, counted, name_of};
use crate::time::Window;
use crate::timeline::Filter;
use crate::usb::DeviceAddress;

/// The time between frames during playback and in a live view. A key gets a frame at once.
const FRAME_INTERVAL: Duration = Duration::from_millis(33);
/// The browser waits this long before it takes over the terminal. If the file is bad, or the
/// command that feeds the pipe fails, the error then stays visible.
const FIRST_FRAME_DELAY: Duration = Duration::from_millis(200);

pub(crate) struct Options {
    pub name: String,
    /// The input's size in bytes, or `None` for a live source.
    pub size: Option<u64>,
    pub filter: Filter,
    pub target: Option<DeviceAddress>,
    pub attached: Option<AttachedController>,
    /// Whether outputs that denshark composes for a Type 2 use the default byte order, because the
    /// user chose none.
    pub is_pair_order_a_guess: bool,
    /// The Type 2 byte order that the user has stated.
    pub stated_pair_order: Option<PairOrder>,
    pub is_coloured: bool,
    /// `None` if the input cannot be read again, as from a pipe.
    pub reloader: Option<Reloader>,
}

/// The controller that `--attached` is recording. Replays use the recorder's connection to it.
pub(crate) struct AttachedController {
    pub recorder: Arc<Recorder>,
    /// What `r` plays when no recorded outputs are marked.
    pub show: Script,
    pub show_remarks: Vec<Remark>,
}

/// What there is to tell once the browser has given the terminal back.
pub(crate) struct AfterBrowsing {
    /// The warnings and notes about the version that was last on the screen.
    pub remarks: Vec<Remark>,
    /// The reader, if it met an error or found no controller.
    pub failure: Option<FinishedReader>,
}

/// Runs until the user quits or `stop` is set. It returns at once if the capture has no controller.
pub(crate) fn browse(feed: BrowserInput, options: Options, stop: &AtomicBool) -> io::Result<AfterBrowsing> {
    let mut terminal = None;
    // This is declared before the channel so that it is dropped after it. Dropping waits for the
    // replay's thread, which could otherwise be stuck sending to a full channel.
    let mut replay: Option<ReplayThread> = None;
    let (sender, messages) = mpsc::sync_channel(16);
    start_loader(feed, &sender);
    if let Some(reloader) = options.reloader {
        start_reloader(reloader, &sender);
    }
    start_signals(&sender)?;

    let mut app = App::new(options.name, options.size, options.filter, options.is_coloured);
    app.is_pair_order_a_guess = options.is_pair_order_a_guess;
    app.stated_pair_order = options.stated_pair_order;
    let mut recorder = None;
    if let Some(attached) = options.attached {
        (recorder, app.show, app.show_remarks) =
            (Some(attached.recorder), Some(attached.show), attached.show_remarks);
    }
    let mut finished = None;
    let mut ticked = Instant::now();
    let mut next_frame = Some(ticked + FIRST_FRAME_DELAY);
    while !stop.load(Ordering::Relaxed) {
        if next_frame.is_some_and(|due| due <= Instant::now()) {
            let terminal = match &mut terminal {
                Some(terminal) => terminal,
                none => {
                    let terminal = none.insert(Terminal::take_over()?);
                    start_keyboard(&sender);
                    terminal
                }
            };
            terminal.draw(|frame| draw(&mut app, frame))?;
            next_frame = app.next_change_in().map(|wait| Instant::now() + wait.max(FRAME_INTERVAL));
        }
        let message = messages.recv_timeout(
            next_frame.map_or(Duration::MAX, |due| due.saturating_duration_since(Instant::now())),
        );
        let now = Instant::now();
        app.tick(now - std::mem::replace(&mut ticked, now));
        let is_urgent = matches!(message, Ok(Message::Input(_) | Message::Loaded(..)));
        next_frame = match next_frame {
            _ if is_urgent => Some(now),
            Some(due) if terminal.is_none() || due < now + FRAME_INTERVAL => Some(due),
            _ => Some(now + FRAME_INTERVAL),
        };
        match message {
            Ok(Message::Input(Event::Key(key))) => match app.press(key) {
                Some(Effect::Quit) => break,
                Some(Effect::Save(path, script, window)) => save(&mut app, &path, &script, window),
                Some(Effect::Replay(plan)) => {
                    replay = Some(ReplayThread::start(plan, options.target, recorder.clone(), &sender))
                }
                Some(Effect::StopReplay) => {
                    if let Some(replay) = &replay {
                        replay.stop();
                    }
                }
                None => {}
            },
            Ok(Message::Input(Event::Mouse(mouse))) => app.use_mouse(mouse),
            Ok(Message::Batch(batch)) => app.receive(batch),
            Ok(Message::Loaded(end, result)) => {
                finished = Some(result);
                app.finish_loading(end);
                if !app.is_ready() {
                    break;
                }
            }
            Ok(Message::Reloaded(result)) => app.reload(result),
            Ok(Message::ReplayReached(time)) => app.replay_reached(time),
            Ok(Message::ReplayEnded(result)) => app.replay_ended(result),
            Ok(Message::Panicked(panic)) => panic::resume_unwind(panic),
            Ok(Message::Quit) | Err(RecvTimeoutError::Disconnected) => break,
            Ok(Message::Input(_)) | Err(RecvTimeoutError::Timeout) => {}
        }
    }
    let mistake = app.mistake.as_ref().map(Remark::warning);
    Ok(AfterBrowsing {
        remarks: app.remarks().cloned().chain(mistake).collect(),
        failure: finished.filter(|_| !app.is_ready() || app.store.damage.is_some()),
    })
}

fn save(app: &mut App, path: &Path, script: &Script, window: Window) {
    let name = name_of(path);
    match File::create_new(path).and_then(|file| write_sequence(script, window, file)) {
        Ok((rows, 0)) => app.tell(format!("Saved {} to {name}.", counted(rows, "row"))),
        Ok((rows, unknown)) => {
            app.complain(format!(
                "Saved {} to {name}, without {}.",
                counted(rows, "row"),
                counted(unknown, "unknown value")
            ));
        }
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
            app.complain(format!("{name} exists already; choose another name."))
        }
        Err(error) => app.complain(format!("Cannot write {name}: {error}.")),
    }
}
