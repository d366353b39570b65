//! Bytes written as hex.

use nom::combinator::iterator;

use crate::text::Quoted;
use crate::usb::Setup;
use crate::usb::log::entry::hex_byte;

const MAX_PAYLOAD_BYTES: usize = u16::MAX as usize;

fn words(cell: &str) -> impl Iterator<Item = &str> {
    let words = cell.split([' ', '\t', ':']).filter(|word| !word.is_empty());
    words.map(|word| word.strip_prefix("0x").or(word.strip_prefix("0X")).unwrap_or(word))
}

/// The cell's words, if each has one or two hex digits.
pub(super) fn count_loose_bytes(cell: &str) -> Option<usize> {
    let is_byte = |word: &str| word.len() <= 2 && u8::from_str_radix(word, 16).is_ok();
    words(cell).all(is_byte).then(|| words(cell).count())
}

/// Replaces `bytes` with the cell's. A single digit is never a byte, because it may be half of one.
pub(super) fn read(column: &str, cell: &str, bytes: &mut Vec<u8>) -> Result<(), String> {
    bytes.clear();
    for word in words(cell) {
        let before = bytes.len();
        bytes.extend(iterator(word, hex_byte));
        if 2 * (bytes.len() - before) != word.len() {
            let advice = if cell.replace(',', ".").parse::<f64>().is_ok() {
                "if a spreadsheet made a number of it, import the column as text"
            } else {
                "write two digits for each, as in 1c 12 ff 08"
            };
            return Err(format!("the {column} {} is not bytes in hex; {advice}", Quoted(cell)));
        }
    }
    if bytes.len() > MAX_PAYLOAD_BYTES {
        return Err(format!(
            "the {column} is longer than the limit of {MAX_PAYLOAD_BYTES} bytes; remove the row"
        ));
    }
    Ok(())
}

/// `None` for an empty cell.
pub(super) fn setup(cell: &str, scratch: &mut Vec<u8>) -> Result<Option<Setup>, String> {
    read("setup packet", cell, scratch)?;
    // usbmon and denshark's own text print the three 16-bit fields with the high byte first.
    let is_in_fields = words(cell).map(str::len).eq([2, 2, 4, 4, 4]);
    match Setup::parse(scratch) {
        _ if cell.is_empty() => Ok(None),
        Some(([], setup)) if !is_in_fields => Ok(Some(setup)),
        _ => Err(format!(
            "the setup packet {} is not eight bytes in wire order; write it like 40 09 01 03 00 00 08 00, or leave it empty",
            Quoted(cell)
        )),
    }
}
