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
use super::loader::Feed;
use super::reload::Reloader;
use super::terminal::Terminal;
use super::workers::{
    Finished, Message, ReplayThread, start_keyboard, start_loader, start_reloader, start_signals,
};
use crate::hardware::Recorder;
use crate::replay::{Script, write_sequence};
use crate::text::{Remark, counted, name_of};
use crate::time::Window;
use crate::timeline::Filter;
use crate::usb::DeviceAddress;

/// The pace of playback and of a live capture. A key is answered at once.
const FRAME_INTERVAL: Duration = Duration::from_millis(33);
/// A bad file, or a failing command in front of the pipe, shows within this time. The screen is
/// then left alone, with the error on it.
const FIRST_FRAME_DELAY: Duration = Duration::from_millis(200);

pub(crate) struct Options {
    pub name: String,
    /// `None` for a live source.
    pub size: Option<u64>,
    pub filter: Filter,
    pub target: Option<DeviceAddress>,
    pub attached: Option<AttachedController>,
    /// Whether a Type 2 would be sent composed outputs in an order that nobody chose.
    pub doubts_order: bool,
    pub is_coloured: bool,
    /// `None` if the input cannot be read again, as from a pipe.
    pub reloader: Option<Reloader>,
}

/// The controller that the capture is being made of, which replays therefore go through.
pub(crate) struct AttachedController {
    pub recorder: Arc<Recorder>,
    /// What `r` plays when no recorded outputs are marked.
    pub show: Script,
    pub show_remarks: Vec<Remark>,
}

/// What there is to tell once the browser has given the terminal back.
pub(crate) struct Ending {
    /// The warnings and notes about the version that was last on the screen.
    pub remarks: Vec<Remark>,
    /// The reader, if it met an error or found no controller.
    pub failure: Option<Finished>,
}

/// Runs until the user quits or `stop` is raised, or at once if the capture has no controller.
pub(crate) fn browse(feed: Feed, options: Options, stop: &AtomicBool) -> io::Result<Ending> {
    let mut terminal = None;
    // Dropped after the channel, so that the replay's thread cannot be stuck sending to it.
    let mut replay: Option<ReplayThread> = None;
    let (sender, messages) = mpsc::sync_channel(16);
    start_loader(feed, &sender);
    if let Some(reloader) = options.reloader {
        start_reloader(reloader, &sender);
    }
    start_signals(&sender)?;

    let mut app = App::new(options.name, options.size, options.filter, options.is_coloured);
    app.doubts_order = options.doubts_order;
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
    Ok(Ending {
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
