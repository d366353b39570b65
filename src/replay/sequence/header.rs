//! Finds a sequence's header, and says what each column is.

use csv::ReaderBuilder;

use super::error::{Mistakes, SequenceError};
use crate::model::{Catalogue, Direction};
use crate::text::{DELIMITERS, Quoted, plain_cell, same_name};

/// How far down a title and notes may push the header.
const MAX_LINES_ABOVE_HEADER: usize = 200;
/// Columns that nobody would take for a misspelt channel.
const REMARKS: [&str; 8] =
    ["frame", "note", "notes", "comment", "comments", "remark", "remarks", "description"];

pub(super) enum Layout {
    /// A row per value.
    Long { channel: usize, value: usize },
    /// A column per channel.
    Wide {
        outputs: Vec<(usize, &'static str)>,
        /// It was written by `timeline --wide`, whose rows repeat the values that did not change.
        is_export: bool,
    },
}

pub(super) struct Header {
    pub line: u64,
    pub delimiter: u8,
    pub titles: Vec<String>,
    pub time: usize,
    pub model: Option<usize>,
    pub device: Option<usize>,
    pub layout: Layout,
    /// In a wide table: the columns that could be a channel with a typing error.
    pub unknown: Vec<usize>,
}

pub(super) fn csv_reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes())
}

impl Header {
    /// Returns it with the text after it.
    pub fn find(text: &str, catalogue: Catalogue) -> Result<(Self, &str), SequenceError> {
        let (mut offset, mut complaint) = (0, SequenceError::NoHeader);
        for (line, number) in text.split_inclusive('\n').take(MAX_LINES_ABOVE_HEADER).zip(1..) {
            offset += line.len();
            // Setting up a CSV reader is slow, and most lines of a wrong file need none.
            let lower = plain_cell(line).to_lowercase();
            let is_candidate = ["time", "channel", "value", "speed", "lamp", "rumble"]
                .iter()
                .any(|title| lower.contains(title));
            for delimiter in DELIMITERS.into_iter().filter(|_| is_candidate) {
                match Self::parse(line, number, delimiter, catalogue) {
                    Ok(header) => return Ok((header, &text[offset..])),
                    Err(SequenceError::NoHeader) => {}
                    Err(mistakes @ SequenceError::Lines(_)) => complaint = mistakes,
                    Err(nearly) if matches!(complaint, SequenceError::NoHeader) => complaint = nearly,
                    Err(_) => {}
                }
            }
        }
        Err(complaint)
    }

    /// Whether a column is read, and not just a place for notes.
    pub fn reads(&self, column: usize) -> bool {
        [Some(self.time), self.model, self.device].contains(&Some(column))
            || match &self.layout {
                Layout::Long { channel, value } => [*channel, *value].contains(&column),
                Layout::Wide { outputs, .. } => outputs.iter().any(|(place, _)| *place == column),
            }
    }

    fn parse(text: &str, line: u64, delimiter: u8, catalogue: Catalogue) -> Result<Self, SequenceError> {
        let record = csv_reader(text, delimiter).records().next().and_then(Result::ok).unwrap_or_default();
        let titles: Vec<String> = record.iter().map(plain_cell).collect();
        let places = |name: &str| {
            (0..titles.len()).filter(|place| is_title(&titles[*place], name)).collect::<Vec<_>>()
        };
        let [outputs, inputs] = [Direction::Output, Direction::Input].map(|direction| {
            let names = catalogue.channel_names(Some(direction)).into_iter();
            let mut columns: Vec<_> =
                names.flat_map(|name| places(name).into_iter().map(move |place| (place, name))).collect();
            columns.sort_unstable();
            columns
        });
        let has = |name| !places(name).is_empty();
        let layout = match ["time", "channel", "value"].map(|name| places(name).pop()) {
            [Some(_), Some(channel), Some(value)] => Layout::Long { channel, value },
            [Some(_), None, None] if !outputs.is_empty() || !inputs.is_empty() => {
                Layout::Wide { is_export: has("frame") && has("model"), outputs: outputs.clone() }
            }
            [None, Some(_), Some(_)] => return Err(SequenceError::NoColumn(line, "time")),
            [Some(_), None, Some(_)] => return Err(SequenceError::NoColumn(line, "channel")),
            [Some(_), Some(_), None] => return Err(SequenceError::NoColumn(line, "value")),
            [None, None, None] if titles.len() > 1 && !outputs.is_empty() => {
                return Err(SequenceError::NoColumn(line, "time, in seconds"));
            }
            [Some(_), None, None] if titles.len() > 1 && !has("data") && !has("setup") => {
                return Err(SequenceError::NoChannels(line));
            }
            _ => return Err(SequenceError::NoHeader),
        };
        let is_wide = matches!(layout, Layout::Wide { .. });
        let channels = outputs.iter().map(|(_, name)| *name).filter(|_| is_wide);
        let mut mistakes = Mistakes::default();
        if let Some(name) = ["time", "channel", "value", "model"]
            .into_iter()
            .chain(channels)
            .find(|name| places(name).len() > 1)
        {
            mistakes.add(line, format_args!("the header has {} twice; rename one", Quoted(name)));
        }
        mistakes.check()?;

        let (time, model, device) = (places("time")[0], places("model").pop(), places("device").pop());
        let mut header = Self {
            line,
            delimiter,
            titles: titles.clone(),
            time,
            model,
            device,
            layout,
            unknown: Vec::new(),
        };
        let is_known = |place: usize| {
            header.reads(place)
                || inputs.iter().any(|(input, _)| *input == place)
                || REMARKS.iter().any(|name| is_title(&titles[place], name))
        };
        header.unknown = (0..titles.len()).filter(|place| is_wide && !is_known(*place)).collect();
        Ok(header)
    }
}

/// A title may have its unit after it, as in `Time (s)` and `Speed [km/h]`. Any other unit would
/// make its numbers mean something else.
fn is_title(title: &str, name: &str) -> bool {
    let units: &[&str] = if name == "time" { &["s", "sec", "seconds"] } else { &["km/h", "kmh", "kph"] };
    let without_unit = title.split_once(['(', '[']).and_then(|(words, unit)| {
        units.iter().any(|own| same_name(own, unit.trim_end_matches([')', ']']))).then_some(words)
    });
    same_name(without_unit.unwrap_or(title), name)
}
