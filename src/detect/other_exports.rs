//! Recognises the exports that describe packets in words and cannot be read back.

use crate::capture::Unsupported;

pub(super) const CSV_EXPORT: Unsupported = Unsupported::WiresharkExport("CSV");

/// The kind of export that has a line like this.
pub(super) fn recognise(line: &str) -> Option<Unsupported> {
    let line = line.trim_start_matches([' ', '\t', '>']);
    if line.starts_with("time (s)  ") && line.ends_with("  meaning") {
        return Some(Unsupported::TextListing);
    }
    let kind = if line.starts_with("<pdml") || line.starts_with("<psml") {
        "XML (PDML or PSML)"
    } else if line.starts_with(['"', '{', '['])
        && line.contains("\"_index\"")
        && line.contains("\"packets-")
    {
        "JSON"
    } else if is_column_titles(line) {
        if line.contains([',', ';']) {
            return Some(CSV_EXPORT);
        }
        "text"
    } else if is_frame_title(line) || is_summary(line) || is_hex_dump(line) {
        "text"
    } else {
        return None;
    };
    Some(Unsupported::WiresharkExport(kind))
}

/// The packet list's titles, or the field names that `tshark -T fields` prints.
fn is_column_titles(line: &str) -> bool {
    let titles = || {
        line.split([',', ';', ' ', '\t', '"'])
            .filter(|title| !title.is_empty())
    };
    let is_usual =
        |title: &&str| ["No.", "Time", "Source", "Destination", "Protocol", "Info"].contains(title);
    let is_field = |title: &str| {
        ["frame.", "usb.", "usbhid.", "usbll."]
            .iter()
            .any(|prefix| title.starts_with(prefix))
    };
    titles().filter(is_usual).count() >= 4 || (titles().count() > 1 && titles().all(is_field))
}

/// `Frame 1: 64 bytes on wire (512 bits), …`
fn is_frame_title(line: &str) -> bool {
    line.starts_with("Frame ") && line.contains(" bytes on wire")
}

/// `1 0.000000 host → 1.5.0 USB 64 …`
fn is_summary(line: &str) -> bool {
    let words = || line.split_whitespace().take(8);
    words()
        .next()
        .is_some_and(|number| number.parse::<u64>().is_ok())
        && words().any(|word| word == "host")
        && words().any(|word| word.starts_with("USB"))
}

/// `0000  00 56 34 12 …`, which starts a packet's bytes.
fn is_hex_dump(line: &str) -> bool {
    let is_byte =
        |word: &&str| word.len() == 2 && word.bytes().all(|digit| digit.is_ascii_hexdigit());
    line.starts_with("0000  ") && line.split_whitespace().skip(1).take_while(is_byte).count() >= 16
}
