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

    #[test]
    fn numbers_are_written_as_the_standard_library_writes_them() {
        let edges = (0..20).flat_map(|power| [10_u64.pow(power) - 1, 10_u64.pow(power)]);
        for number in edges.chain((0..100_000_000).step_by(997)).chain(0..20_000) {
            let mut text = Vec::new();
            push_number(&mut text, number);
            assert_eq!(text, number.to_string().as_bytes());
        }
    }
}
