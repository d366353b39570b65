//! Finds the columns of a sequence from its header.

use super::error::{Mistakes, SequenceError};
use crate::model::Catalogue;
use crate::table::Titles;
use crate::text::{Quoted, did_you_mean};
use crate::usb::Direction;

/// The titles that are ignored without a warning, because they are clearly not misspelt channels.
const REMARKS: [&str; 9] = [
    "frame",
    "note",
    "notes",
    "comment",
    "comments",
    "remark",
    "remarks",
    "description",
    "data",
];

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
        outputs: Vec<(usize, &'static str)>,
        inputs: Vec<usize>,
        /// Whether `timeline --wide` wrote the table. Its rows then repeat the values that did not change.
        is_export: bool,
    },
}

pub(super) struct Header {
    pub line: u64,
    pub titles: Titles,
    pub time: usize,
    pub model: Option<usize>,
    pub device: Option<usize>,
    pub layout: Layout,
    /// In a wide table: the columns that could be a channel with a typing error.
    pub unknown: Vec<usize>,
    /// Whether the first column is for notes, in which a `#` does not make the row a comment.
    pub starts_with_notes: bool,
}

impl Header {
    pub fn new(titles: Titles, line: u64, catalogue: Catalogue) -> Result<Self, SequenceError> {
        let [inputs, outputs] = Direction::BOTH.map(|direction| {
            let names = catalogue.channel_names(Some(direction)).into_iter();
            let mut columns: Vec<_> = names
                .filter_map(|name| Some((titles.column(name)?, name)))
                .collect();
            columns.sort_unstable();
            columns
        });
        let time = titles
            .column("time")
            .ok_or(SequenceError::NoColumn(line, "time, in seconds"))?;
        let layout = match ["channel", "value"].map(|name| titles.column(name)) {
            [Some(channel), Some(value)] => Layout::Long {
                channel,
                value,
                raw: titles.column("raw"),
            },
            [None, Some(_)] => return Err(SequenceError::NoColumn(line, "channel")),
            [Some(_), None] => return Err(SequenceError::NoColumn(line, "value")),
            [None, None] if outputs.is_empty() && inputs.is_empty() => {
                let names = || catalogue.channel_names(Some(Direction::Output));
                let advice = titles
                    .names
                    .iter()
                    .find_map(|title| did_you_mean(title, names()));
                let usual = "`denshark models` lists them, such as speed, and those of a model file need --model";
                return Err(SequenceError::NoChannels {
                    line,
                    advice: advice.unwrap_or(usual.to_owned()),
                });
            }
            [None, None] => Layout::Wide {
                outputs: outputs.clone(),
                inputs: inputs.iter().map(|(column, _)| *column).collect(),
                is_export: titles.has("frame") && titles.has("model"),
            },
        };
        let is_wide = matches!(layout, Layout::Wide { .. });
        let channels = outputs.iter().map(|(_, name)| *name).filter(|_| is_wide);
        let mut mistakes = Mistakes::default();
        if let Some(name) = ["time", "channel", "value", "model"]
            .into_iter()
            .chain(channels)
            .find(|name| titles.has_twice(name))
        {
            mistakes.add(
                line,
                format_args!("the header has {} twice; rename one", Quoted(name)),
            );
        }
        mistakes.check()?;

        let (model, device) = (titles.column("model"), titles.columns("device").last());
        let mut header = Self {
            line,
            titles,
            time,
            model,
            device,
            layout,
            unknown: Vec::new(),
            starts_with_notes: false,
        };
        let harmless = inputs.iter().map(|(_, name)| *name).chain(REMARKS);
        let harmless: Vec<_> = harmless
            .flat_map(|name| header.titles.columns(name))
            .collect();
        header.unknown = (0..header.titles.names.len())
            .filter(|column| is_wide && !header.reads(*column) && !harmless.contains(column))
            .collect();
        let is_exported = |name| header.titles.column(name) == Some(0);
        header.starts_with_notes = !header.reads(0)
            && !inputs
                .iter()
                .map(|(_, name)| *name)
                .chain(["frame", "direction", "raw"])
                .any(is_exported);
        Ok(header)
    }

    /// The title and the value of each of a row's cells that is read, and is not empty.
    pub fn values<'a>(
        &'a self,
        cells: &'a [String],
    ) -> impl Iterator<Item = (&'a String, &'a String)> {
        let filled = self
            .titles
            .names
            .iter()
            .zip(cells)
            .enumerate()
            .filter(|(_, (_, cell))| !cell.is_empty());
        filled
            .filter(|(column, _)| self.reads(*column))
            .map(|(_, value)| value)
    }

    /// Whether a column is read, and not just a place for notes.
    pub fn reads(&self, column: usize) -> bool {
        [Some(self.time), self.model, self.device].contains(&Some(column))
            || match &self.layout {
                Layout::Long { channel, value, .. } => [*channel, *value].contains(&column),
                Layout::Wide { outputs, .. } => outputs.iter().any(|(own, _)| *own == column),
            }
    }
}
