//! The samples in `captures/programs/` decode to what the programs that made them meant.

use insta::assert_snapshot;

use crate::support::{Run, run, sample};

fn beside(name: &str) -> String {
    String::from_utf8(sample(&format!("programs/{name}"))).unwrap()
}

fn timeline(flags: &str, name: &str) -> Run {
    run(&format!(
        "timeline --format csv --direction input --settled {flags} programs/{name}.pcap.gz"
    ))
    .ok()
}

/// A row of a wide timeline in OpenBVE's words: brake, power, reverser, and what is pressed.
fn as_openbve_read_it(titles: &[&str], row: &str) -> Vec<String> {
    let cells: Vec<_> = titles.iter().zip(row.split(',')).skip(4).collect();
    let mut words = vec![
        cells[0].1.to_lowercase(),
        cells[1].1.to_lowercase(),
        "n".to_owned(),
    ];
    for (title, value) in cells {
        match (*title, value) {
            ("dpad", "center") => {}
            ("dpad", direction) => words.extend(direction.split('-').map(str::to_owned)),
            (_, "pressed") => words.push(title.trim_start_matches("button_").to_owned()),
            _ => {}
        }
    }
    words.sort();
    words
}

#[test]
fn the_inputs_are_those_that_openbve_read() {
    for name in ["openbve-shinkansen", "openbve-type2"] {
        let wide = timeline("--wide", name).out;
        let titles: Vec<_> = wide.lines().next().unwrap().split(',').collect();
        let decoded: Vec<_> = wide
            .lines()
            .skip(1)
            .map(|row| as_openbve_read_it(&titles, row))
            .collect();
        let sorted_words = |line: &str| {
            let mut words: Vec<_> = line.split(' ').map(str::to_lowercase).collect();
            words.sort();
            words
        };
        let read: Vec<_> = beside(&format!("{name}.read.txt"))
            .lines()
            .skip(1)
            .map(sorted_words)
            .collect();
        // OpenBVE's first state can be from before any report.
        assert!(
            decoded.len() > 40 && [&read[..], &read[1..]].contains(&&decoded[..]),
            "{name}: {decoded:?}"
        );
    }
}

#[test]
fn everything_that_was_pressed_on_the_adapter_is_decoded_in_order() {
    for name in ["ddgo-pnp-shinkansen", "ddgo-pnp-zuiki"] {
        let mut decoded = timeline("", name).columns("channel value").into_iter();
        let intended = beside(&format!("{name}.intended.csv"));
        // The first report gives the handles' starting places in the order of the table.
        for row in intended.lines().skip(1) {
            assert!(
                decoded.any(|own| own == row.replace(',', " ")),
                "{name} lacks {row}"
            );
        }
    }
}

#[test]
fn the_log_from_pcsx2_has_everything_that_its_script_did_and_no_warning() {
    let run = run("timeline --format csv programs/pcsx2-shinkansen.txt").ok();
    assert!(
        run.err.starts_with("note:") && !run.err.contains("warning"),
        "{run:?}"
    );
    let mut decoded = run.columns("channel value").into_iter();
    for row in beside("pcsx2-shinkansen.intended.csv").lines().skip(1) {
        assert!(
            decoded.any(|own| own == row.replace(',', " ")),
            "the timeline lacks {row}"
        );
    }
}

#[test]
fn info_shows_how_each_program_behaves() {
    for name in [
        "openbve-shinkansen",
        "openbve-type2",
        "ddgo-pnp-shinkansen",
        "ddgo-pnp-zuiki",
    ] {
        let info = run(&format!("info programs/{name}.pcap.gz")).ok();
        assert_snapshot!(name, info.out + &info.err);
    }
}
