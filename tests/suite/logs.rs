//! Text logs, as people save and paste them.

use crate::support::{drive, run_on, sample, timeline, values};
use crate::traffic::text;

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
