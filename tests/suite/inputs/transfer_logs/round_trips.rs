//! A transfer log that denshark writes reads back, and any transfer log becomes a capture.

use super::{each_line, log, transfers};
use crate::support::{command, drive, extract, run, run_on, timeline, values};

#[test]
fn the_transfers_of_every_sample_read_back_to_its_timeline() {
    let names = std::fs::read_dir("captures")
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let samples: Vec<_> = names
        .filter(|name| name.contains(".pcap") || name.ends_with(".txt"))
        .collect();
    assert!(samples.len() > 10);
    for name in samples {
        let expected = run(&format!("timeline --format csv {name}")).ok().out;
        for flags in ["", "--all"] {
            let log = run(&format!("transfers --format csv {flags} {name}"))
                .ok()
                .out;
            assert_eq!(
                run_on("timeline --format csv", log.as_bytes()).ok().out,
                expected,
                "{name} {flags}"
            );
        }
    }
}

#[test]
fn a_dry_runs_listing_is_a_log() {
    let listing = run_on("replay --dry-run --format csv", &drive().pcapng())
        .ok()
        .out;
    let outputs = timeline("--direction output", &drive().pcapng(), "channel value");
    assert!(timeline("", listing.as_bytes(), "channel value").starts_with(&outputs));
}

fn extracted(log: &[u8]) -> Vec<u8> {
    let mut extract = assert_cmd::Command::from_std(command("extract - -o -"));
    extract.write_stdin(log).output().unwrap().stdout
}

#[test]
fn a_log_becomes_a_capture_through_extract() {
    assert_eq!(
        values(&extracted(log().as_bytes())),
        values(&drive().pcapng())
    );
}

#[test]
fn extract_does_not_depend_on_the_frames_that_a_log_gives() {
    let log = run_on("transfers --format csv", &drive().pcapng()).ok().out;
    let backwards = each_line(&log, |mut cells| {
        let frame = cells[1]
            .parse::<u64>()
            .map_or("frame".to_owned(), |frame| (1000 - frame).to_string());
        cells.remove(1);
        format!("{frame},{}", cells.join(","))
    });
    for log in [log, backwards] {
        assert_eq!(
            values(&extracted(log.as_bytes())),
            values(&drive().pcapng())
        );
    }
}

#[test]
fn the_extract_of_negative_times_keeps_their_gaps() {
    let log = b"-0.5,,8b 12 ff 08 00 00\n-0.2,,a7 12 ff 08 00 00\n0.1,,1c 12 ff 08 00 00\n";
    let flags = "--model shinkansen --channel brake";
    let extract = extract("--model shinkansen", log);
    assert_eq!(
        timeline(flags, &extract, "time value"),
        ["0.000000 B4", "0.300000 B5", "0.600000 released"]
    );
}

#[test]
fn a_pipe_that_was_never_opened_reads_back() {
    let log = "time,endpoint,data\n0.1,0xff,1c 12 ff 08 00 00\n";
    assert_eq!(transfers(log, "endpoint data"), ["0xff 0x1c12ff080000"]);
}
