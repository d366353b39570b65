//! The lines that `hexdump`, `xxd` and `od` print of a file:
//!
//! ```text
//! 00000010  00 00 0f 80 13 80 80 00  00 00 0f 80 20 80 80 00  |............ ...|
//! 00000010: 0000 0f80 1380 8000 0000 0f80 2080 8000  ............ ...
//! 0000020 00 00 0f 80 13 80 80 00 00 00 0f 80 20 80 80 00
//! ```
//!
//! These tools fill each line, wherever a report ends, so such a line is not one report.

use super::hex;

const BYTES_PER_LINE: usize = 16;
/// `xxd -p` prints this many bytes on a line, and no offset.
const PLAIN_BYTES_PER_LINE: usize = 30;
const MIN_OFFSET_DIGITS: usize = 6;

/// The bytes of a line that has an offset and then exactly 16 bytes, alone or in equal groups.
pub(super) fn bytes_in(line: &str) -> Option<Vec<u8>> {
    let mut words = line.split_whitespace();
    if !is_offset(words.next()?) {
        // Behind a prefix, a logger may dump one report at a time, always at the offset 0.
        words.find(|word| is_offset(word) && word.contains(|digit| !"0:".contains(digit)))?;
    }
    let group_digits = words.clone().next()?.len();
    let is_group = |word: &&str| word.len() == group_digits && is_hex(word);
    let digits: String = words.take_while(is_group).collect();
    if digits.len() != 2 * BYTES_PER_LINE {
        return None;
    }
    let mut bytes = Vec::new();
    hex::read("", &digits, &mut bytes).ok()?;
    Some(bytes)
}

pub(super) fn starts_with_offset(line: &str) -> bool {
    line.split_whitespace().next().is_some_and(is_offset)
}

/// Whether a line could be the offset that ends a dump, which gives the file's length.
pub(super) fn is_closing_offset(line: &str) -> bool {
    let word = line.trim();
    word.len() >= MIN_OFFSET_DIGITS && word.starts_with("000") && is_hex(word)
}

/// Whether these tools put this many bytes on a line unless they are told otherwise.
pub(super) fn is_usual_width(bytes: usize) -> bool {
    bytes == BYTES_PER_LINE || bytes == PLAIN_BYTES_PER_LINE
}

/// An offset is padded with zeros. It is a multiple of 16, so it ends in 0 in hex and in octal.
fn is_offset(word: &str) -> bool {
    let digits = word.trim_end_matches(':');
    let has_zeros = digits.starts_with('0') && digits.ends_with('0');
    has_zeros && digits.len() >= MIN_OFFSET_DIGITS && is_hex(digits)
}

fn is_hex(word: &str) -> bool {
    word.bytes().all(|digit| digit.is_ascii_hexdigit())
}
