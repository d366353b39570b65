//! Finds the columns of a transfer log from its header.

use super::prefix;
use crate::capture::Line;
use crate::table::Titles;
use crate::text::plain_cell;

const NAMES: [&str; 9] = [
    "time",
    "data",
    "setup",
    "device",
    "endpoint",
    "type",
    "direction",
    "status",
    "frame",
];

#[derive(Clone, Copy, Default)]
pub(crate) struct Columns {
    pub delimiter: char,
    pub time: usize,
    pub data: usize,
    pub setup: Option<usize>,
    pub device: Option<usize>,
    pub endpoint: Option<usize>,
    pub kind: Option<usize>,
    pub direction: Option<usize>,
    pub status: Option<usize>,
    pub frame: Option<usize>,
    /// How many cells a row needs to reach all of the columns above.
    pub needed: usize,
    /// How many titles the header has.
    pub count: usize,
    /// Whether a column of notes comes last, where a stray delimiter does no harm.
    pub ends_with_notes: bool,
    pub starts_with_notes: bool,
}

/// A line that was meant as a transfer log's header.
pub(super) struct LogHeader {
    /// An error says what is wrong with the header, and what to do.
    pub columns: Result<Columns, String>,
    pub has_prefix: bool,
}

impl Columns {
    /// The columns of a log without a header: `time,setup,data`.
    pub fn standard(delimiter: char) -> Self {
        Self {
            delimiter,
            time: 0,
            setup: Some(1),
            data: 2,
            needed: 3,
            count: 3,
            ..Self::default()
        }
    }

    /// Returns `None` if the titles belong to some other kind of table.
    fn of(titles: &Titles) -> Option<Result<Self, String>> {
        let places = NAMES.map(|name| titles.column(name));
        let [
            time,
            data,
            setup,
            device,
            endpoint,
            kind,
            direction,
            status,
            frame,
        ] = places;
        let has_other_time = titles
            .names
            .iter()
            .any(|title| title.to_ascii_lowercase().starts_with("time"));
        let missing = |name| {
            Err(format!(
                "a transfer log needs a column named {name}; rename or add it"
            ))
        };
        Some(
            match (
                time,
                data,
                NAMES.into_iter().find(|name| titles.has_twice(name)),
            ) {
                (Some(_), Some(_), Some(name)) => {
                    Err(format!("the header has {name} twice; rename one"))
                }
                (Some(time), Some(data), None) => {
                    let needed = places
                        .into_iter()
                        .flatten()
                        .max()
                        .map_or(0, |last| last + 1);
                    Ok(Self {
                        delimiter: titles.delimiter,
                        time,
                        data,
                        setup,
                        device,
                        endpoint,
                        kind,
                        direction,
                        status,
                        frame,
                        needed,
                        starts_with_notes: !places.contains(&Some(0)),
                        count: titles.names.len(),
                        ends_with_notes: titles.names[needed..]
                            .iter()
                            .any(|title| !title.is_empty()),
                    })
                }
                (None, Some(_), _) if setup.is_some() || has_other_time => {
                    missing("time, in seconds")
                }
                (Some(_), None, _) if setup.is_some() => missing("data"),
                _ => return None,
            },
        )
    }
}

impl LogHeader {
    pub fn parse(line: Line<'_>) -> Option<Self> {
        // If the two readings differ, the other one has joined two titles.
        let line = line.as_windows_1252.unwrap_or(line.text);
        // Setting up a CSV reader is slow, and most lines need none.
        let lower = plain_cell(line).to_ascii_lowercase();
        if !lower.contains("setup") && !lower.contains("data") {
            return None;
        }
        let plain = Titles::parse(line.trim_start_matches(['#', ' ']))
            .and_then(|titles| Columns::of(&titles));
        if !matches!(plain, Some(Ok(_)))
            && let Some(columns) = Self::behind_prefix(line)
        {
            return Some(Self {
                columns: Ok(columns),
                has_prefix: true,
            });
        }
        plain.map(|columns| Self {
            columns,
            has_prefix: false,
        })
    }

    /// Finds a header after a logger's prefix. A sentence may end in the same words, so every title must be a
    /// known column name.
    fn behind_prefix(line: &str) -> Option<Columns> {
        let titles = Titles::parse(prefix::header_behind(line)?)?;
        let columns = Columns::of(&titles)?.ok()?;
        (NAMES.iter().filter(|name| titles.has(name)).count() == titles.names.len())
            .then_some(columns)
    }
}
