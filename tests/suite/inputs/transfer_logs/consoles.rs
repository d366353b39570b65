//! A transfer log is read behind a logger's prefix, and among a console's other lines.

use super::listed_payloads;
use crate::support::{drive, run_on};
use crate::traffic::text;

fn behind(prefix: &str, log: &str) -> String {
    log.lines()
        .map(|line| format!("{prefix}{line}\n"))
        .collect()
}

#[test]
fn rows_are_read_behind_any_prefix_with_their_own_times() {
    let rows = text::transfer_rows(&drive().steps);
    let (expected, noise) = (listed_payloads(&rows), "Resolution 640, 480, 60\nready\n");
    for prefix in [
        "[    3.2100] ",
        "12:00:03.290 -> ",
        "\x1b[0;32mI (3290) usb: ",
        "INFO:root:",
        "12:00:03,290 INFO ",
        "2026-01-01 12:00:03.290 | DEBUG | usb:send:12 - ",
    ] {
        let (first, rest) = rows.split_at(rows.find('\n').unwrap() + 1);
        let console = format!("{noise}{first}{noise}{rest}");
        for log in [
            behind(prefix, &console),
            behind(prefix, &format!("time,setup,data\n{console}")),
        ] {
            assert_eq!(listed_payloads(&log), expected, "{log}");
        }
        assert_eq!(
            listed_payloads(&format!("time,setup,data\n{}", behind(prefix, &rows))),
            expected,
            "{prefix}"
        );
    }
}

#[test]
fn an_exported_log_is_read_behind_a_prefix() {
    let log = run_on("transfers --format csv", &drive().pcapng()).ok().out;
    assert_eq!(
        listed_payloads(&behind("[ 12.5] usb: ", &log)),
        listed_payloads(&log)
    );
}

#[test]
fn a_faulty_row_behind_a_prefix_is_an_error_and_not_another_row() {
    for (row, cause) in [
        ("0.2,,1c 12 ff 8 0 0", "two digits"),
        ("0,200,,1c 12 ff 08 00 00", "more cells than the header"),
        ("soon,,1c 12 ff 08 00 00", "is not a time"),
    ] {
        let log = behind("[ 1.5] ", &format!("0.1,,1c 12 ff 08 00 00\n{row}\n"));
        run_on("transfers --all", log.as_bytes())
            .ends(2, "past line 2")
            .ends(2, cause);
    }
}

#[test]
fn a_serial_console_has_noise_other_lines_and_restarts() {
    let console = [
        &b"\x00\xfe\x03rl\x1b\r\nboot: mode 3, 80 MHz\r\n\xfftime,setup,data\r\n"[..],
        b"7.5,,01 02\r\nUSB: configured, 500 mA\r\n8.0,,01 0time,setup,data\r\n0.5,,03 04\r\n",
        b"data,time\r\n05 06,0.75\r\n",
    ];
    let listed = run_on("transfers --all --format csv", &console.concat())
        .ends(0, "the time jumps back by 7 s");
    assert_eq!(
        listed.columns("time frame data"),
        [
            "7.500000 1 0x0102",
            "0.500000 2 0x0304",
            "0.750000 3 0x0506"
        ]
    );
}

#[test]
fn a_consoles_settings_do_not_make_a_log_a_model_file() {
    let rows = text::transfer_rows(&drive().steps);
    assert_eq!(
        listed_payloads(&format!("[video]\nformat = 1\nname = \"a\"\n{rows}")),
        listed_payloads(&rows)
    );
}

#[test]
fn ordinary_lines_get_a_note_and_a_damaged_row_a_warning() {
    let remarks = |line: &str| {
        let log = format!("0.1,,1c 12 ff 08 00 00\n{line}\n0.3,,38 12 ff 08 00 00\n");
        run_on("timeline --model shinkansen", log.as_bytes())
            .ok()
            .err
    };
    let [ordinary, damaged] = ["Opening SPU2", "ff 08 00 00"].map(remarks);
    assert!(
        ordinary.contains("note") && !ordinary.contains("warning"),
        "{ordinary}"
    );
    assert!(
        damaged.contains("warning") && damaged.contains("line 2"),
        "{damaged}"
    );
}

#[test]
fn a_console_may_add_a_status_to_its_control_rows_alone() {
    let log = "[ 0.1] time,setup,data,status\n\
               [ 0.2] 17.2,,1c 12 ff 08 00 00 \n\
               [ 0.3] 17.3,40 09 01 03 00 00 08 00 ,00 00 80 08 20 01 60 01 ,stall\n";
    let transfers = run_on("transfers --format csv --model shinkansen", log.as_bytes()).ok();
    assert_eq!(
        transfers.columns("type status"),
        ["interrupt ok", "control stall"]
    );
}

#[test]
fn a_line_that_quotes_a_report_or_hides_a_row_gets_a_warning_and_the_rest_is_read() {
    for (line, brakes) in [
        (
            "USB: ep 0x81, len 6, 38 12 ff 08 00 00",
            &["released", "B3"][..],
        ),
        (
            "0.2,,38 12 ff 08 00 000.3,,54 12 ff 08 00 00",
            &["released", "B2", "B3"],
        ),
    ] {
        let log = format!(
            "[ 1.1] 0.1,,1c 12 ff 08 00 00\n[ 1.2] {line}\n[ 1.4] 0.4,,70 12 ff 08 00 00\n"
        );
        let run = run_on(
            "timeline --format csv --model shinkansen --channel brake",
            log.as_bytes(),
        );
        assert_eq!(
            run.ends(0, "may be damaged, first line 2").columns("value"),
            brakes
        );
    }
}
