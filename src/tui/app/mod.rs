//! The browser's state. Nothing here draws, waits or touches a file.
//!
//! [`App`] is the whole state, and each file adds one group of its methods. [`keys`] and [`mouse`] turn what
//! the user does into the moves of [`motion`] and [`search`], and [`prompt`] takes typed lines. [`replay`]
//! and [`reload`] take in what the threads report. Whatever needs a file or a device is returned as an
//! [`Effect`].

mod keys;
mod motion;
mod mouse;
mod prompt;
mod reload;
mod replay;
mod search;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use ratatui::layout::Rect;

pub(super) use self::keys::HELP;
pub(super) use self::prompt::DEFAULT_FILE;
use super::files::Revision;
use super::history::{History, RawHistory};
use super::layout::Screen;
use super::line_editor::LineEditor;
use super::store::{Arrival, Batch, EndOfInput, Store};
use super::viewport::Viewport;
use crate::identify::Basis;
use crate::model::{ChannelSet, Model, PairOrder};
use crate::replay::{Plan, Script};
use crate::text::{Remark, RemarkKind};
use crate::time::{Time, Window};
use crate::timeline::Filter;
use crate::usb::Direction;

/// How much of a live capture is in view at first.
const LIVE_SPAN: Time = Time::from_millis(20_000);
const PLAY_RATES: [f64; 9] = [0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 64.0];

