//! Which column holds what.

use super::cells::Cells;
use crate::text::{DELIMITERS, plain_cell, same_name};

const STANDARD_HEADER: &str = "time,setup,data";

#[derive(Clone, Copy, Default)]
pub(super) struct Columns {
    pub time: usize,
    pub data: usize,
    pub setup: Option<usize>,
    pub device: Option<usize>,
    pub endpoint: Option<usize>,
    pub kind: Option<usize>,
    pub direction: Option<usize>,
    pub status: Option<usize>,
    pub frame: Option<usize>,
    /// How many cells a row needs to reach all of those.
    pub needed: usize,
    /// Whether a column of notes comes last, where a stray delimiter does no harm.
    pub ends_with_notes: bool,
}

/// What a line of titles turned out to be.
pub(super) enum LogHeader {
    Log(Columns, Cells),
    /// Probably meant for a log's, with what is wrong and what to do.
    Faulty(String),
    /// A sequence's, or some other table's.
    Other,
}

impl Columns {
    /// `time,setup,data`, which a log without a header has.
    pub fn standard() -> Self {
        Self { time: 0, setup: Some(1), data: 2, needed: 3, ..Self::default() }
    }
}

impl LogHeader {
    /// `None` for a line that has no titles.
    pub fn parse(line: &str) -> Option<Self> {
        // Setting up a CSV reader is slow, and most lines need none.
        let lower = plain_cell(line).to_ascii_lowercase();
        if !lower.contains("time") && !lower.contains("data") {
            return None;
        }
        let used = DELIMITERS.into_iter().filter(|delimiter| line.as_bytes().contains(delimiter));
        used.filter_map(|delimiter| Self::with_delimiter(line, delimiter)).min_by_key(|header| match header {
            Self::Log(..) => 0,
            Self::Faulty(_) => 1,
            Self::Other => 2,
        })
    }

    fn with_delimiter(line: &str, delimiter: u8) -> Option<Self> {
        const NAMES: [&str; 9] =
            ["time", "data", "setup", "device", "endpoint", "type", "direction", "status", "frame"];
        let mut cells = Cells::new(delimiter);
        cells.split(without_noise(line));
        let titles: Vec<_> = (0..cells.count()).map(|place| cells.get(place).to_ascii_lowercase()).collect();
        let is_title =
            |title: &str, name: &str| same_name(title, name) || (name == "time" && title == "time (s)");
        let place = |name: &str| titles.iter().position(|title| is_title(title, name));
        let is_repeated = |name: &&str| titles.iter().filter(|title| is_title(title, name)).count() > 1;

        let places = NAMES.map(place);
        let [time, data, setup, device, endpoint, kind, direction, status, frame] = places;
        let needed = places.into_iter().flatten().max().map_or(0, |last| last + 1);
        let has_other_time = titles.iter().any(|title| title.starts_with("time"));
        Some(match (time, data, NAMES.into_iter().find(is_repeated)) {
            _ if place("channel").is_some() && place("value").is_some() => Self::Other,
            (Some(_), Some(_), Some(name)) => {
                Self::Faulty(format!("the header has {name} twice; rename one"))
            }
            (Some(time), Some(data), None) => {
                let ends_with_notes = titles[needed..].iter().any(|title| !title.is_empty());
                let columns = Columns {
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
                    ends_with_notes,
                };
                Self::Log(columns, cells)
            }
            (None, Some(_), _) if setup.is_some() || has_other_time => Self::Faulty(
                "a transfer log needs a column named time, in seconds; rename or add it".to_owned(),
            ),
            (Some(_), None, _) if setup.is_some() => {
                Self::Faulty("a transfer log needs a column named data; rename or add it".to_owned())
            }
            (Some(_), None, _) => Self::Other,
            (None, ..) => return None,
        })
    }
}

/// A header without the comment mark, or a serial port's noise at power-on, that may come first.
pub(super) fn without_noise(line: &str) -> &str {
    match line.trim_end().strip_suffix(STANDARD_HEADER) {
        Some(noise) if !noise.contains(',') => STANDARD_HEADER,
        _ => line.trim_start_matches(['#', ' ']),
    }
}
