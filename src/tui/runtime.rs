//! The event loop. Every worker sends to one channel, so an idle browser sleeps.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{env, io, panic};

use anyhow::{Context, Result};
use crossterm::event::Event;

use super::app::{App, Effect};
use super::draw::draw;
use super::files::ViewedFiles;
use super::save::save;
use super::terminal::Terminal;
use super::workers::{
    Message, Replays, start_keyboard, start_loader, start_reloader, start_signals,
};
use crate::hardware::{DeviceError, Recorder};
use crate::identify::ReadOptions;
use crate::input::Input;
use crate::replay::{Outcome, Script};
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
    /// What `r` plays when no recorded outputs are marked.
    pub show: Script,
    pub show_remarks: Vec<Remark>,
}

/// Runs until the user quits or a signal comes, and then says the warnings about the version that was last on
/// the screen. It fails at once if the input has no controller. However it ends, it fails if a replay's closing
/// reset did.
pub(crate) fn browse(input: Input, options: Options, mut say: impl FnMut(Remark)) -> Result<()> {
    let scan = input.into_scan(options.files.filter.clone(), ReadOptions::STATUSES);
    let is_coloured = env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let mut app = App::new(
        scan.name.clone(),
        scan.size,
        scan.filter.clone(),
        is_coloured,
    );
    let Options {
        files,
        target,
        attached,
    } = options;
    let recorder = attached.map(|attached| {
        (app.show, app.show_remarks) = (Some(attached.show), attached.show_remarks);
        app.show_warnings();
        attached.recorder
    });
    let mut replays = Replays::new(target, recorder);
    let (finished, reset) = signals::deferred(|| {
        // The terminal is given back last, since that can block, and the motors must not wait for it.
        let mut terminal = None;
        (
            run(&mut app, scan, files, &mut replays, &mut terminal),
            replays.finish(),
        )
    });
    reset?;
    // Closing the terminal also causes an I/O error, so check for the signal first.
    signals::check()?;
    let has_failed = !app.is_ready() || app.store.damage.is_some();
    let mut failed = finished
        .context("the terminal failed")?
        .filter(|_| has_failed);
    if let Some(scan) = &mut failed {
        scan.require_controller(&mut say)?;
    }
    app.remarks()
        .cloned()
        .chain(app.mistake.as_ref().map(Remark::warning))
        .for_each(say);
    failed.map_or(Ok(()), |mut scan| scan.require_no_error())
}

/// Takes over the terminal, and runs until the browser ends. Returns the scan, if it has been read to its end
/// by then.
fn run(
    app: &mut App,
    scan: Scan,
    files: ViewedFiles,
    replays: &mut Replays,
    terminal: &mut Option<Terminal>,
) -> io::Result<Option<Box<Scan>>> {
    app.stated_pair_order = files.stated_order;
    let (sender, messages) = mpsc::sync_channel(16);
    start_loader(scan, &sender);
    if files.is_watched() {
        start_reloader(files, app.show.as_ref().map(|show| show.model), &sender);
    }
    start_signals(&sender)?;

    let mut finished = None;
    let mut ticked = Instant::now();
    let mut next_frame = Some(ticked + FIRST_FRAME_DELAY);
    while signals::check().is_ok() {
        if next_frame.is_some_and(|due| due <= Instant::now()) {
            let terminal = match &mut *terminal {
                Some(terminal) => terminal,
                none => {
                    let terminal = none.insert(Terminal::take_over()?);
                    start_keyboard(&sender);
                    terminal
                }
            };
            terminal.draw(|frame| draw(app, frame))?;
            next_frame = app
                .next_change_in()
                .map(|wait| Instant::now() + wait.max(FRAME_INTERVAL));
        }
        let message = messages.recv_timeout(next_frame.map_or(Duration::MAX, |due| {
            due.saturating_duration_since(Instant::now())
        }));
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
                Some(Effect::Save(path, script, window)) => save(app, &path, &script, window),
                Some(Effect::Replay(plan)) => replays.start(plan, &sender),
                Some(Effect::StopReplay) => replays.stop(),
                None => {}
            },
            Ok(Message::Input(Event::Mouse(mouse))) => app.use_mouse(mouse),
            Ok(Message::Input(Event::Paste(text))) => app.paste(&text),
            Ok(Message::Batch(batch)) => app.receive(batch),
            Ok(Message::Loaded(end, scan)) => {
                finished = Some(scan);
                app.finish_loading(end);
                if !app.is_ready() {
                    break;
                }
            }
            Ok(Message::Reloaded(result)) => app.reload(result),
            Ok(Message::ReplayReached(time)) => app.replay_reached(time),
            Ok(Message::ReplayEnded(result)) => app.replay_ended(in_words(result)),
            Ok(Message::Panicked(panic)) => panic::resume_unwind(panic),
            Ok(Message::Quit) | Err(RecvTimeoutError::Disconnected) => break,
            Ok(Message::Input(_)) | Err(RecvTimeoutError::Timeout) => {}
        }
    }
    Ok(finished)
}

/// What the footer says of a replay: its fault, or else its summary and any warnings.
fn in_words(result: Result<Outcome, DeviceError>) -> Result<String, String> {
    let outcome = result.map_err(|error| match error {
        // The usual message suggests a flag of `replay`, which does not help here.
        DeviceError::NoController => {
            "No controller is attached; plug one in, and press r again.".to_owned()
        }
        error => error.to_string(),
    })?;
    let mut lines = vec![outcome.summary()];
    outcome.report(false, |warning| lines.push(warning.text))?;
    if lines.len() == 1 {
        Ok(lines.concat())
    } else {
        Err(lines.join("\n"))
    }
}
