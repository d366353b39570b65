//! Text logs, as people save and paste them.

use std::io::Cursor;

use denshark::Capture;

use crate::support::{drive, run_on, sample, timeline, values};
use crate::traffic::{End, text};

fn logs() -> [String; 2] {
    [text::usbmon(&drive().steps), String::from_utf8(sample("type2.usbhid-dump.txt")).unwrap()]
}

fn rows(log: impl AsRef<[u8]>) -> Vec<String> {
    timeline("", log.as_ref(), "time frame channel value")
}

#[test]
fn the_way_a_log_is_saved_changes_nothing() {
    for log in logs() {
        let utf16 =
            |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        let pasted = format!("$ sudo cat 電車\n# brake test\n\n{}^C\n$ ", log.replacen("\n\n", "\n\n.", 3));
        for saved in [
            log.replace('\n', "\r\n").into_bytes(),
            log.replace('\n', "\r").into_bytes(),
            log.replace('\n', "\n\n").into_bytes(),
            log.replace('\n', "  # note\n> ").into_bytes(),
            log.replace(' ', "\u{a0}").into_bytes(),
            log.trim_end().into(),
            format!("\u{feff}{log}").into_bytes(),
            utf16(&format!("\u{feff}{pasted}"), u16::to_le_bytes),
            utf16(&log, u16::to_be_bytes),
            [b"# \x93\x64\x8e\xd4\n", log.as_bytes()].concat(),
            pasted.into_bytes(),
        ] {
            assert_eq!(rows(saved), rows(&log));
        }
    }
}

#[test]
fn start_up_reports_give_no_phantom_power_or_horn() {
    let log = sample("type2.usbhid-dump.txt");
    assert_eq!(timeline("--channel power,pedal --to 0.1", &log, "frame value"), ["4 N", "4 released"]);
}

#[test]
fn usbmons_clock_wraps() {
    assert_eq!(rows(&logs()[0]), rows(drive().pcapng()));
}

#[test]
fn the_older_usbmon_format_has_no_bus() {
    let log = "d5ea89a0 3575914555 C Ii:003:01 0 6 = 1c12ff08 0000\n";
    assert_eq!(
        timeline("--device 0.3 --model shinkansen --channel brake", log.as_bytes(), "device value"),
        ["0.3 released"]
    );
}

#[test]
fn a_last_record_cut_off_is_a_warning_and_one_in_the_middle_is_damage() {
    let [usbmon, usbhid] = logs();
    for (log, cut_after) in [(usbmon, "= 1c480008 08"), (usbhid, " 01 79 6D FF 08 0")] {
        let cut = &log[..log.rfind(cut_after).unwrap() + cut_after.len()];
        let before = run_on("timeline --format csv", cut.as_bytes()).ends(0, "is cut short at line");
        assert!(values(log.as_bytes()).starts_with(&before.columns("model direction channel value raw")));

        let line = cut.rfind('\n').unwrap() + 1;
        let garbled =
            format!("{}\n{}", &cut[..if log.starts_with("ffff") { line + 34 } else { cut.len() }], log);
        let damaged = run_on("timeline --format csv", garbled.as_bytes())
            .ends(2, &format!("damaged at line {}", cut.lines().count()));
        assert_eq!(damaged.out, before.out);
    }
}

#[test]
fn an_endless_line_is_refused() {
    run_on("info", (logs()[0].clone() + &"x".repeat(2 << 20)).as_bytes()).ends(2, "longer than the limit");
}

/// Breaks each line between words, as mail does.
fn wrapped(log: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for (index, word) in log.lines().flat_map(|line| line.split(' ').enumerate()) {
        match lines.last_mut().filter(|line| index > 0 && line.len() + word.len() < width) {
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
        transfers.map(|transfer| format!("{:?}", transfer.unwrap())).collect::<Vec<_>>()
    };
    let traffic = drive().report(3, &"12".repeat(40)).panel(3, "0000000000000000").ending(End::Stall);
    let log = text::usbmon(&traffic.steps);
    let expected = transfers(log.clone());
    assert_eq!(expected.len(), traffic.steps.len());
    for width in 4..140 {
        for lines in [wrapped(&log, width), folded(&log, width)] {
            for (quote, end) in [("", "\n"), ("> ", " \r\n"), ("> > ", "\n\n")] {
                let mail: String = lines.iter().map(|line| format!("{quote}{line}{end}")).collect();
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
    assert_eq!(listed.columns("type setup data status"), ["control  0x0301 ok"]);
}

#[test]
fn usbhid_dumps_own_messages_are_no_records() {
    let log = &logs()[1];
    let noisy = format!(
        "001:004:000:Failed to retrieve report descriptor: Pipe error\n{}No more interfaces to dump\n",
        log.replace("\n\n", "\n\n001:004:000:Interrupt transfer timed out\n")
    );
    assert_eq!(rows(&noisy), rows(log));
    assert!(!run_on("info", noisy.as_bytes()).ok().err.contains("warning"));
}

#[test]
fn an_empty_report_is_a_header_alone() {
    let log = "001:005:000:STREAM 1.000000\n\n001:005:000:STREAM 2.000000\n001:005:000:STREAM 3.000000\n 01 02\n\n\
               001:005:000:STREAM 4.000000\n\n";
    let listed = run_on("transfers --all --format csv", log.as_bytes()).ok();
    assert_eq!(listed.columns("frame data"), ["1", "2", "3 0x0102", "4"]);
    assert_eq!(listed.err, "");
    run_on("info", log.strip_suffix('\n').unwrap().as_bytes()).ends(0, "is cut short at line 7");
}

#[test]
fn old_usbhid_dump_names_only_the_interface() {
    let old = logs()[1].replace("001:004:", "") + "000:Interrupt transfer timed out\n";
    assert_eq!(rows(&old), rows(&logs()[1]));
    assert_eq!(timeline("", old.as_bytes(), "device")[0], "0.1");
}

#[test]
fn a_report_may_be_joined_to_its_header() {
    assert_eq!(rows(logs()[1].replace("\n ", " ")), rows(&logs()[1]));
}
