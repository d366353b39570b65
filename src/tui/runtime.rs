//! The event loop. The keyboard, the loader, signals and a replay each have a thread and send to
//! one channel, so an idle browser sleeps.

use std::fs::File;
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, SyncSender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crossterm::event::{self, Event, KeyEventKind, MouseEventKind};

use super::app::{App, Effect, Motion};
use super::draw::draw;
use super::loader::{self, Batch, Completion};
use super::terminal::Terminal;
use crate::capture::Error;
use crate::hardware::Wish;
use crate::replay::{Plan, Script, SystemClock, play, write_sequence};
use crate::text::{Inert, counted};
use crate::time::{Time, Window};
use crate::timeline::{Filter, Reader};
use crate::usb::DeviceAddress;

/// The pace of playback and of a live capture. A key is answered at once.
const FRAME_INTERVAL: Duration = Duration::from_millis(33);

pub(crate) struct Options {
    pub name: String,
    /// `None` for a live source.
    pub size: Option<u64>,
    pub filter: Filter,
    pub target: Option<DeviceAddress>,
    pub is_coloured: bool,
    pub ending_signals: &'static [i32],
}

/// The reader once it has reached the end, and the error if that is what it met.
type Finished = (Box<Reader>, Option<Error>);

enum Message {
    Input(Event),
    Batch(Batch),
    Loaded(Completion, Finished),
    ReplayReached(Time),
    ReplayEnded(Result<String, String>),
    Quit,
    Panicked(Box<dyn std::any::Any + Send>),
}

/// Runs until the user quits or `stop` is raised, or at once if the capture has no controller.
pub(crate) fn browse(reader: Reader, options: Options, stop: &AtomicBool) -> io::Result<Option<Finished>> {
    let mut terminal = Terminal::take_over()?;
    // Dropped after the channel, so that the replay's thread cannot be stuck sending to it.
    let mut replay: Option<Replay> = None;
    let (sender, messages) = mpsc::sync_channel(16);
    start_loader(reader, &sender);
    start_keyboard(&sender);
    start_signals(options.ending_signals, &sender)?;

    let mut app = App::new(options.name, options.size, options.filter, options.is_coloured);
    let mut finished = None;
    let mut ticked = Instant::now();
    let mut next_frame = Some(ticked);
    while !stop.load(Ordering::Relaxed) {
        if next_frame.is_some_and(|due| due <= Instant::now()) {
            terminal.draw(|frame| draw(&mut app, frame))?;
            next_frame = (app.motion == Motion::Playing).then(|| Instant::now() + FRAME_INTERVAL);
        }
        let message = messages.recv_timeout(
            next_frame.map_or(Duration::MAX, |due| due.saturating_duration_since(Instant::now())),
        );
        let now = Instant::now();
        app.tick(now - std::mem::replace(&mut ticked, now));
        let is_urgent = matches!(message, Ok(Message::Input(_) | Message::Loaded(..)));
        next_frame = if is_urgent { Some(now) } else { next_frame.or(Some(now + FRAME_INTERVAL)) };
        match message {
            Ok(Message::Input(Event::Key(key))) => match app.press(key) {
                Some(Effect::Quit) => break,
                Some(Effect::Save(path, script, window)) => save(&mut app, &path, &script, window),
                Some(Effect::Replay(plan)) => replay = Some(Replay::start(plan, options.target, &sender)),
                Some(Effect::StopReplay) => replay.iter().for_each(Replay::stop),
                None => {}
            },
            Ok(Message::Input(Event::Mouse(mouse))) => app.point(mouse),
            Ok(Message::Batch(batch)) => app.receive(&batch),
            Ok(Message::Loaded(completion, result)) => {
                finished = Some(result);
                app.complete(completion);
                if !app.is_ready() {
                    break;
                }
            }
            Ok(Message::ReplayReached(time)) => app.replay_reached(time),
            Ok(Message::ReplayEnded(result)) => app.replay_ended(result),
            Ok(Message::Panicked(panic)) => panic::resume_unwind(panic),
            Ok(Message::Quit) | Err(RecvTimeoutError::Disconnected) => break,
            Ok(Message::Input(_)) | Err(RecvTimeoutError::Timeout) => {}
        }
    }
    Ok(finished)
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

fn start_loader(mut reader: Reader, sender: &SyncSender<Message>) {
    spawn(sender, move |sender| {
        let (completion, error) =
            loader::load(&mut reader, |batch| sender.send(Message::Batch(batch)).is_ok());
        Message::Loaded(completion, (Box::new(reader), error))
    });
}

/// crossterm reads the terminal itself, so this works while standard input is the capture.
fn start_keyboard(sender: &SyncSender<Message>) {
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
fn start_signals(signals: &[i32], sender: &SyncSender<Message>) -> io::Result<()> {
    let mut signals = signal_hook::iterator::Signals::new(signals)?;
    spawn(sender, move |_| {
        signals.forever().next();
        Message::Quit
    });
    Ok(())
}

/// Ctrl-C comes as a key here, and nothing else needs to wake the browser.
#[cfg(not(unix))]
fn start_signals(_signals: &[i32], _sender: &SyncSender<Message>) -> io::Result<()> {
    Ok(())
}

fn save(app: &mut App, path: &Path, script: &Script, window: Window) {
    let name = Inert(&path.to_string_lossy()).to_string();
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

/// A replay on its own thread. Dropping it waits until the motors have been stopped.
struct Replay {
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Replay {
    fn start(plan: Plan, target: Option<DeviceAddress>, sender: &SyncSender<Message>) -> Self {
        let stop = Arc::<AtomicBool>::default();
        let flag = Arc::clone(&stop);
        let thread = spawn(sender, move |sender| {
            let advice = "`denshark replay --translate` plays the channels that both have";
            let wish = Wish { target, choices: vec![vec![plan.model]], advice };
            let outcome = wish.connect().map_err(|error| error.to_string()).map(|mut connection| {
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

    fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }
}

impl Drop for Replay {
    fn drop(&mut self) {
        self.stop();
        self.thread.take().map(JoinHandle::join);
    }
}
