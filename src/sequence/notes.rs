//! What a sequence's author wrote beside the values.

/// The notes of a sequence's rows. They are packed, because every row may have one.
#[derive(Debug, Default)]
pub(crate) struct Notes {
    /// The notes, end to end.
    text: String,
    /// Each note's line and its end in `text`, in order of line.
    ends: Vec<(u32, u32)>,
}

impl Notes {
    /// Adds a row's note, which may be in several cells. Rows come in the order of the file.
    pub(super) fn push<'a>(&mut self, line: u32, cells: impl Iterator<Item = &'a str>) {
        let start = self.text.len();
        for cell in cells.filter(|cell| !cell.is_empty()) {
            if self.text.len() > start {
                self.text.push_str(", ");
            }
            self.text.push_str(cell);
        }
        if self.text.len() > start {
            let end = u32::try_from(self.text.len()).expect("a sequence is far below 4 GiB");
            self.ends.push((line, end));
        }
    }

    /// The note of the row that starts in this line.
    pub fn of_line(&self, line: u64) -> Option<&str> {
        let position = self
            .ends
            .binary_search_by_key(&line, |(own, _)| u64::from(*own))
            .ok()?;
        let (_, start) = self.ends[..position].last().copied().unwrap_or_default();
        let (_, end) = self.ends[position];
        Some(&self.text[start as usize..end as usize])
    }
}
