//! Shows and logs from an independent CSV writer, with their columns in any order and any notes.

use proptest::prelude::*;
use proptest::sample::select;

use crate::support::{config, run_on};

const BRAKES: [(&str, &str); 4] = [
    ("1c", "released"),
    ("38", "B1"),
    ("54", "B2"),
    ("fb", "emergency"),
];

/// How a table is saved.
#[derive(Clone, Debug)]
struct Form {
    delimiter: u8,
    quotes_everything: bool,
    has_crlf: bool,
    wraps_titles: bool,
    /// The columns are sorted by these.
    ranks: [u8; 5],
    /// Two for each row.
    notes: Vec<String>,
}

fn note() -> impl Strategy<Value = String> {
    let pieces = [
        "check",
        "#",
        "//",
        "é",
        "ドア",
        " ",
        "\n",
        "\n\n",
        "\"",
        "12\" gauge",
        ",",
        ";",
        "\t",
        "|",
        "'",
        "2",
        "0.5",
        ", maybe 3",
        "time",
        "speed",
        "1c 12 ff 08 00 00",
        "[[input]]",
        "-",
    ];
    prop::collection::vec(select(pieces.to_vec()), 0..6).prop_map(|pieces| pieces.concat())
}

fn form() -> impl Strategy<Value = Form> {
    let switches = any::<[bool; 3]>();
    let notes = prop::collection::vec(note(), 16);
    (select(b",;\t|".to_vec()), switches, any::<[u8; 5]>(), notes).prop_map(
        |(delimiter, [quotes_everything, has_crlf, wraps_titles], ranks, notes)| Form {
            delimiter,
            quotes_everything,
            has_crlf,
            wraps_titles,
            ranks,
            notes,
        },
    )
}

impl Form {
    /// Writes three columns of values among two of notes.
    fn write(&self, titles: [&str; 3], rows: &[[String; 3]]) -> Vec<u8> {
        let mut builder = csv::WriterBuilder::new();
        builder.delimiter(self.delimiter);
        if self.quotes_everything {
            builder.quote_style(csv::QuoteStyle::Always);
        }
        if self.has_crlf {
            builder.terminator(csv::Terminator::CRLF);
        }
        let mut writer = builder.from_writer(Vec::new());
        let mut order = [0, 1, 2, 3, 4];
        order.sort_by_key(|column| self.ranks[*column]);

        let between_words = if self.wraps_titles { "\n" } else { " " };
        let [a, b, c] = titles.map(|title| title.replace(' ', between_words));
        let header = [&a, &b, &c, "note", "comment"];
        writer.write_record(order.map(|at| header[at])).unwrap();
        for ([a, b, c], notes) in rows.iter().zip(self.notes.chunks(2)) {
            let row = [a, b, c, &notes[0], &notes[1]];
            writer.write_record(order.map(|at| row[at])).unwrap();
        }
        writer.into_inner().unwrap()
    }
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn a_show_means_the_same_in_any_form(form in form(), count in 1..=8_usize) {
        let rows: Vec<_> = (0..count)
            .map(|at| [format!("{at}.5"), format!("{}", 10 + at), format!("{}", 70 + at)])
            .collect();
        let table = form.write(["Time (s)", "speed", "ATC limit"], &rows);

        let run = run_on("timeline --format csv --channel speed,atc_limit", &table);
        let mut expected = Vec::new();
        for [time, speed, limit] in &rows {
            expected.push(format!("{time}00000 speed {speed}"));
            expected.push(format!("{time}00000 atc_limit {limit}"));
        }
        prop_assert_eq!(run.status, 0, "{}\n{}", String::from_utf8_lossy(&table), run.err);
        prop_assert_eq!(
            run.columns("time channel value"), expected, "{}", String::from_utf8_lossy(&table)
        );
    }

    #[test]
    fn a_log_means_the_same_in_any_form(form in form(), count in 1..=8_usize) {
        let brakes = || BRAKES.iter().cycle().take(count).enumerate();
        let rows: Vec<_> = brakes()
            .map(|(at, (bits, _))| {
                [format!("{at}.5"), String::new(), format!("{bits} 12 ff 08 00 00")]
            })
            .collect();
        let table = form.write(["Time (s)", "setup", "data"], &rows);

        let run = run_on("timeline --format csv --model shinkansen --channel brake", &table);
        let expected: Vec<_> = brakes()
            .map(|(at, (_, name))| format!("{at}.500000 {name}"))
            .collect();
        prop_assert_eq!(run.status, 0, "{}\n{}", String::from_utf8_lossy(&table), run.err);
        prop_assert_eq!(run.columns("time value"), expected, "{}", String::from_utf8_lossy(&table));
    }
}
