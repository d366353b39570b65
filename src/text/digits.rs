//! Writes numbers and bytes as text without `std::fmt`, which is too slow for bulk output.

const HEX_DIGITS: &[u8; 16] = b"0123456789abcdef";

fn hex_digits(byte: u8) -> [u8; 2] {
    [
        HEX_DIGITS[usize::from(byte >> 4)],
        HEX_DIGITS[usize::from(byte & 0xf)],
    ]
}

/// Appends a number in decimal.
pub(crate) fn push_number(out: &mut Vec<u8>, number: impl itoa::Integer) {
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

/// Appends this many spaces.
pub(crate) fn push_spaces(out: &mut Vec<u8>, count: usize) {
    out.resize(out.len() + count, b' ');
}

/// Bytes as people read them: `1c 12 ff`.
pub(crate) fn push_spaced_hex(out: &mut Vec<u8>, bytes: &[u8]) {
    for [high, low] in bytes.iter().copied().map(hex_digits) {
        out.extend_from_slice(&[high, low, b' ']);
    }
    if !bytes.is_empty() {
        // No space follows the last byte.
        out.pop();
    }
}

/// [`push_spaced_hex`] as a string.
pub(crate) fn spaced_hex(bytes: &[u8]) -> String {
    written(|out| push_spaced_hex(out, bytes))
}

/// Bytes as programs read them: `0x1c12ff`, or nothing when there are none.
pub(crate) fn push_hex_literal(out: &mut Vec<u8>, bytes: &[u8]) {
    if !bytes.is_empty() {
        out.extend_from_slice(b"0x");
        out.extend(bytes.iter().copied().flat_map(hex_digits));
    }
}

/// [`push_hex_literal`] as a string.
pub(crate) fn hex_literal(bytes: &[u8]) -> String {
    written(|out| push_hex_literal(out, bytes))
}

/// Runs one of the `push_` functions, and returns what it appended as a string.
pub(crate) fn written(push: impl FnOnce(&mut Vec<u8>)) -> String {
    let mut text = Vec::new();
    push(&mut text);
    String::from_utf8_lossy(&text).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The text after `push` has appended to it.
    fn after(text: &str, push: impl FnOnce(&mut Vec<u8>)) -> String {
        let mut out = text.as_bytes().to_vec();
        push(&mut out);
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn a_number_is_appended_without_padding() {
        assert_eq!(
            after("frame=", |out| push_number(out, 120_u64)),
            "frame=120"
        );
        assert_eq!(after("x=", |out| push_number(out, -5_i32)), "x=-5");
    }

    #[test]
    fn spaces_are_counted_from_the_end_of_the_text() {
        assert_eq!(after("ab", |out| push_spaces(out, 3)), "ab   ");
        assert_eq!(after("ab", |out| push_spaces(out, 0)), "ab");
    }

    #[test]
    fn each_byte_is_two_lower_case_digits_with_the_high_one_first() {
        let bytes = [0x01, 0x23, 0x45, 0x67, 0x89, 0xab, 0xcd, 0xef];
        assert_eq!(spaced_hex(&bytes), "01 23 45 67 89 ab cd ef");
        assert_eq!(hex_literal(&bytes), "0x0123456789abcdef");
    }

    #[test]
    fn spaced_hex_has_spaces_only_between_bytes() {
        assert_eq!(spaced_hex(&[0x00]), "00");
        assert_eq!(
            after("data:", |out| push_spaced_hex(out, &[0x1c, 0xff])),
            "data:1c ff"
        );
    }

    #[test]
    fn a_hex_literal_keeps_its_leading_zeros() {
        assert_eq!(
            after("raw=", |out| push_hex_literal(out, &[0x00, 0x08])),
            "raw=0x0008"
        );
    }

    #[test]
    fn no_bytes_leave_the_text_as_it_was() {
        assert_eq!(after("data ", |out| push_spaced_hex(out, &[])), "data ");
        assert_eq!(after("data ", |out| push_hex_literal(out, &[])), "data ");
    }
}
