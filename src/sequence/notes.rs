//! What a sequence's author wrote beside the values.

use crate::time::Time;

/// The notes of a sequence's rows. They are packed, because every row may have one.
#[derive(Debug, Default)]
pub(crate) struct Notes {
    /// The notes, end to end.
    text: String,
    /// Where the notes are, in order of line.
    packed: Vec<PackedNote>,
}

#[derive(Debug)]
struct PackedNote {
    line: u32,
    /// Where the note ends in the text. It starts at the previous one's end.
    end: u32,
    time: Time,
}

pub(crate) struct Note<'a> {
    pub text: &'a str,
    /// The time of the note's row.
    pub time: Time,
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
            let time = Time::ZERO;
            self.packed.push(PackedNote { line, end, time });
        }
    }

    /// Gives a row's note its time, which is known only once every row has been read.
    pub(super) fn set_time(&mut self, line: u32, time: Time) {
        if let Some(position) = self.position_of(line.into()) {
            self.packed[position].time = time;
        }
    }

    /// The note of the row that starts in this line.
    pub fn of_line(&self, line: u64) -> Option<Note<'_>> {
        let position = self.position_of(line)?;
        let previous = self.packed[..position].last();
        let start = previous.map_or(0, |previous| previous.end);
        let PackedNote { end, time, .. } = self.packed[position];
        let text = &self.text[start as usize..end as usize];
        Some(Note { text, time })
    }

    fn position_of(&self, line: u64) -> Option<usize> {
        let line_of = |note: &PackedNote| u64::from(note.line);
        self.packed.binary_search_by_key(&line, line_of).ok()
    }
}
