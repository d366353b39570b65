//! Finds the delimiter and the titles of a table's header.

use super::{Cells, DELIMITERS};
use crate::capture::Line;
use crate::text::same_name;

const TIME_UNITS: [&str; 3] = ["s", "sec", "seconds"];
const SPEED_UNITS: [&str; 3] = ["km/h", "kmh", "kph"];

#[derive(Clone, Debug)]
pub(crate) struct Titles {
    pub delimiter: char,
    pub names: Vec<String>,
}

impl Titles {
    /// The text of a record that may be a header, in the likelier of its encodings.
    pub fn text_of(record: Line<'_>) -> &str {
        // Japanese that is read as Windows-1252 is full of signs such as ƒ and ‰.
        let is_western = |text: &&str| text.chars().all(|letter| letter <= 'ÿ' || letter == '€');
        let western = record.as_windows_1252.filter(is_western);
        western.unwrap_or(record.text)
    }

    /// Returns `None` for a record without a delimiter. If it has several, this uses the one that
    /// separates a `time` title, or else the one that gives the most titles.
    pub fn parse(record: &str) -> Option<Self> {
        let record = record.trim_start_matches(' ');
        // Of equal choices, the last is taken, so the most usual delimiter goes last.
        let delimiters = DELIMITERS.into_iter().rev();
        delimiters
            .filter(|delimiter| record.contains(*delimiter))
            .map(|delimiter| Self::split(record, delimiter))
            .max_by_key(|titles| (titles.has("time"), titles.names.len()))
    }

    fn split(record: &str, delimiter: char) -> Self {
        let mut cells = Cells::default();
        cells.split(record, delimiter, usize::MAX);
        Self {
            delimiter,
            names: cells.iter().map(str::to_owned).collect(),
        }
    }

    /// Every column that has this title.
    pub fn columns(&self, name: &str) -> impl Iterator<Item = usize> {
        (0..self.names.len()).filter(move |column| is_title(&self.names[*column], name))
    }

    pub fn column(&self, name: &str) -> Option<usize> {
        self.columns(name).next()
    }

    pub fn has(&self, name: &str) -> bool {
        self.column(name).is_some()
    }

    pub fn has_twice(&self, name: &str) -> bool {
        self.columns(name).count() > 1
    }
}

fn is_title(title: &str, name: &str) -> bool {
    let title = without_unit(title, name);
    // A title that was wrapped at an underscore or a hyphen has a space there too.
    same_name(title, name) || (title.contains(' ') && words(title).eq(words(name)))
}

fn words(name: &str) -> impl Iterator<Item = String> {
    let parts = name.split([' ', '_', '-']);
    parts.filter(|part| !part.is_empty()).map(str::to_lowercase)
}

/// A title may have its unit after it, as in `Time (s)` and `Speed [km/h]`. Any other unit would
/// make its numbers mean something else, so it stays part of the title.
fn without_unit<'a>(title: &'a str, name: &str) -> &'a str {
    let Some((words, unit)) = title.split_once(['(', '[']) else {
        return title;
    };
    let unit = unit.trim_end_matches([')', ']']);
    let units = if name == "time" {
        TIME_UNITS
    } else {
        SPEED_UNITS
    };
    if units.iter().any(|own| same_name(own, unit)) {
        words
    } else {
        title
    }
}
