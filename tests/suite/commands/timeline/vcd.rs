//! `timeline` writes a waveform that someone else's VCD parser reads back.

use vcd::Command;

use crate::support::{run, run_on, sample};
use crate::traffic::Traffic;
use crate::traffic::samples::SHINKANSEN;

#[test]
fn an_independent_reader_finds_the_timelines_speeds_in_the_vcd() {
    let dump = run("timeline shinkansen-drive.pcapng --format vcd")
        .ok()
        .out;
    let mut parser = vcd::Parser::new(dump.as_bytes());
    let header = parser.parse_header().unwrap();
    assert_eq!(header.timescale, Some((1, vcd::TimescaleUnit::US)));
    let speed = header.find_var(&["shinkansen_1_2", "speed"]).unwrap().code;

    let (mut now, mut found) = (0, Vec::new());
    for command in parser.map(Result::unwrap) {
        match command {
            Command::Timestamp(time) => now = time,
            Command::ChangeVector(code, bits) if code == speed => {
                let value = u16::from_str_radix(&bits.to_string(), 2)
                    .map_or("blank".to_owned(), |number| number.to_string());
                found.push(format!(
                    "{}.{:06} {value}",
                    now / 1_000_000,
                    now % 1_000_000
                ));
            }
            _ => {}
        }
    }
    let csv = String::from_utf8(sample("shinkansen-drive.csv")).unwrap();
    let rows = csv
        .lines()
        .map(|line| line.split(',').collect::<Vec<_>>())
        .filter(|row| row[5] == "speed");
    assert_eq!(
        found,
        rows.map(|row| format!("{} {}", row[0], row[6]))
            .collect::<Vec<_>>()
    );
}

#[test]
fn split_bits_gives_a_wire_per_bit() {
    let dump =
        run("timeline shinkansen-drive.pcapng --format vcd --split-bits --channel brake --to 2")
            .ok()
            .out;
    let mut parser = vcd::Parser::new(dump.as_bytes());
    let header = parser.parse_header().unwrap();
    let commands: Vec<_> = parser.map(Result::unwrap).collect();
    // B7 is the eighth of the brake's values.
    for (bit, value) in [
        vcd::Value::V1,
        vcd::Value::V1,
        vcd::Value::V1,
        vcd::Value::V0,
    ]
    .into_iter()
    .enumerate()
    {
        let wire = header
            .find_var(&["shinkansen_1_2", &format!("brake_{bit}")])
            .unwrap();
        assert!(commands.contains(&Command::ChangeScalar(wire.code, value)));
    }
}

#[test]
fn rows_before_the_first_packet_keep_their_spacing() {
    let traffic = Traffic::new()
        .at(9000)
        .descriptor(3, SHINKANSEN)
        .at(1000)
        .report(3, "1c12ff080000")
        .report(3, "3812ff080000");
    let dump = run_on("timeline --format vcd", &traffic.pcapng()).ok().out;
    assert_eq!(
        dump.lines()
            .filter(|line| line.starts_with('#'))
            .take(2)
            .collect::<Vec<_>>(),
        ["#0", "#10000"]
    );
}
