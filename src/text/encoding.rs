//! Detects the encoding of text that does not declare one, and decodes it.

use std::borrow::Cow;

use encoding_rs::{SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1252};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// UTF-8, or else Shift-JIS, or else Windows-1252, judged anew for each piece of text.
    Bytes,
    Utf16Little,
    Utf16Big,
}

impl Encoding {
    /// Detects the encoding. Without a byte-order mark, the zero byte in each ASCII character
    /// reveals UTF-16.
    pub fn of(head: &[u8]) -> Self {
        let head = &head[..head.len().min(4096)];
        let zeros_from = |first: usize| {
            let every_second = head.iter().skip(first).step_by(2);
            every_second.filter(|byte| **byte == 0).count()
        };
        let even_zeros = zeros_from(0);
        let odd_zeros = zeros_from(1);
        let dominates =
            |zeros: usize, others: usize| zeros > 4 * others && zeros > (head.len() / 4).min(8);
        match head {
            [0xff, 0xfe, ..] | [1..=0x7f, 0, 1..=0x7f, 0, ..] => Self::Utf16Little,
            [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, 1..=0x7f, ..] => Self::Utf16Big,
            _ if dominates(odd_zeros, even_zeros) => Self::Utf16Little,
            _ if dominates(even_zeros, odd_zeros) => Self::Utf16Big,
            _ => Self::Bytes,
        }
    }

    pub fn unit_bytes(self) -> usize {
        if self == Self::Bytes { 1 } else { 2 }
    }

    pub fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match self {
            Self::Utf16Little => UTF_16LE.decode_without_bom_handling(bytes).0,
            Self::Utf16Big => UTF_16BE.decode_without_bom_handling(bytes).0,
            Self::Bytes => decode_bytes(bytes),
        }
    }

    /// The bytes as Windows-1252, unless they cannot be text in that encoding.
    pub fn as_windows_1252(self, bytes: &[u8]) -> Option<Cow<'_, str>> {
        if self != Self::Bytes || is_japanese(bytes) {
            return None;
        }
        Some(WINDOWS_1252.decode_without_bom_handling(bytes).0)
    }
}

/// Decodes UTF-8, or else Shift-JIS, or else Windows-1252.
fn decode_bytes(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return Cow::Borrowed(text);
    }
    if let Some(text) = SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes) {
        return text;
    }
    WINDOWS_1252.decode_without_bom_handling(bytes).0
}

/// Whether the bytes show signs of Shift-JIS that Windows-1252 text never has.
fn is_japanese(bytes: &[u8]) -> bool {
    // Windows-1252 lacks five of the bytes that Shift-JIS starts a character with.
    let is_unassigned = |byte: &u8| matches!(byte, 0x81 | 0x8d | 0x8f | 0x90 | 0x9d);
    // Each katakana starts with the byte of ƒ, and no word has two of that letter.
    let is_two_katakana = |three: &[u8]| matches!(three, [0x83, _, 0x83]);
    bytes.iter().any(is_unassigned) || bytes.windows(3).any(is_two_katakana)
}

/// The text of a whole file that a person saved, with every line ending as `\n`.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let text = match bytes.strip_prefix("\u{feff}".as_bytes()) {
        Some(marked) => String::from_utf8_lossy(marked),
        None => Encoding::of(bytes).decode(bytes),
    };
    text.trim_start_matches('\u{feff}')
        .trim_end_matches(['\0', '\x1a'])
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}
