//! The event loop. Every worker sends to one channel, so an idle browser sleeps.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError, SyncSender};
use std::time::{Duration, Instant};
use std::{env, io, panic};

use anyhow::{Context, Result};
use crossterm::event::Event;

use super::app::{App, Colours, Effect};
use super::draw::draw;
use super::files::{AttachedShow, ViewedFiles};
use super::replays::{Destination, Replays, ending_in_words};
use super::save::save;
use super::terminal::Terminal;
use super::workers::{Message, start_keyboard, start_loader, start_reloader, start_signals};
use crate::hardware::Recorder;
use crate::identify::ReadOptions;
use crate::input::Input;
use crate::replay::Plan;
use crate::scan::Scan;
use crate::signals;
use crate::text::Remark;
use crate::usb::DeviceAddress;

/// The time between frames during playback and in a live view. A key gets a frame at once.
const FRAME_INTERVAL: Duration = Duration::from_millis(33);
/// The browser waits this long before it takes over the terminal. If the file is bad, or the
/// command that feeds the pipe fails, the error then stays visible.
const FIRST_FRAME_DELAY: Duration = Duration::from_millis(200);

pub(crate) struct Options {
    pub files: ViewedFiles,
    /// The device that `r` replays on, if it has to open one.
    pub target: Option<DeviceAddress>,
    pub attached: Option<AttachedController>,
}

/// The controller that `--attached` is recording. Replays use the recorder's connection to it.
pub(crate) struct AttachedController {
    pub recorder: Arc<Recorder>,
    pub show: AttachedShow,
    pub power_warning: Option<Remark>,
}

/// Runs until the user quits or a signal comes, and then says the warnings about the version that
/// was last on the screen. It fails at once if the input has no controller. However it ends, it
/// fails if a replay's closing reset did.
pub(crate) fn browse(input: Input, options: Options, say: impl FnMut(Remark)) -> Result<()> {
    let files = options.files;
    let notes = Arc::clone(&input.notes);
    let scan = input.into_scan(files.filter.clone(), ReadOptions::STATUSES);
    let mut app = App::new(
        scan.name.clone(),
        scan.size,
        scan.filter.clone(),
        wanted_colours(),
    );
    app.store.notes = notes;
    app.stated_pair_order = files.stated_order;
    let destination = match options.attached {
        Some(attached) => {
            app.show = Some(attached.show);
            if let Some(warning) = attached.power_warning {
                app.warn_of_device(warning);
            }
            app.announce_warnings();
            Destination::Recorded(attached.recorder)
        }
        None => Destination::Device(options.target),
    };

    let mut replays = Replays::new(destination);
    let (ran, reset) = signals::deferred(|| {
        // The terminal is given back last, since that can block, and the motors must not wait.
        let mut terminal = None;
        let ran = run(&mut app, scan, files, &mut replays, &mut terminal);
        let reset = replays.finish();
        (ran, reset)
    });
    reset?;
    // Closing the terminal also causes an I/O error, so check for the signal first.
    signals::check()?;
    let finished_scan = ran.context("the terminal failed")?;
    report(&app, finished_scan, say)
}

/// Follows the `NO_COLOR` convention.
fn wanted_colours() -> Colours {
    match env::var_os("NO_COLOR") {
        Some(value) if !value.is_empty() => Colours::Off,
        _ => Colours::On,
    }
}

/// Says the warnings once the terminal is back, and fails if the input had no controller or could
/// not be read to its end.
fn report(app: &App, finished_scan: Option<Box<Scan>>, mut say: impl FnMut(Remark)) -> Result<()> {
    let has_failed = !app.is_ready() || app.store.damage.is_some();
    let mut failed_scan = if has_failed { finished_scan } else { None };
    if let Some(scan) = &mut failed_scan {
        scan.require_controller(&mut say)?;
    }
    for remark in app.remarks() {
        say(remark.clone());
    }
    if let Some(mistake) = &app.mistake {
        say(Remark::warning(mistake));
    }
    if let Some(scan) = &mut failed_scan {
        scan.require_no_error()?;
    }
    Ok(())
}

