//! Bytes and setup packets written as hex.

use crate::text::{Quoted, is_digits};
use crate::usb::Setup;

/// The shortest report of any controller. Less hex than this is too weak a sign of a log.
pub(super) const SHORTEST_REPORT: usize = 4;
pub(super) const MAX_LOGGED_BYTES: usize = u16::MAX as usize;

pub(super) fn without_0x(word: &str) -> &str {
    word.strip_prefix("0x")
        .or_else(|| word.strip_prefix("0X"))
        .unwrap_or(word)
}

fn words(cell: &str) -> impl Iterator<Item = &str> {
    cell.split([' ', '\t', ':'])
        .filter(|word| !word.is_empty())
        .map(without_0x)
}

/// How many words the cell has, if each has one or two hex digits.
pub(super) fn count_loose_bytes(cell: &str) -> Option<usize> {
    let count = count_leading_bytes(cell);
    (count == words(cell).count()).then_some(count)
}

/// How many words at the start of the cell have one or two hex digits each.
pub(super) fn count_leading_bytes(cell: &str) -> usize {
    words(cell)
        .take_while(|word| word.len() <= 2 && u8::from_str_radix(word, 16).is_ok())
        .count()
}

/// Whether a cell has as many bytes as a report, even if some lack their leading zero.
pub(super) fn has_report(cell: &str) -> bool {
    let mut bytes = Vec::new();
    let is_well_formed = read("", cell, &mut bytes).is_ok() && bytes.len() >= SHORTEST_REPORT;
    is_well_formed || count_loose_bytes(cell) >= Some(SHORTEST_REPORT)
}

/// Whether a cell is hex that could hardly be a word or a number in somebody's notes.
pub(crate) fn looks_like_payload(cell: &str) -> bool {
    let mut bytes = Vec::new();
    if read("", cell, &mut bytes).is_err() {
        return false;
    }
    let is_spaced_hex = cell.contains(' ') && !cell.split(' ').all(is_digits);
    bytes.len() >= SHORTEST_REPORT || cell.starts_with("0x") || is_spaced_hex
}

/// Parses the cell's hex into `bytes`, replacing what was there. A single digit is an error,
/// because it may be half of a byte.
pub(super) fn read(column: &str, cell: &str, bytes: &mut Vec<u8>) -> Result<(), String> {
    bytes.clear();
    let mut rest = cell.as_bytes();
    let mut starts_word = true;
    while !rest.is_empty() {
        match rest {
            [high, low, after @ ..] if digit(*high) | digit(*low) <= 0xf => {
                bytes.push(digit(*high) << 4 | digit(*low));
                starts_word = false;
                rest = after;
            }
            [b' ' | b'\t' | b':', after @ ..] => {
                starts_word = true;
                rest = after;
            }
            [b'0', b'x' | b'X', after @ ..] if starts_word => {
                starts_word = false;
                rest = after;
            }
            _ => return Err(not_hex(column, cell)),
        }
    }
    if bytes.len() > MAX_LOGGED_BYTES {
        return Err(format!(
            "the {column} is longer than the limit of {MAX_LOGGED_BYTES} bytes; remove the row"
        ));
    }
    Ok(())
}

/// A hex digit's value, or 0xff for any other character. A table is the quickest way.
fn digit(character: u8) -> u8 {
    const VALUES: [u8; 256] = {
        let mut values = [0xff; 256];
        let mut value = 0;
        while value < 16 {
            values[b"0123456789abcdef"[value] as usize] = value as u8;
            values[b"0123456789ABCDEF"[value] as usize] = value as u8;
            value += 1;
        }
        values
    };
    VALUES[usize::from(character)]
}

fn not_hex(column: &str, cell: &str) -> String {
    let advice = if cell.replace(',', ".").parse::<f64>().is_ok() {
        "if a spreadsheet made a number of it, import the column as text"
    } else {
        "write two digits for each, as in 1c 12 ff 08"
    };
    format!(
        "the {column} {} is not bytes in hex; {advice}",
        Quoted(cell)
    )
}

/// Reads a setup packet in wire order, `40 09 01 03 00 00 08 00`, or as its five fields,
/// `40 09 0301 0000 0008`. `scratch` is a reusable buffer.
pub(crate) fn parse_setup(text: &str, scratch: &mut Vec<u8>) -> Option<Setup> {
    read("", text, scratch).ok()?;
    let ([], setup) = Setup::parse(scratch).ok()? else {
        return None;
    };
    if !is_five_fields(text) {
        return Some(setup);
    }
    // A field is printed with its high byte first.
    Some(Setup {
        value: setup.value.swap_bytes(),
        index: setup.index.swap_bytes(),
        length: setup.length.swap_bytes(),
        ..setup
    })
}

fn is_five_fields(text: &str) -> bool {
    text.len() >= "40 09 0301 0000 0008".len() && words(text).map(str::len).eq([2, 2, 4, 4, 4])
}
