//! A sequence's mistakes and doubtful rows are reported with their lines.

use super::PLAIN;
use crate::support::run_on;

#[test]
fn a_mistake_is_refused_with_its_line() {
    for (row, message) in [
        (
            "2,speed,fast",
            "line 6: speed cannot be 'fast'; it takes 0–999 or blank",
        ),
        ("2,speed,999.5", "line 6: speed cannot be '999.5'"),
        ("2,door_lamp,0.5", "line 6: door_lamp cannot be '0.5'"),
        ("2,speed,", "line 6: speed cannot be ''"),
        (
            "2,speed_gauge,23",
            "line 6: speed_gauge cannot be '23'; it takes 0–22",
        ),
        (
            "2,door_lamp,open",
            "line 6: door_lamp cannot be 'open'; it takes off or on",
        ),
        (
            "2,sped,1",
            "line 6: 'sped' is not an output; did you mean speed?",
        ),
        (
            "2,signal_lamp,ats",
            "line 6: no one controller has 'signal_lamp'",
        ),
        ("#REF!,speed,1", "line 6: '#REF!' is not a time"),
        (
            "2,speed,120,5",
            "line 6: the row has more cells than the header",
        ),
        (
            "\"1,500\",speed,1",
            "line 6: the time '1,500' could have a decimal mark or a thousands separator",
        ),
        (
            "2,speed,\"1\n3,speed,2",
            "line 6: a quotation mark is never closed",
        ),
    ] {
        run_on("replay", format!("{PLAIN}\n{row}\n").as_bytes()).ends(2, message);
    }
    run_on("replay", b"Title\ntime (ms),channel,value\n").ends(
        2,
        "line 2 looks like a sequence's header, but has no column named time",
    );
    run_on("replay", b"when,what\n")
        .ends(2, "is not a capture; expected")
        .ends(2, "or a sequence");
    run_on("replay", b"time,channel,value\n0,brake,B1\n").ends(2, "sets only inputs");
    run_on("replay", b"time,channel,value\n0,,\n").ends(2, "no output rows");
}

#[test]
fn all_mistakes_are_listed_at_once_up_to_a_limit() {
    let err = run_on(
        "replay --dry-run",
        b"time,channel,value\nsoon,speed,1\n1,sped,2\n2,speed,1000\n",
    )
    .ends(2, "3 mistakes")
    .err;
    let lines: Vec<_> = err.lines().skip(1).map(|line| &line.trim()[..14]).collect();
    assert_eq!(
        lines,
        ["line 2: 'soon'", "line 3: 'sped'", "line 4: speed "]
    );
    let many = format!("time,speed\n{}", "0,fast\n".repeat(50));
    assert_eq!(
        run_on("replay --dry-run", many.as_bytes())
            .ends(2, "and 30 more")
            .err
            .lines()
            .count(),
        22
    );
}

#[test]
fn a_value_that_another_row_overrides_is_pointed_out() {
    run_on("replay --dry-run", format!("{PLAIN}0,speed,5").as_bytes())
        .ends(0, "line 2: a later row sets 'speed'");
}

#[test]
fn an_implausible_gap_is_warned_about_with_its_likely_cause() {
    let warning = |rows: &str| {
        run_on(
            "replay --dry-run --hold",
            format!("time,speed\n{rows}").as_bytes(),
        )
        .ok()
        .err
    };
    assert!(warning("0,1\n01:30:00,2").contains(
        "line 3 is at 5400 s, after a gap of 90 minutes; a spreadsheet saves a typed 1:30"
    ));
    assert!(warning("0,1\n00:05:00,2").contains("line 3"));
    assert!(
        warning("1304311,1\n61109482,2")
            .contains("692 days; a spreadsheet set to another language")
    );
    assert!(warning("01:30:00,1\n01:30:30,2").contains("line 2 is at 5400 s"));
    assert_eq!(warning("0,1\n1:30,2\n500,3") + &warning("5400.5,1"), "");
}

#[test]
fn rows_that_quotation_marks_hide_are_pointed_out() {
    let warning = |rows: &str| {
        run_on(
            "replay --dry-run --hold",
            format!("time,speed,note\n{rows}").as_bytes(),
        )
        .ok()
        .err
    };
    assert!(warning("0,1,\"\n1,2,\"\n9,3,\n").contains("line 2: the quotation marks"));
    assert_eq!(warning("0,1,\"a note, of\ntwo lines\"\n"), "");
}

#[test]
fn a_column_that_is_no_channel_is_mentioned_and_another_unit_is_not_guessed() {
    run_on("replay --dry-run", b"time,speed,atc_limt\n0,1,2\n")
        .ends(0, "the column 'atc_limt' is no channel");
    run_on("replay --dry-run", b"time (ms),speed\n500,1\n")
        .ends(2, "no column named time, in seconds");
    run_on("replay --dry-run", b"time,speed,Speed\n0,1,2\n").ends(2, "has 'speed' twice");
}

#[test]
fn a_slip_in_the_header_is_named() {
    for (header, cause) in [
        ("seconds,speed", "no column named time"),
        ("time,sped", "no column is an output"),
    ] {
        let run = run_on("timeline", format!("{header}\n0,120\n").as_bytes());
        assert!(
            run.status == 2 && run.err.contains("line 1") && run.err.contains(cause),
            "{run:?}"
        );
    }
}
