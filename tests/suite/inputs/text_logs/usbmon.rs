//! The kernel's usbmon text is read, in its older form too and with its lines wrapped.

use std::io::Cursor;

use denshark::Capture;

use super::{logs, rows};
use crate::support::{drive, run_on, timeline};
use crate::traffic::{End, text};

#[test]
fn usbmons_clock_wraps() {
    assert_eq!(rows(&logs()[0]), rows(drive().pcapng()));
}

#[test]
fn the_older_usbmon_format_has_no_bus() {
    let log = "d5ea89a0 3575914555 C Ii:003:01 0 6 = 1c12ff08 0000\n";
    assert_eq!(
        timeline(
            "--device 0.3 --model shinkansen --channel brake",
            log.as_bytes(),
            "device value"
        ),
        ["0.3 released"]
    );
}

/// Breaks each line between words, as mail does.
fn wrapped(log: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for (index, word) in log.lines().flat_map(|line| line.split(' ').enumerate()) {
        match lines
            .last_mut()
            .filter(|line| index > 0 && line.len() + word.len() < width)
        {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word.to_owned()),
        }
    }
    lines
}

/// Breaks each line at a column, as a terminal does.
fn folded(log: &str, width: usize) -> Vec<String> {
    log.lines()
        .flat_map(|line| line.as_bytes().chunks(width))
        .map(|part| String::from_utf8_lossy(part).into())
        .collect()
}

#[test]
fn wrapped_usbmon_lines_are_joined_at_any_width() {
    let transfers = |log: String| {
        let transfers = Capture::from_reader(Cursor::new(log)).transfers();
        transfers
            .map(|transfer| format!("{:?}", transfer.unwrap()))
            .collect::<Vec<_>>()
    };
    let traffic = drive()
        .report(3, &"12".repeat(40))
        .panel(3, "0000000000000000")
        .ending(End::Stall);
    let log = text::usbmon(&traffic.steps);
    let expected = transfers(log.clone());
    assert_eq!(expected.len(), traffic.steps.len());
    for width in 4..140 {
        for lines in [wrapped(&log, width), folded(&log, width)] {
            for (quote, end) in [("", "\n"), ("> ", " \r\n"), ("> > ", "\n\n")] {
                let mail: String = lines
                    .iter()
                    .map(|line| format!("{quote}{line}{end}"))
                    .collect();
                assert_eq!(transfers(mail), expected, "{width} {quote}");
            }
        }
    }
}

#[test]
fn a_wrapped_line_whose_rest_is_missing_is_reported() {
    let log = logs()[0].replace("= 1c480008 0800", "= 1c480008");
    run_on("timeline", log.as_bytes()).ends(0, "1 payload cut short in the log");
}

#[test]
fn a_setup_packet_that_was_not_captured_leaves_its_data() {
    let log = "d5ea89a0 100 S Co:1:003:0 Z __ __ ____ ____ ____ 2 = 0301\nd5ea89a0 200 C Co:1:003:0 0 2 >\n";
    let listed = run_on("transfers --all --format csv", log.as_bytes()).ok();
    assert_eq!(
        listed.columns("type setup data status"),
        ["control  0x0301 ok"]
    );
}
