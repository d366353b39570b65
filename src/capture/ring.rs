//! The names of a ring buffer's files, such as `drive_00002_20260101120000.pcapng`.

use crate::text::is_digits;

const NUMBER_DIGITS: usize = 5;
const TIME_DIGITS: usize = 14;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RingFile<'a> {
    /// The part of the path that all files of the ring buffer share, folders included.
    pub stem: &'a str,
    pub number: u64,
}

impl<'a> RingFile<'a> {
    pub fn parse(path: &'a str) -> Option<Self> {
        let name_start = path.rfind(['/', '\\']).map_or(0, |slash| slash + 1);
        for (offset, _) in path[name_start..].rmatch_indices('_') {
            let underscore = name_start + offset;
            if let Some(number) = file_number(&path[underscore + 1..]) {
                let stem = &path[..underscore];
                return Some(Self { stem, number });
            }
        }
        None
    }
}

/// Reads the number in an ending such as `00002_20260101120000.pcapng`. Wireshark puts it before or
/// after the time.
fn file_number(ending: &str) -> Option<u64> {
    let mut parts = ending.split(['_', '.']);
    let first = parts.next()?;
    let second = parts.next()?;
    let number = match (first.len(), second.len()) {
        (NUMBER_DIGITS, TIME_DIGITS) => first,
        (TIME_DIGITS, NUMBER_DIGITS) => second,
        _ => return None,
    };
    if !is_digits(first) || !is_digits(second) {
        return None;
    }
    number.parse().ok()
}
