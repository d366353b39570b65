//! Small pieces of wording and formatting that every layer shares.

use std::fmt::{self, Display, Write};

const HEX_DIGITS: &[u8; 16] = b"0123456789abcdef";

/// Appends two hex digits per byte.
pub(crate) fn push_hex(out: &mut Vec<u8>, bytes: &[u8]) {
    for byte in bytes {
        out.extend_from_slice(&[HEX_DIGITS[usize::from(byte >> 4)], HEX_DIGITS[usize::from(byte & 0xf)]]);
    }
}

/// Appends the first `length` bytes. Copying all of them and dropping the rest is a few
/// instructions, where a copy of varying length is a call and a mispredicted branch.
#[inline(always)]
pub(crate) fn push_front_of<const N: usize>(out: &mut Vec<u8>, bytes: &[u8; N], length: usize) {
    let end = out.len() + length;
    out.extend_from_slice(bytes);
    out.truncate(end);
}

/// A number below 100,000,000 as eight digits, all worked out at once in the lanes of one word.
#[inline(always)]
pub(crate) fn eight_digits(number: u32) -> [u8; 8] {
    let fours = u64::from(number / 10_000) | u64::from(number % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    (tens | (twos - 10 * tens) << 8 | 0x3030_3030_3030_3030).to_le_bytes()
}

/// Appends a number in decimal.
#[inline(always)]
pub(crate) fn push_number(out: &mut Vec<u8>, number: u64) {
    if number >= 100_000_000 {
        return out.extend_from_slice(number.to_string().as_bytes());
    }
    let digits = u64::from_le_bytes(eight_digits(number as u32));
    let zeros = ((digits & 0x0f0f_0f0f_0f0f_0f0f).trailing_zeros() / 8).min(7);
    push_front_of(out, &(digits >> (8 * zeros)).to_le_bytes(), 8 - zeros as usize);
}

/// Bytes as people read them: `1c 12 ff`.
pub(crate) struct Bytes<'a>(pub &'a [u8]);

impl Display for Bytes<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, byte) in self.0.iter().enumerate() {
            write!(f, "{}{byte:02x}", if index == 0 { "" } else { " " })?;
        }
        Ok(())
    }
}

/// Bytes as programs read them: `0x1c12ff`, or nothing when there are none.
pub(crate) fn push_hex_literal(out: &mut Vec<u8>, bytes: &[u8]) {
    if !bytes.is_empty() {
        out.extend_from_slice(b"0x");
        push_hex(out, bytes);
    }
}

/// [`push_hex_literal`] as a string.
pub(crate) fn hex_literal(bytes: &[u8]) -> String {
    let mut text = Vec::new();
    push_hex_literal(&mut text, bytes);
    String::from_utf8_lossy(&text).into_owned()
}

/// Text from a file or a user, with everything that a terminal would obey spelled out.
pub(crate) struct Inert<'a>(pub &'a str);

impl Display for Inert<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for character in self.0.chars() {
            let reorders = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
            let breaks_xml = matches!(character, '\u{fffe}' | '\u{ffff}');
            if character.is_control() || reorders || breaks_xml {
                write!(f, "{}", character.escape_default())?;
            } else {
                f.write_char(character)?;
            }
        }
        Ok(())
    }
}

/// A user's value inside a message: inert, in quotes, and no longer than a glance.
pub(crate) struct Quoted<'a>(pub &'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.char_indices().nth(40) {
            Some((end, _)) => write!(f, "'{}…'", Inert(&self.0[..end])),
            None => write!(f, "'{}'", Inert(self.0)),
        }
    }
}

/// `1 packet`, `2 packets`.
pub(crate) fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The items with a separator between them.
pub(crate) fn joined(items: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

/// `a, b or c`, with the given last word.
pub(crate) fn listed(items: impl IntoIterator<Item = impl Display>, last_word: &str) -> String {
    let items: Vec<_> = items.into_iter().collect();
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} {last_word} {last}", joined(rest, ", ")),
        _ => joined(items, ""),
    }
}

/// Whether two names are the same but for letter case and the choice of `_`, `-` or a space.
pub(crate) fn same_name(a: &str, b: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = char> {
        name.trim().chars().flat_map(char::to_lowercase).map(|c| if matches!(c, '-' | ' ') { '_' } else { c })
    }
    letters(a).eq(letters(b))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escape_sequences_are_spelled_out() {
        assert_eq!(Inert("電車\x1b[2J\u{9b}\u{202e}\n").to_string(), r"電車\u{1b}[2J\u{9b}\u{202e}\n");
    }

    #[test]
    fn numbers_are_written_as_the_standard_library_writes_them() {
        let edges = (0..20).flat_map(|power| [10_u64.pow(power) - 1, 10_u64.pow(power)]);
        for number in edges.chain((0..100_000_000).step_by(997)).chain(0..20_000) {
            let mut text = Vec::new();
            push_number(&mut text, number);
            assert_eq!(text, number.to_string().as_bytes());
        }
    }

    #[test]
    fn long_values_are_shortened() {
        assert_eq!(Quoted(&"é".repeat(50)).to_string(), format!("'{}…'", "é".repeat(40)));
    }

    #[test]
    fn lists_read_as_prose() {
        assert_eq!(listed(["a"], "or"), "a");
        assert_eq!(listed(["a", "b", "c"], "or"), "a, b or c");
    }
}
