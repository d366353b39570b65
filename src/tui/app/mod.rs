//! The browser's state. Nothing here draws, waits or touches a file: whatever needs a file or a
//! device is returned as an [`Effect`].
//!
//! [`App`] is the whole state, and each file adds one group of its methods.
//!
//! - [`keys`]: what each key does.
//! - [`mouse`]: what clicks, drags and the wheel do.
//! - [`prompt`]: takes a typed time, search or file name.
//! - [`motion`]: moves the cursor and the viewport.
//! - [`search`]: finds the matches, jumps from one to the next, and marks one.
//! - [`lanes`]: which controller and which lanes are shown, and which lane is selected.
//! - [`playback`]: lets time pass.
//! - [`notice`]: the message in the footer.
//! - [`loading`]: takes in the capture while it is first read.
//! - [`reload`]: takes in a file that was saved again.
//! - [`replay`]: starts a replay on a controller, and follows it.

mod keys;
mod lanes;
mod loading;
mod motion;
mod mouse;
mod notice;
mod playback;
mod prompt;
mod reload;
mod replay;
mod search;

use std::collections::BTreeMap;
use std::path::PathBuf;

use ratatui::layout::Rect;

pub(super) use self::keys::HELP;
pub(super) use self::loading::Load;
use self::mouse::Drag;
pub(super) use self::notice::Notice;
use self::playback::PlayRate;
use self::prompt::PromptKind;
pub(super) use self::prompt::{DEFAULT_FILE, Prompt};
use super::files::{AttachedShow, Revision};
use super::history::{History, RawHistory};
use super::layout::{Contents, Screen};
use super::matches::Matches;
use super::store::Store;
use super::viewport::Viewport;
use crate::identify::Basis;
use crate::model::{Model, PairOrder};
use crate::replay::{Plan, Script};
use crate::text::Remark;
use crate::time::{Time, Window};
use crate::timeline::Filter;

/// How much of a live capture is in view at first.
const LIVE_SPAN: Time = Time::from_millis(20_000);

/// What the runtime is asked to do.
#[derive(Debug)]
pub(super) enum Effect {
    Quit,
    Save(PathBuf, Script, Window),
    Replay(Plan),
    StopReplay,
}

/// What moves the cursor while the user does not.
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

/// A window that is open over the browser.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Overlay {
    Help,
    Warnings,
    Detail,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Colours {
    #[default]
    On,
    Off,
}

#[derive(Default)]
pub(super) struct App {
    // The input.
    pub name: String,
    pub store: Store,
    pub load: Load,
    /// Why the last save could not be reloaded. It stays until a later save can be.
    pub mistake: Option<String>,
    /// The saves that came during a replay, or while the file was first being read.
    waiting_reloads: Vec<Result<Revision, String>>,

    // What is shown.
    pub area: Rect,
    pub colours: Colours,
    /// The index in the store of the controller that is shown.
    pub history: usize,
    /// The index of a channel in the selected lane.
    pub selected: usize,
    /// That controller's raw history, while a known controller is shown raw.
    raw: Option<RawHistory>,
    filter: Filter,
    /// The names of the channels that the user has hidden.
    hidden: Vec<&'static str>,
    /// Whether the user has asked for the lanes that never change too.
    shows_idle_lanes: bool,
    with_cab: bool,

    // The user's place in time.
    pub viewport: Viewport,
    pub cursor: Time,
    /// The serial of the transfer at or before the cursor. The cursor's time alone does not say
    /// which, since several transfers can have the same time.
    pub serial: Option<usize>,
    pub mark: Option<Time>,
    /// The matches of the last search in the current history, while they are shaded.
    pub matches: Option<Matches>,
    pub motion: Motion,
    rate: PlayRate,
    drag: Option<Drag>,

    // Overlays, prompts and notices.
    pub overlay: Option<Overlay>,
    /// How many lines the list of keys or of warnings is scrolled by.
    pub scroll: u16,
    pub prompt: Option<Prompt>,
    pub notice: Option<Notice>,
    /// What has been entered at each prompt, from the oldest line on.
    entered: BTreeMap<PromptKind, Vec<String>>,

    // Replays.
    /// What `r` plays, if the capture is of an attached controller.
    pub show: Option<AttachedShow>,
    /// How far that show has played, while it plays.
    pub show_time: Option<Time>,
    /// What was found out about a controller on opening it.
    device_warning: Option<Remark>,
    /// The Type 2 byte order that the user has stated.
    pub stated_pair_order: Option<PairOrder>,
    /// Whether the user has been told what a model file sends.
    has_shown_disclosure: bool,
    /// The cursor goes back to this time after a replay, so that the same range is still marked.
    cursor_before_replay: Time,
}

impl App {
    /// `size` is the file's size in bytes, or `None` for a live source.
    pub fn new(name: String, size: Option<u64>, filter: Filter, colours: Colours) -> Self {
        let load = match size {
            Some(size) => Load::Reading {
                bytes_read: 0,
                size,
            },
            None => Load::Live,
        };
        Self {
            name,
            load,
            colours,
            viewport: Viewport::between(Time::ZERO, LIVE_SPAN),
            filter,
            with_cab: true,
            ..Self::default()
        }
    }

    /// Whether there is anything to browse yet. Most other methods may be called only once there
    /// is.
    pub fn is_ready(&self) -> bool {
        !self.store.histories.is_empty() && !self.load.is_reading()
    }

    /// The history that is on the screen.
    pub fn current(&self) -> &History {
        match &self.raw {
            Some(raw) => &raw.history,
            None => self.decoded(),
        }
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

    /// Whether the input is an attached controller that is being recorded.
    pub fn is_attached(&self) -> bool {
        self.show.is_some()
    }

    pub fn screen(&self) -> Screen {
        let contents = Contents {
            model: self.model(),
            shown: self.shown(),
            spare: self.spare_channels(),
            selected: self.selected,
            with_cab: self.with_cab,
        };
        Screen::new(self.area, &contents)
    }

    /// The whole capture. A live capture is given some empty time to grow into at first.
    pub fn whole(&self) -> Viewport {
        let least_span = if self.load == Load::Live {
            LIVE_SPAN
        } else {
            Time::ZERO
        };
        let end = self.store.end.max(self.store.start + least_span);
        Viewport::between(self.store.start, end)
    }

    /// Where the current history ends: at an unplug, or else with the capture.
    pub fn history_end(&self) -> Time {
        self.decoded().unplug_time().unwrap_or(self.store.end)
    }

    /// When the current controller was unplugged, if it is away at the cursor.
    pub fn unplugged_since(&self) -> Option<Time> {
        self.decoded().away_since(self.cursor)
    }

    /// The warnings and notes about the controller, the show that `r` plays, and the input.
    pub fn remarks(&self) -> impl Iterator<Item = &Remark> {
        let about_show = self.show.iter().flat_map(|show| &show.remarks);
        self.device_warning
            .iter()
            .chain(about_show)
            .chain(&self.store.remarks)
    }
}
