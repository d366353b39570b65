//! Decimal marks, which in another language are thousands separators.

use super::Quoted;

/// Watches one file's times. `1,500` or `1.500` could also be fifteen hundred, so each is taken for
/// a fraction only while nothing in the file speaks against that.
#[derive(Default)]
pub(crate) struct DecimalMarks {
    /// For the comma and the point: whether some time clearly has it as its decimal mark.
    is_certain: [bool; 2],
    /// For each, the first time that could be read either way, with its line.
    doubtful: [Option<(u64, String)>; 2],
}

impl DecimalMarks {
    pub fn note(&mut self, cell: &str, line: u64) {
        let Some((whole, fraction)) =
            cell.split_once(['.', ',']).filter(|(_, fraction)| !fraction.is_empty())
        else {
            return;
        };
        let mark = usize::from(cell.contains('.'));
        let is_grouped = fraction.len() == 3 && whole.len() <= 3 && !whole.starts_with('0');
        if is_grouped && is_digits(whole) && is_digits(fraction) {
            self.doubtful[mark].get_or_insert_with(|| (line, cell.to_owned()));
        } else {
            self.is_certain[mark] = true;
        }
    }

    /// The line of a time that cannot be taken for a fraction after all, and what to do about it.
    pub fn ambiguity(&self, delimiter: u8) -> Option<(u64, String)> {
        let (line, cell) = match self.is_certain {
            [false, point] if point || delimiter == b',' => self.doubtful[0].as_ref(),
            [true, false] => self.doubtful[1].as_ref(),
            _ => None,
        }?;
        let cell = Quoted(cell);
        Some((
            *line,
            format!(
                "the time {cell} could have a decimal mark or a thousands separator; write it without separators"
            ),
        ))
    }
}

pub(crate) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|digit| digit.is_ascii_digit())
}
