//! Writes numbers and bytes as text without `std::fmt`, which is too slow for bulk output.

const HEX_DIGITS: &[u8; 16] = b"0123456789abcdef";

/// Appends two hex digits per byte.
fn push_hex(out: &mut Vec<u8>, bytes: &[u8]) {
    for byte in bytes {
        out.extend_from_slice(&[HEX_DIGITS[usize::from(byte >> 4)], HEX_DIGITS[usize::from(byte & 0xf)]]);
    }
}

/// Appends the first `length` bytes. Copying all the bytes and then truncating takes a few instructions,
/// whereas a copy of varying length costs a call and a mispredicted branch.
#[inline]
pub(crate) fn push_front_of<const N: usize>(out: &mut Vec<u8>, bytes: &[u8; N], length: usize) {
    let end = out.len() + length;
    out.extend_from_slice(bytes);
    out.truncate(end);
}

/// The three digits of each number below 1,000, in the first bytes of a little-endian word.
const THREE_DIGITS: [u32; 1000] = {
    let (mut table, mut number) = ([0; 1000], 0);
    while number < 1000 {
        let digits = (number / 100) | (number / 10 % 10) << 8 | (number % 10) << 16;
        table[number as usize] = digits | u32::from_le_bytes(*b"000\0");
        number += 1;
    }
    table
};

/// A number below 100,000,000 as eight digits.
#[inline(always)]
pub(crate) fn eight_digits(number: u32) -> [u8; 8] {
    let three_digits = |number: u32| u64::from(THREE_DIGITS[(number % 1000) as usize]);
    (three_digits(number / 1_000_000) >> 8 | three_digits(number / 1000) << 16 | three_digits(number) << 40)
        .to_le_bytes()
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
pub(crate) fn push_spaced_hex(out: &mut Vec<u8>, bytes: &[u8]) {
    let spaced = |byte: &u8| [HEX_DIGITS[usize::from(byte >> 4)], HEX_DIGITS[usize::from(byte & 0xf)], b' '];
    out.extend(bytes.iter().flat_map(spaced));
    out.truncate(out.len() - usize::from(!bytes.is_empty()));
}

/// [`push_spaced_hex`] as a string.
pub(crate) fn spaced_hex(bytes: &[u8]) -> String {
    written(|out| push_spaced_hex(out, bytes))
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
