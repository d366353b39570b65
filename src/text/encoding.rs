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
    /// Detects the encoding. Without a byte-order mark, the zero byte in each ASCII character reveals UTF-16.
    pub fn of(head: &[u8]) -> Self {
        let head = &head[..head.len().min(4096)];
        let [even, odd] = [0, 1].map(|parity| {
            head.iter()
                .skip(parity)
                .step_by(2)
                .filter(|byte| **byte == 0)
                .count()
        });
        let dominates =
            |zeros: usize, others: usize| zeros > 4 * others && zeros > (head.len() / 4).min(8);
        match head {
            [0xff, 0xfe, ..] | [1..=0x7f, 0, 1..=0x7f, 0, ..] => Self::Utf16Little,
            [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, 1..=0x7f, ..] => Self::Utf16Big,
            _ if dominates(odd, even) => Self::Utf16Little,
            _ if dominates(even, odd) => Self::Utf16Big,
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
            Self::Bytes => (str::from_utf8(bytes).ok().map(Cow::Borrowed))
                .or_else(|| SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes))
                .unwrap_or_else(|| WINDOWS_1252.decode_without_bom_handling(bytes).0),
        }
    }

    /// The bytes as Windows-1252, unless they cannot be text in that encoding. It lacks five of the
    /// bytes that Shift-JIS starts a character with, and no word has two of ƒ, which starts each katakana.
    pub fn as_windows_1252(self, bytes: &[u8]) -> Option<Cow<'_, str>> {
        let is_japanese = bytes
            .iter()
            .any(|byte| matches!(byte, 0x81 | 0x8d | 0x8f | 0x90 | 0x9d))
            || bytes
                .windows(3)
                .any(|three| matches!(three, [0x83, _, 0x83]));
        (self == Self::Bytes && !is_japanese)
            .then(|| WINDOWS_1252.decode_without_bom_handling(bytes).0)
    }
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
