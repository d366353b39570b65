//! VCD and SVG, read back by other people's parsers.

use insta::assert_snapshot;
use vcd::Command;

use crate::support::{run, run_on, run_with, sample};
use crate::traffic::Traffic;
use crate::traffic::samples::SHINKANSEN;

#[test]
fn an_independent_reader_finds_the_timelines_speeds_in_the_vcd() {
    let dump = run("timeline shinkansen-drive.pcapng --format vcd").ok().out;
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
                found.push(format!("{}.{:06} {value}", now / 1_000_000, now % 1_000_000));
            }
            _ => {}
        }
    }
    let csv = String::from_utf8(sample("shinkansen-drive.csv")).unwrap();
    let rows = csv.lines().map(|line| line.split(',').collect::<Vec<_>>()).filter(|row| row[5] == "speed");
    assert_eq!(found, rows.map(|row| format!("{} {}", row[0], row[6])).collect::<Vec<_>>());
}

#[test]
fn split_bits_gives_a_wire_per_bit() {
    let dump =
        run("timeline shinkansen-drive.pcapng --format vcd --split-bits --channel brake --to 2").ok().out;
    let mut parser = vcd::Parser::new(dump.as_bytes());
    let header = parser.parse_header().unwrap();
    let commands: Vec<_> = parser.map(Result::unwrap).collect();
    // B7 is the eighth of the brake's values.
    for (bit, value) in
        [vcd::Value::V1, vcd::Value::V1, vcd::Value::V1, vcd::Value::V0].into_iter().enumerate()
    {
        let wire = header.find_var(&["shinkansen_1_2", &format!("brake_{bit}")]).unwrap();
        assert!(commands.contains(&Command::ChangeScalar(wire.code, value)));
    }
}

#[test]
fn snapshots_of_a_clean_and_a_faulty_capture() {
    for (name, file) in [("clean", "shinkansen-usbpcap.pcapng"), ("faulty", "shinkansen-faulty.pcapng")] {
        for format in ["vcd", "svg"] {
            let words =
                format!("timeline {file} --format {format} --channel brake,speed,atc_limit,door_lamp");
            assert_snapshot!(format!("{name}_{format}"), run(&words).ok().out);
        }
    }
}

#[test]
fn a_chart_is_bounded_however_long_the_capture() {
    let step = |traffic: Traffic, index: u32| {
        traffic.report(3, &format!("{} 12 ff 08 {:02x} 00", ["1c", "fb"][index as usize % 2], index % 64))
    };
    let chart = run_on(
        "timeline --format svg",
        &(0..50_000).fold(Traffic::new().configure(3, SHINKANSEN), step).pcapng(),
    )
    .ok()
    .out;
    assert!(chart.len() < 100_000, "{} bytes", chart.len());
    roxmltree::Document::parse(&chart).unwrap();
}

#[cfg(unix)]
#[test]
fn a_files_name_stays_text_in_a_chart() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("<script>&'\x01.pcapng");
    std::fs::write(&path, sample("type2-sweep.pcapng")).unwrap();
    let chart = crate::support::run_with("timeline --format svg", &[&path]).ok().out;
    let chart = roxmltree::Document::parse(&chart).unwrap();
    assert_eq!(
        chart.descendants().find(|node| node.has_tag_name("title")).unwrap().text(),
        Some(r"<script>&'\u{1}.pcapng")
    );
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
        dump.lines().filter(|line| line.starts_with('#')).take(2).collect::<Vec<_>>(),
        ["#0", "#10000"]
    );
}

#[test]
fn every_kind_of_export_can_be_written_again() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("export");
    let of_sample = [
        "timeline --format text",
        "timeline --format csv",
        "timeline --wide --format csv",
        "timeline --format jsonl",
        "timeline --format vcd",
        "timeline --format svg",
        "transfers --format text",
        "transfers --format csv",
        "info --format json",
        "fields --format toml",
        "replay --dry-run --format text",
        "replay --dry-run --format csv",
    ];
    let others = ["wireshark", "models --format text", "models shinkansen --format text"].map(str::to_owned);
    for words in of_sample.map(|words| format!("{words} shinkansen-usbpcap.pcapng")).into_iter().chain(others)
    {
        for _ in 0..2 {
            run_with(&format!("{words} -o"), &[&path]).ok();
        }
    }
}
