//! A text log is read however it was saved or pasted, and its cuts and damage are reported.

use super::{logs, rows};
use crate::support::{run_on, values};

#[test]
fn the_way_a_log_is_saved_changes_nothing() {
    for log in logs() {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
        };
        let pasted = format!(
            "$ sudo cat 電車\n# brake test\n\n{}^C\n$ ",
            log.replacen("\n\n", "\n\n.", 3)
        );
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
fn a_last_record_cut_off_is_a_warning_and_one_in_the_middle_is_damage() {
    let [usbmon, usbhid] = logs();
    for (log, cut_after) in [(usbmon, "= 1c480008 08"), (usbhid, " 01 79 6D FF 08 0")] {
        let cut = &log[..log.rfind(cut_after).unwrap() + cut_after.len()];
        let before =
            run_on("timeline --format csv", cut.as_bytes()).ends(0, "is cut short at line");
        let kept = before.columns("model direction channel value raw");
        assert!(kept.len() > 10 && values(log.as_bytes()).starts_with(&kept));

        let line = cut.rfind('\n').unwrap() + 1;
        let garbled = format!(
            "{}\n{}",
            &cut[..if log.starts_with("ffff") {
                line + 34
            } else {
                cut.len()
            }],
            log
        );
        let damaged = run_on("timeline --format csv", garbled.as_bytes())
            .ends(2, &format!("damaged at line {}", cut.lines().count()));
        assert_eq!(damaged.out, before.out);
    }
}

#[test]
fn an_endless_line_is_refused() {
    run_on(
        "info",
        (logs()[0].clone() + &"x".repeat(2 << 20)).as_bytes(),
    )
    .ends(2, "longer than the limit");
}
