//! The titles in a table's header.

use super::{Cells, DELIMITERS};
use crate::text::{plain_cell, same_name};

#[derive(Clone, Debug)]
pub(crate) struct Titles {
    pub delimiter: char,
    pub names: Vec<String>,
}

impl Titles {
    /// Returns `None` for a line without a delimiter. If the line has several, this uses the one that
    /// separates a `time` title, or else the most frequent.
    pub fn parse(line: &str) -> Option<Self> {
        let fit = |delimiter: &char| {
            let has_time = line
                .split(*delimiter)
                .any(|title| is_title(&plain_cell(title), "time"));
            (has_time, line.matches(*delimiter).count())
        };
        let used = DELIMITERS
            .into_iter()
            .rev()
            .filter(|delimiter| line.contains(*delimiter));
        let delimiter = used.max_by_key(fit)?;
        let mut cells = Cells::new(delimiter, usize::MAX);
        cells.split(line.trim_start_matches(' '));
        Some(Self {
            delimiter,
            names: cells.iter().map(str::to_owned).collect(),
        })
    }

    /// A reader for the rows under these titles.
    pub fn cells(&self) -> Cells {
        Cells::new(self.delimiter, self.names.len())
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

/// A title may have its unit after it, as in `Time (s)` and `Speed [km/h]`. Any other unit would
/// make its numbers mean something else.
fn is_title(title: &str, name: &str) -> bool {
    let units: &[&str] = if name == "time" {
        &["s", "sec", "seconds"]
    } else {
        &["km/h", "kmh", "kph"]
    };
    let without_unit = title.split_once(['(', '[']).and_then(|(words, unit)| {
        units
            .iter()
            .any(|own| same_name(own, unit.trim_end_matches([')', ']'])))
            .then_some(words)
    });
    same_name(without_unit.unwrap_or(title), name)
}
