//! A transfer log's mistakes and doubtful times are reported with their lines.

use super::REPORT;
use crate::support::run_on;

#[test]
fn what_is_wrong_or_ambiguous_is_an_error_with_its_line() {
    for (row, cause) in [
        ("0.2,,1c 12 f", "the data '1c 12 f' is not bytes in hex"),
        ("0.2,,100", "if a spreadsheet made a number of it"),
        ("0.2,,1.00E+12", "if a spreadsheet made a number of it"),
        ("0.2,,#NAME?", "is not bytes in hex"),
        (
            "0.2,41 09 01 02 00 00 02 00,10",
            "is not the 2 bytes that its setup packet announces",
        ),
        ("0.2,40 09 0301 0000,00", "is not eight bytes in hex"),
        ("0.2,1c 12 ff 08 00 00", "is not eight bytes in hex"),
        ("0.2,", "the row ends before its data"),
        ("0.2,,1c,,,,12", "more cells than the header"),
        ("#VALUE!,,1c 12 ff 08 00 00", "'#VALUE!' is not a time"),
        ("soon,,1c 12 ff 08 00 00", "'soon' is not a time"),
        ("\"1,500\",,1c", "a decimal mark or a thousands separator"),
        ("1767225600000,,1c", "write it in seconds"),
        ("1767225600,,1c", "do not both count from 1970"),
        ("0.2,,1c,1", "'1' is not a device"),
        ("0.2,,1c,,1", "the endpoint '1' has no direction"),
        ("0.2,40 01 00 00 00 00 00 00,,,0x80", "disagree"),
        ("0.2,,1c,,,fine", "'fine' is not a status"),
    ] {
        let log = format!(
            "time,setup,data,device,endpoint,status\n0.1,,{REPORT}\n{row}\n0.3,,{REPORT}\n"
        );
        let run = run_on("transfers --all --format csv", log.as_bytes());
        assert_eq!(
            run.ends(2, "FILE cannot be read past line 3: ")
                .ends(2, cause)
                .columns("frame"),
            ["1"]
        );
    }
    for (header, cause) in [
        ("time_ms,setup,data", "named time"),
        ("time,setup,bytes", "named data"),
        ("time,data,data", "twice"),
    ] {
        run_on("info", format!("{header}\n0.1,,{REPORT}\n").as_bytes())
            .ends(2, "line 1: ")
            .ends(2, cause);
    }
}

#[test]
fn a_slip_in_the_printf_is_named_though_there_is_no_header() {
    let good = "0.2,,1c 12 ff 08 00 00\n";
    for (log, cause) in [
        ("0.1,,1c 12 ff 8 0 0\n".to_owned(), "two digits"),
        (format!("0.1,,1c 12 ff 8 0 0\n{good}"), "two digits"),
        ("100,,1c 12 ff 08 00 00\n".to_owned(), "in seconds"),
    ] {
        let run = run_on("check --model shinkansen", log.as_bytes());
        assert!(
            run.status == 2 && run.err.contains("line 1") && run.err.contains(cause),
            "{run:?}"
        );
    }
    let opened_late = format!("00,,1c 12 ff 08 00 00\n{good}");
    assert!(
        run_on("check --model shinkansen", opened_late.as_bytes())
            .ok()
            .err
            .contains("skipped 1 line")
    );
}

#[test]
fn a_last_row_cut_off_anywhere_is_a_warning() {
    let whole = format!("time,setup,data\n0.1,,{REPORT}\n");
    for last in [
        format!("0.2,,{REPORT}"),
        "0.2,41 09 01 02 00 00 02 00,01 03".to_owned(),
    ] {
        for length in 1..last.len() {
            let cut = run_on(
                "transfers --all --format csv",
                (whole.clone() + &last[..length]).as_bytes(),
            );
            assert_eq!(
                cut.ends(0, "is cut short at line 3").columns("frame"),
                ["1"]
            );
        }
    }
}

#[test]
fn whole_times_that_are_far_apart_are_doubted() {
    let warning = |first: &str, second: &str| {
        let log = format!("time,setup,data\n{first},,{REPORT}\n{second},,{REPORT}\n");
        run_on("timeline --model shinkansen", log.as_bytes())
            .ok()
            .err
    };
    assert!(warning("0.5", "1304311").contains("line 3 is at 1304311 s, after a gap of 15 days"));
    assert_eq!(
        warning("0.5", "3600.5") + &warning("1700000000", "1700000001"),
        ""
    );
}

#[test]
fn a_first_row_without_its_time_is_counted_in_a_warning() {
    let run = run_on("transfers --all", b"NaN,,1c 12 ff 08\n0.2,,1c 12 ff 08\n").ok();
    assert!(run.err.contains("skipped 1 line"), "{run:?}");
}

#[test]
fn times_in_whole_milliseconds_are_doubted() {
    let rows = |step: usize, rest: &str| {
        (0..60)
            .map(|row| format!("{},{rest}\n", row * step))
            .collect::<String>()
    };
    let warning = |table: String| {
        run_on("timeline --model shinkansen", table.as_bytes())
            .ok()
            .err
    };
    let log = warning(format!("time,data\n{}", rows(1000, "1c 12 ff 08 00 00")));
    assert!(log.contains("milliseconds"), "{log}");
    let fast = warning(format!("time,data\n{}", rows(16, "1c 12 ff 08 00 00")));
    assert!(
        fast.contains("lasts 15 minutes; if the times are milliseconds"),
        "{fast}"
    );
    assert!(warning(format!("time,speed\n{}", rows(250, "10"))).contains("milliseconds"));
    assert_eq!(warning(format!("time,speed\n{}", rows(2, "10"))), "");
}
