//! Finds the columns of a sequence from its header.

use super::error::{Mistakes, SequenceError};
use crate::model::Catalogue;
use crate::table::{Shape, Titles};
use crate::text::{Quoted, did_you_mean};
use crate::usb::Direction;

/// The titles that are ignored without a warning, because they are clearly not misspelt channels.
const NOTE_TITLES: [&str; 8] = [
    "note",
    "notes",
    "comment",
    "comments",
    "remark",
    "remarks",
    "description",
    "data",
];
/// The columns of an export that are neither values nor notes.
const EXPORT_TITLES: [&str; 3] = ["frame", "direction", "raw"];

pub(super) enum Layout {
    /// A row per value.
    Long {
        channel: usize,
        value: usize,
        /// An export's column with the bits of each value.
        raw: Option<usize>,
    },
    /// A column per channel.
    Wide {
        /// The columns, from left to right.
        channels: Vec<ChannelColumn>,
        /// Whether `timeline --wide` wrote the table. Its rows then repeat the values that did not
        /// change.
        is_export: bool,
    },
}

#[derive(Clone, Copy)]
pub(super) struct ChannelColumn {
    pub column: usize,
    pub name: &'static str,
}

pub(super) struct Header {
    pub line: u64,
    pub titles: Titles,
    pub time: usize,
    pub model: Option<usize>,
    pub device: Option<usize>,
    pub layout: Layout,
    /// What the titles suggest that the table sets. Only a wide one can suggest inputs.
    pub direction: Direction,
    /// The columns that are neither read nor written by an export.
    pub notes: Vec<usize>,
}

impl Header {
    pub fn new(titles: Titles, line: u64, catalogue: Catalogue) -> Result<Self, SequenceError> {
        let no_time = SequenceError::NoColumn(line, "time, in seconds");
        let time = titles.column("time").ok_or(no_time)?;
        let layout = Layout::of(&titles, line, catalogue)?;
        let outputs = catalogue.channel_names(Some(Direction::Output));
        let direction = match layout {
            Layout::Wide { .. } if !outputs.iter().any(|name| titles.has(name)) => Direction::Input,
            _ => Direction::Output,
        };
        let mut header = Self {
            line,
            time,
            model: titles.column("model"),
            device: titles.columns("device").last(),
            titles,
            layout,
            direction,
            notes: Vec::new(),
        };
        header.refuse_doubled_titles(catalogue)?;
        header.notes = header.find_notes(catalogue);
        Ok(header)
    }

    fn refuse_doubled_titles(&self, catalogue: Catalogue) -> Result<(), SequenceError> {
        let mut names = vec!["time", "channel", "value", "model"];
        if let Layout::Wide { .. } = self.layout {
            names.extend(catalogue.channel_names(Some(self.direction)));
        }
        let mut mistakes = Mistakes::default();
        if let Some(name) = names.iter().find(|name| self.titles.has_twice(name)) {
            let cause = format!("the header has {} twice; rename one", Quoted(name));
            mistakes.add(self.line, cause);
        }
        mistakes.check()
    }

    fn find_notes(&self, catalogue: Catalogue) -> Vec<usize> {
        let mut taken = vec![self.time];
        taken.extend(self.model);
        taken.extend(self.device);
        let mut names = EXPORT_TITLES.to_vec();
        match self.layout {
            Layout::Long { channel, value, .. } => taken.extend([channel, value]),
            Layout::Wide { .. } => names.extend(catalogue.channel_names(None)),
        }
        taken.extend(names.iter().flat_map(|name| self.titles.columns(name)));
        let all = 0..self.columns();
        all.filter(|column| !taken.contains(column)).collect()
    }

    pub fn columns(&self) -> usize {
        self.titles.names.len()
    }

    pub fn is_wide_export(&self) -> bool {
        matches!(
            self.layout,
            Layout::Wide {
                is_export: true,
                ..
            }
        )
    }

    /// Whether a column of notes could be a channel with a typing error.
    pub fn may_be_misspelt(&self, column: usize) -> bool {
        let mut for_notes = NOTE_TITLES
            .iter()
            .flat_map(|name| self.titles.columns(name));
        matches!(self.layout, Layout::Wide { .. }) && !for_notes.any(|own| own == column)
    }

    pub fn shape(&self) -> Shape {
        let is_read = (0..self.columns()).map(|column| !self.notes.contains(&column));
        Shape::new(self.titles.delimiter, self.time, is_read.collect())
    }
}

impl Layout {
    fn of(titles: &Titles, line: u64, catalogue: Catalogue) -> Result<Self, SequenceError> {
        match (titles.column("channel"), titles.column("value")) {
            (Some(channel), Some(value)) => Ok(Self::Long {
                channel,
                value,
                raw: titles.column("raw"),
            }),
            (None, Some(_)) => Err(SequenceError::NoColumn(line, "channel")),
            (Some(_), None) => Err(SequenceError::NoColumn(line, "value")),
            (None, None) => Self::wide(titles, line, catalogue),
        }
    }

    fn wide(titles: &Titles, line: u64, catalogue: Catalogue) -> Result<Self, SequenceError> {
        let mut channels = Vec::new();
        for name in catalogue.channel_names(None) {
            if let Some(column) = titles.column(name) {
                channels.push(ChannelColumn { column, name });
            }
        }
        if channels.is_empty() {
            let advice = advise_on_channels(titles, catalogue);
            return Err(SequenceError::NoChannels { line, advice });
        }
        channels.sort_unstable_by_key(|channel| channel.column);
        Ok(Self::Wide {
            channels,
            is_export: titles.has("frame") && titles.has("model"),
        })
    }
}

fn advise_on_channels(titles: &Titles, catalogue: Catalogue) -> String {
    let outputs = catalogue.channel_names(Some(Direction::Output));
    let mut titles = titles.names.iter();
    let question = titles.find_map(|title| did_you_mean(title, outputs.iter().copied()));
    question.unwrap_or_else(|| {
        "`denshark models` lists them, such as speed, and those of a model file need --model"
            .to_owned()
    })
}
