//! A show's notes may hold anything, and change nothing.

use encoding_rs::{SHIFT_JIS, WINDOWS_1252};
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::{config, run_on, sent};

const ROWS: [[&str; 3]; 4] = [
    ["time", "speed", "atc_limit"],
    ["0", "40", "120"],
    ["1.5", "80", ""],
    ["3", "", "70"],
];

/// Characters that CSV, comments or numbers give a meaning to.
const AWKWARD: &str = "\n\n\r\"\",;|\t #=:.015ab";

#[derive(Clone, Copy, Debug)]
enum Encoding {
    Utf8,
    Utf16,
    ShiftJis,
    Windows1252,
}

impl Encoding {
    /// In Shift-JIS, the second byte of ポ is `|` and that of 表 is a backslash. The bytes of é, à
    /// and Ÿ in Windows-1252 would start a character in Shift-JIS.
    fn letters(self) -> &'static str {
        match self {
            Self::Utf8 | Self::Utf16 => "é駅，、🚄",
            Self::ShiftJis => "ポ表駅ｱ、",
            Self::Windows1252 => "éàŸ°€",
        }
    }

    fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Self::Utf8 => text.into(),
            Self::Utf16 => format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect(),
            Self::ShiftJis => SHIFT_JIS.encode(text).0.into(),
            Self::Windows1252 => WINDOWS_1252.encode(text).0.into(),
        }
    }
}

/// Writes a cell as RFC 4180 says.
fn cell(text: &str, delimiter: char, quotes_all: bool) -> String {
    if quotes_all || text.contains([delimiter, '"', '\n', '\r']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text.to_owned()
    }
}

/// An encoding, and a note for each row in the characters that it has.
fn notes() -> impl Strategy<Value = (Encoding, Vec<String>)> {
    let encodings = [
        Encoding::Utf8,
        Encoding::Utf16,
        Encoding::ShiftJis,
        Encoding::Windows1252,
    ];
    select(encodings.to_vec()).prop_flat_map(|encoding| {
        let character = select(
            AWKWARD
                .chars()
                .chain(encoding.letters().chars())
                .collect::<Vec<_>>(),
        );
        let note = prop::collection::vec(character, 0..8).prop_map(String::from_iter);
        (Just(encoding), prop::collection::vec(note, ROWS.len() - 1))
    })
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn a_show_plays_as_it_does_without_its_notes(
        (encoding, notes) in notes(),
        column in 0..=3usize,
        delimiter in select(vec![',', ';', '\t', '|']),
        line_end in select(vec!["\n", "\r\n"]),
        quotes_all in prop::bool::weighted(0.2),
    ) {
        let notes = std::iter::once("notes").chain(notes.iter().map(String::as_str));
        let lines = ROWS.iter().zip(notes).map(|(row, note)| {
            let mut cells = row.to_vec();
            cells.insert(column, note);
            let cells: Vec<_> = cells.iter().map(|text| cell(text, delimiter, quotes_all)).collect();
            cells.join(&delimiter.to_string()) + line_end
        });
        let show: String = lines.collect();
        prop_assert_eq!(
            sent("", encoding.encode(&show)),
            ["0.000000 0x0000000340002001", "1.500000 0x0000000680002001", "3.000000 0x00000a0680007000"],
            "{:?}", show
        );
    }
}

#[test]
fn a_note_may_have_a_blank_line() {
    let show = "time,speed,notes\n0,40,\"Leave the station.\n\nGo.\"\n1,80,\n";
    assert_eq!(sent("", show), sent("", "time,speed\n0,40\n1,80\n"));
}

#[test]
fn a_title_may_have_a_line_break() {
    let speeds = |header: &str| {
        let show = format!("{header}\n0,a,40\n1,5\" wheel,80\n");
        run_on("timeline --format csv --channel speed", show.as_bytes())
            .ok()
            .columns("value")
    };
    for header in [
        "time,\"my\nnotes\",speed",
        "time,notes,\"Speed\n(km/h)\"",
        "time,size in \",speed",
    ] {
        assert_eq!(speeds(header), ["40", "80"], "{header}");
    }
}

#[test]
fn the_encoding_is_the_one_that_gives_the_table_its_columns() {
    let plain = sent("", "time,speed,atc_limit\n0,40,120\n1,80,\n");
    for note in [&b"arriv\xe9"[..], b"\x83\x7c"] {
        assert_eq!(
            sent(
                "",
                [
                    b"time|notes|speed|atc_limit\n0|",
                    note,
                    b"|40|120\n1||80|\n"
                ]
                .concat()
            ),
            plain
        );
    }
}

#[test]
fn a_value_that_depends_on_the_encoding_is_refused() {
    run_on(
        "replay --dry-run",
        b"time|notes|speed|atc_limit|door_lamp\n0|arriv\xe9|40|120\n",
    )
    .ends(2, "line 2")
    .ends(2, "UTF-8");
}
