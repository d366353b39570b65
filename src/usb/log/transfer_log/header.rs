//! Finds the columns of a transfer log from its header.

use super::prefix;
use crate::capture::Line;
use crate::table::{Cells, Shape, Titles};
use crate::text::plain_cell;
use crate::usb::log::hex;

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
}

/// A record that was meant as a transfer log's header.
pub(super) struct LogHeader {
    /// An error says what is wrong with the header, and what to do.
    pub columns: Result<Columns, String>,
    pub has_prefix: bool,
}

impl Columns {
    /// The columns of a log without a header: `time,setup,data`.
    pub(super) fn standard(delimiter: char) -> Self {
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
        let is_like_time = |title: &String| title.to_ascii_lowercase().starts_with("time");
        let has_other_time = titles.names.iter().any(is_like_time);
        let missing = match (titles.column("time"), titles.column("data")) {
            (Some(time), Some(data)) => return Some(Self::with(time, data, titles)),
            (None, Some(_)) if titles.has("setup") || has_other_time => "time, in seconds",
            (Some(_), None) if titles.has("setup") => "data",
            _ => return None,
        };
        Some(Err(format!(
            "a transfer log needs a column named {missing}; rename or add it"
        )))
    }

    fn with(time: usize, data: usize, titles: &Titles) -> Result<Self, String> {
        if let Some(name) = NAMES.iter().find(|name| titles.has_twice(name)) {
            return Err(format!("the header has {name} twice; rename one"));
        }
        let places = NAMES.iter().filter_map(|name| titles.column(name));
        let needed = places.max().map_or(0, |last| last + 1);
        Ok(Self {
            delimiter: titles.delimiter,
            time,
            data,
            setup: titles.column("setup"),
            device: titles.column("device"),
            endpoint: titles.column("endpoint"),
            kind: titles.column("type"),
            direction: titles.column("direction"),
            status: titles.column("status"),
            frame: titles.column("frame"),
            needed,
            count: titles.names.len(),
            ends_with_notes: titles.names[needed..].iter().any(|title| !title.is_empty()),
        })
    }

    pub(super) fn shape(&self) -> Shape {
        let read = [
            Some(self.time),
            Some(self.data),
            self.setup,
            self.device,
            self.endpoint,
            self.kind,
            self.direction,
            self.status,
            self.frame,
        ];
        let is_read = (0..self.count).map(|column| read.contains(&Some(column)));
        Shape::new(self.delimiter, self.time, is_read.collect())
    }

    pub(super) fn split(&self, row: &str, cells: &mut Cells) {
        cells.split(row, self.delimiter, self.count);
    }

    /// Whether a record has enough hex in its `setup` or `data` cell to have been meant as a row.
    pub(super) fn has_payload(&self, cells: &Cells) -> bool {
        let payloads = [cells.get_optional(self.setup), cells.get(self.data)];
        cells.count() > 1 && payloads.into_iter().any(hex::has_report)
    }
}

impl LogHeader {
    pub fn parse(line: Line<'_>) -> Option<Self> {
        let text = Titles::text_of(line);
        let lower = plain_cell(text).to_ascii_lowercase();
        if !lower.contains("setup") && !lower.contains("data") {
            return None;
        }
        // numpy writes a header as a comment.
        let titles = Titles::parse(text.trim_start_matches(['#', ' ']))?;
        let plain = Columns::of(&titles);
        if !matches!(plain, Some(Ok(_)))
            && let Some(columns) = Self::behind_prefix(text)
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

    /// Finds a header after a logger's prefix. A sentence may end in the same words, so every title
    /// must be a column's name.
    fn behind_prefix(line: &str) -> Option<Columns> {
        let titles = Titles::parse(prefix::header_behind(line)?)?;
        let columns = Columns::of(&titles)?.ok()?;
        let known = NAMES.iter().filter(|name| titles.has(name)).count();
        (known == titles.names.len()).then_some(columns)
    }
}