/// What the runtime is asked to do.
#[derive(Debug)]
pub(super) enum Effect {
    Quit,
    Save(PathBuf, Script, Window),
    Replay(Plan),
    StopReplay,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Load {
    /// A file is being read: the bytes so far, and its size.
    Reading(u64, u64),
    #[default]
    Live,
    Complete,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Motion {
    Still,
    Playing,
    /// The cursor follows the newest packet of a live capture.
    #[default]
    Following,
    /// The cursor follows a replay on a controller.
    Replaying,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Overlay {
    Help,
    Warnings,
    Detail,
}

/// What moving the mouse does while its button is down. It depends on where the button went down.
#[derive(Clone, Copy, Debug)]
enum Drag {
    /// The cursor follows the mouse.
    Cursor,
    /// A range is marked, from this column and time to the mouse.
    Range {
        column: usize,
        time: Time,
        earlier_mark: Option<Time>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum PromptKind {
    GoTo,
    Search,
    Save,
}

#[derive(Clone, Debug)]
pub(super) struct Prompt {
    kind: PromptKind,
    pub editor: LineEditor,
    /// The file that an empty line saves to.
    file: String,
}

/// A message in the footer.
#[derive(Clone, Debug)]
pub(super) struct Notice {
    pub text: String,
    pub is_trouble: bool,
    /// How much longer the notice shows. Without a time, it stays until the next key.
    pub time_left: Option<Duration>,
}

#[derive(Default)]
pub(super) struct App {
    pub name: String,
    pub store: Store,
    pub load: Load,
    pub area: Rect,
    pub is_coloured: bool,
    /// The index in the store of the controller that is shown.
    pub history: usize,
    pub viewport: Viewport,
    pub cursor: Time,
    /// The index of the transfer at or before the cursor. The cursor's time alone does not say
    /// which, since several transfers can have the same time.
    pub serial: Option<usize>,
    pub mark: Option<Time>,
    /// The index of a channel in the selected lane.
    pub selected: usize,
    pub motion: Motion,
    pub overlay: Option<Overlay>,
    /// How many lines the list of keys or of warnings is scrolled by.
    pub scroll: u16,
    pub prompt: Option<Prompt>,
    pub notice: Option<Notice>,
    /// What `r` plays, if the capture is of an attached controller.
    pub show: Option<Script>,
    pub show_remarks: Vec<Remark>,
    /// Why the last save could not be reloaded. It stays until a later save can be.
    pub mistake: Option<String>,
    /// The Type 2 byte order that the user has stated.
    pub stated_pair_order: Option<PairOrder>,
    /// Set while a known controller is shown raw.
    raw: Option<RawHistory>,
    shows_idle_bytes: bool,
    /// Whether the user has been told what a model file sends.
    has_shown_disclosure: bool,
    filter: Filter,
    /// The names of the channels that the user has hidden.
    hidden: Vec<&'static str>,
    with_cab: bool,
    /// An index into [`PLAY_RATES`].
    rate: usize,
    /// What has been entered at each prompt, from the oldest line on.
    entered: BTreeMap<PromptKind, Vec<String>>,
    drag: Option<Drag>,
    /// The saves that came during a replay, or while the file was first being read.
    waiting_reloads: Vec<Result<Revision, String>>,
    /// The cursor goes back to this time after a replay, so that the same range is still marked.
    cursor_before_replay: Time,
}

impl App {
    /// `size` is the file's size in bytes, or `None` for a live source.
    pub fn new(name: String, size: Option<u64>, filter: Filter, is_coloured: bool) -> Self {
        let load = size.map_or(Load::Live, |size| Load::Reading(0, size));
        let viewport = Viewport::between(Time::ZERO, LIVE_SPAN);
        let rate = PLAY_RATES.iter().position(|rate| *rate == 1.0).unwrap_or(0);
        Self {
            name,
            load,
            is_coloured,
            viewport,
            filter,
            with_cab: true,
            rate,
            ..Self::default()
        }
    }

    /// Whether there is anything to browse yet. Most other methods may be called only once there is.
    pub fn is_ready(&self) -> bool {
        !self.store.histories.is_empty() && !matches!(self.load, Load::Reading(..))
    }

    /// The history that is on the screen.
    pub fn current(&self) -> &History {
        self.raw.as_ref().map_or(self.decoded(), |raw| &raw.history)
    }

    /// The current controller as it was identified, even while it is shown raw.
    pub fn decoded(&self) -> &History {
        &self.store.histories[self.history]
    }

    pub fn model(&self) -> &'static Model {
        self.current().model()
    }

    /// Whether the input is a sequence, and not a capture.
    pub fn is_preview(&self) -> bool {
        self.decoded().controller.basis == Basis::Sequence
    }

    /// The channels that the input can have. A sequence has only outputs.
    pub fn channels(&self) -> ChannelSet {
        self.model()
            .select(|channel| channel.direction() == Direction::Output || !self.is_preview())
    }

    /// The channels that have a lane.
    pub fn shown(&self) -> ChannelSet {
        let model = self.model();
        let wanted = self.channels()
            & if self.raw.is_some() {
                ChannelSet::ALL
            } else {
                self.filter.channels_of(model)
            };
        let shown = wanted & model.select(|channel| !self.hidden.contains(&channel.name()));
        let hides_idle = model.is_tableless()
            && !self.shows_idle_bytes
            && (self.raw.is_some() || self.filter.channels.is_empty());
        let active = shown & self.current().active();
        if hides_idle && !active.is_empty() {
            active
        } else {
            shown
        }
    }

    pub fn screen(&self) -> Screen {
        Screen::new(
            self.area,
            self.model(),
            self.shown(),
            self.selected,
            self.with_cab,
        )
    }

    /// The whole capture. A live capture is given some empty time to grow into at first.
    pub fn whole(&self) -> Viewport {
        let least = if self.load == Load::Live {
            LIVE_SPAN
        } else {
            Time::ZERO
        };
        Viewport::between(
            self.store.start,
            self.store.end.max(self.store.start + least),
        )
    }

    /// When the current controller was unplugged, if that is at or before the cursor.
    pub fn unplugged_since(&self) -> Option<Time> {
        self.store
            .unplug_time(self.decoded())
            .filter(|time| *time <= self.cursor)
    }

    /// The warnings and notes about the input, and about the show that `r` plays.
    pub fn remarks(&self) -> impl Iterator<Item = &Remark> {
        self.show_remarks.iter().chain(&self.store.remarks)
    }

    pub fn play_rate(&self) -> f64 {
        PLAY_RATES[self.rate]
    }

    pub fn receive(&mut self, mut batch: Batch) {
        if self.show.is_some() {
            batch.arrivals.iter_mut().for_each(Arrival::drop_note);
        }
        let (known, bytes_read) = (self.store.histories.len(), batch.bytes_read);
        self.store.receive(batch);
        if self.show.is_some() && known > 0 && self.store.histories.len() > known {
            // The controller is back, so any advice to plug it in again is out of date.
            self.notice = None;
        }
        if let Some(raw) = &mut self.raw {
            raw.catch_up(&self.store.histories[self.history]);
        }
        if let Load::Reading(read, _) = &mut self.load {
            *read = bytes_read;
        } else if self.is_ready() && self.is_following() {
            if self.store.histories.len() > known {
                self.switch_to(self.store.histories.len() - 1);
            }
            self.place(self.store.end);
        }
    }

    pub fn finish_loading(&mut self, end: EndOfInput) {
        self.store.finish(end);
        let was_live = std::mem::replace(&mut self.load, Load::Complete) == Load::Live;
        if let Some(damage) = self.store.damage.clone() {
            self.complain(damage);
        }
        if !self.is_ready() {
            return;
        }
        if self.motion == Motion::Following {
            self.show_first_window(was_live);
        }
        if self.is_preview() {
            self.show_warnings();
        }
        self.apply_waiting_reloads();
    }

    fn show_first_window(&mut self, was_live: bool) {
        self.motion = Motion::Still;
        let (whole, Window { from, to }) = (self.whole(), self.filter.window);
        let inside = |time: Time| time.clamp(whole.start, whole.end());
        self.viewport = Viewport::between(
            from.map_or(whole.start, inside),
            to.map_or(whole.end(), inside),
        );
        if !was_live {
            // The cursor starts where every channel has a value, so that the cab is not empty.
            let history = self.current();
            let complete = history
                .first_complete_serial()
                .map(|serial| history.time(serial));
            self.cursor = from.or(complete).unwrap_or_default();
        }
        self.put_cursor(self.cursor.clamp(self.viewport.start, self.viewport.end()));
    }

    /// An attached controller sends nothing while nothing moves, so the browser advances the time itself.
    fn has_running_clock(&self) -> bool {
        self.show.is_some() && self.load == Load::Live && self.is_ready()
    }

    fn is_following(&self) -> bool {
        self.motion == Motion::Following
            || (self.motion == Motion::Replaying && self.show.is_some())
    }

    /// How soon the screen changes without a key or new data. `None` lets the browser sleep.
    pub fn next_change_in(&self) -> Option<Duration> {
        if self.motion == Motion::Playing || self.has_running_clock() {
            return Some(Duration::ZERO);
        }
        self.notice.as_ref()?.time_left
    }

    /// Lets time pass: playback and a live view move on, and a brief notice goes away.
    pub fn tick(&mut self, elapsed: Duration) {
        if let Some(Notice {
            time_left: Some(time_left),
            ..
        }) = &mut self.notice
        {
            *time_left = time_left.saturating_sub(elapsed);
            if time_left.is_zero() {
                self.notice = None;
            }
        }
        if self.has_running_clock() {
            self.store.end = self.store.end + Time::from_secs_f64(elapsed.as_secs_f64());
            if self.is_following() {
                self.place(self.store.end);
            }
        }
        if self.motion == Motion::Playing {
            self.place(self.cursor + Time::from_secs_f64(elapsed.as_secs_f64() * self.play_rate()));
            if self.cursor >= self.store.end {
                self.motion = self.motion_at_end();
            }
        }
    }

    pub fn tell(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice {
            text: text.into(),
            is_trouble: false,
            time_left: None,
        });
    }

    fn remark(&mut self, Remark { kind, text }: &Remark) {
        if *kind == RemarkKind::Warning {
            self.complain(text)
        } else {
            self.tell(text)
        }
    }

    pub fn complain(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice {
            text: text.into(),
            is_trouble: true,
            time_left: None,
        });
    }
}