/// Starts the workers, and runs until the browser ends. Returns the scan, if it has been read to
/// its end by then.
fn run(
    app: &mut App,
    scan: Scan,
    files: ViewedFiles,
    replays: &mut Replays,
    terminal: &mut Option<Terminal>,
) -> io::Result<Option<Box<Scan>>> {
    let (sender, messages) = mpsc::sync_channel(16);
    start_loader(scan, &sender);
    if files.is_watched() {
        let attached_model = app.show.as_ref().map(|show| show.script.model);
        start_reloader(files, attached_model, &sender);
    }
    start_signals(&sender)?;

    let last_tick = Instant::now();
    let mut event_loop = EventLoop {
        app,
        replays,
        terminal,
        sender,
        last_tick,
        next_frame: Some(last_tick + FIRST_FRAME_DELAY),
        due_replay: None,
        finished_scan: None,
    };
    while signals::check().is_ok() {
        event_loop.draw_if_due()?;
        event_loop.start_due_replay();
        let received = messages.recv_timeout(event_loop.time_to_next_frame());
        event_loop.tick(received.as_ref().is_ok_and(needs_frame_at_once));
        let flow = match received {
            Ok(message) => event_loop.handle(message),
            Err(RecvTimeoutError::Timeout) => ControlFlow::Continue(()),
            Err(RecvTimeoutError::Disconnected) => ControlFlow::Break(()),
        };
        if flow.is_break() {
            break;
        }
    }
    Ok(event_loop.finished_scan)
}

fn needs_frame_at_once(message: &Message) -> bool {
    matches!(message, Message::Input(_) | Message::Loaded(..))
}

struct EventLoop<'a> {
    app: &'a mut App,
    replays: &'a mut Replays,
    /// The terminal is `None` until the first frame takes it over.
    terminal: &'a mut Option<Terminal>,
    sender: SyncSender<Message>,
    last_tick: Instant,
    /// When the next frame is due. With `None`, the browser sleeps until a message comes.
    next_frame: Option<Instant>,
    /// A replay starts only after the frame that has the warnings about it.
    due_replay: Option<Plan>,
    /// The scan, once the loader has read it to its end.
    finished_scan: Option<Box<Scan>>,
}

impl EventLoop<'_> {
    fn draw_if_due(&mut self) -> io::Result<()> {
        let is_due = self.next_frame.is_some_and(|due| due <= Instant::now());
        if !is_due {
            return Ok(());
        }
        let terminal = match self.terminal {
            Some(terminal) => terminal,
            None => {
                let terminal = self.terminal.insert(Terminal::take_over()?);
                start_keyboard(&self.sender);
                terminal
            }
        };
        terminal.draw(|frame| draw(self.app, frame))?;
        let wait = self.app.next_change_in();
        self.next_frame = wait.map(|wait| Instant::now() + wait.max(FRAME_INTERVAL));
        Ok(())
    }

    fn start_due_replay(&mut self) {
        if let Some(plan) = self.due_replay.take() {
            self.replays.start(plan, &self.sender);
        }
    }

    fn time_to_next_frame(&self) -> Duration {
        match self.next_frame {
            Some(due) => due.saturating_duration_since(Instant::now()),
            None => Duration::MAX,
        }
    }

    /// Lets the time since the last tick pass, and asks for a frame to show what has happened.
    fn tick(&mut self, is_urgent: bool) {
        let now = Instant::now();
        self.app.tick(now - self.last_tick);
        self.last_tick = now;

        let soon = now + FRAME_INTERVAL;
        let due = match self.next_frame {
            _ if is_urgent => now,
            // The first frame keeps its delay, however much data comes before it.
            Some(due) if self.terminal.is_none() => due,
            Some(due) => due.min(soon),
            None => soon,
        };
        self.next_frame = Some(due);
    }

    /// Breaks if the message ends the browser.
    fn handle(&mut self, message: Message) -> ControlFlow<()> {
        match message {
            Message::Input(Event::Key(key)) => {
                if let Some(effect) = self.app.press(key) {
                    return self.carry_out(effect);
                }
            }
            Message::Input(Event::Mouse(mouse)) => self.app.use_mouse(mouse),
            Message::Input(Event::Paste(text)) => self.app.paste(&text),
            Message::Input(_) => {}
            Message::Batch(batch) => self.app.receive(batch),
            Message::Loaded(end, scan) => {
                self.finished_scan = Some(scan);
                self.app.finish_loading(end);
                if !self.app.is_ready() {
                    return ControlFlow::Break(());
                }
            }
            Message::Reloaded(result) => self.app.reload(result),
            Message::DeviceWarning(warning) => self.app.warn_of_device(warning),
            Message::ReplayReached(time) => self.app.replay_reached(time),
            Message::ReplayEnded(result) => self.app.replay_ended(ending_in_words(result)),
            Message::Panicked(panic) => panic::resume_unwind(panic),
            Message::Quit => return ControlFlow::Break(()),
        }
        ControlFlow::Continue(())
    }

    /// Breaks if the effect ends the browser.
    fn carry_out(&mut self, effect: Effect) -> ControlFlow<()> {
        match effect {
            Effect::Quit => return ControlFlow::Break(()),
            Effect::Save(path, script, window) => save(self.app, &path, &script, window),
            Effect::Replay(plan) => self.due_replay = Some(plan),
            Effect::StopReplay => self.replays.stop(),
        }
        ControlFlow::Continue(())
    }
}
