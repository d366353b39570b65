//! A spreadsheet's bytes into text.

use encoding_rs::{Encoding, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The file's text, with every line ending as `\n`.
///
/// Names and values are ASCII in all of these encodings, so a wrong guess between the two legacy
/// ones can garble only titles and notes, which are ignored.
pub(super) fn text(bytes: &[u8]) -> String {
    let zeros =
        |parity: usize| bytes.iter().take(4096).skip(parity).step_by(2).filter(|byte| **byte == 0).count();
    let is_valid = |encoding: &'static Encoding| {
        encoding.decode_without_bom_handling_and_without_replacement(bytes).is_some()
    };
    let unmarked = match (zeros(0), zeros(1)) {
        (0, 0) => [UTF_8, SHIFT_JIS].into_iter().find(|encoding| is_valid(encoding)).unwrap_or(WINDOWS_1252),
        (even, odd) if odd > 4 * even && odd > 8 => UTF_16LE,
        (even, odd) if even > 4 * odd && even > 8 => UTF_16BE,
        _ => UTF_8,
    };
    // A byte-order mark overrides the guess.
    let (text, ..) = unmarked.decode(bytes);
    text.trim_end_matches(['\0', '\x1a']).replace("\r\n", "\n").replace('\r', "\n")
}
