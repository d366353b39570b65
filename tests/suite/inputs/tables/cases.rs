//! Tables as programs, spreadsheets and people write them.

use crate::support::{Run, command, compressed, finish, run_on};

const BRAKE: &str = "--model shinkansen --channel brake";

/// The timeline from a file, which a pipe and gzip must give too.
#[track_caller]
fn read(flags: &str, text: &str) -> Run {
    let words = format!("timeline --format csv {flags}");
    let from_file = run_on(&words, text.as_bytes());
    let from_pipe = finish(command(&words).arg("-"), text.as_bytes());
    let [gzip, ..] = compressed(text.as_bytes());
    for other in [from_pipe, run_on(&words, &gzip)] {
        assert_eq!(other.status, from_file.status, "{other:?}");
        assert_eq!(other.out, from_file.out);
    }
    from_file
}

fn log(times: [&str; 3]) -> String {
    let [a, b, c] = times;
    format!(
        "time,setup,data\n{a},,1c 12 ff 08 00 00\n{b},,38 12 ff 08 00 00\n{c},,54 12 ff 08 00 00\n"
    )
}

#[test]
fn dates_and_exponents_count_from_the_first_row() {
    for times in [
        [
            "2026-12-24T23:58:30.250+09:00",
            "2026-12-24T23:58:30.750+09:00",
            "2026-12-25T01:00:10.250+09:00",
        ],
        [
            "2026-12-24 23:58:30.25",
            "2026-12-24 23:58:30.75",
            "2026-12-25 01:00:10.25",
        ],
        [
            "2026-10-25T02:30:00+02:00",
            "2026-10-25T00:30:00.5Z",
            "2026-10-25T02:31:40+01:00",
        ],
        [
            "1.766653446089999914e+09",
            "1.766653446589999914e+09",
            "1.766657146089999914e+09",
        ],
        ["0", "5e-1", "3.7E3"],
    ] {
        assert_eq!(
            read(BRAKE, &log(times)).ok().columns("time value"),
            ["0.000000 released", "0.500000 B1", "3700.000000 B2"],
            "{times:?}"
        );
    }
}

#[test]
fn a_shows_dates_count_from_the_earliest() {
    let show = "time,speed\n2026-12-25T09:10:03,20\n2026-12-25T09:10:01.5,10\n";
    assert_eq!(
        read("--channel speed", show).ok().columns("time value"),
        ["0.000000 10", "1.500000 20"]
    );
    run_on("check", show.as_bytes()).ends(0, "goes back from 1.5 s in line 2 to 0 s in line 3");
}

#[test]
fn any_other_time_is_refused_by_its_line() {
    for time in [
        "23:58:30:250",
        "2026/12/25 09:10:01.5",
        "25.12.2026",
        "#N/D",
    ] {
        read(BRAKE, &log([time; 3]))
            .ends(2, "line 2")
            .ends(2, &format!("'{time}' is not a time"));
    }
    read(BRAKE, &log(["0.5", "2026-12-25T09:10:01", "1.5"]))
        .ends(2, "line 3")
        .ends(2, "write them alike");
}

#[test]
fn a_time_is_never_taken_from_a_note() {
    let log = "time,note,setup,data\nNaN,\"first\n2, maybe 3\",,1c 12 ff 08 00 00\n";
    read(BRAKE, log).ends(2, "line 2: 'NaN' is not a time");
}

#[test]
fn a_wrong_first_row_with_a_date_is_refused() {
    let log = "time,setup,data\n2026-12-25T09:10:01,,none\n2026-12-25T09:10:02,,1c12ff080000\n";
    read(BRAKE, log).ends(2, "line 2");
}

#[test]
fn a_spreadsheets_error_in_a_time_cell_is_no_comment() {
    for error in [
        "Err:502",
        "Fehler:509",
        "#NOM ?",
        "#DIV/0\u{a0}!",
        "#N/D",
        "#WERT!",
        "#ЗНАЧ!",
        "#¿NOMBRE?",
        "#値!",
        "####",
    ] {
        read("", &format!("time,speed\n0,10\n{error},30\n5,\n")).ends(2, "line 3");
        read(BRAKE, &log(["0.5", error, "1.5"])).ends(2, "line 3");
    }
    let show = "time,speed\n0,10\n#TODO,check this\n#####,#####\n";
    let run = read("--channel speed", show).ends(0, "line 3 is ignored");
    assert_eq!(run.err.lines().count(), 1, "{}", run.err);
    assert_eq!(run.columns("value"), ["10"]);
}

#[test]
fn titles_may_be_wrapped() {
    let show = "\"ATC\nlimit\",\"Time\n(s)\",speed\n70,0,10\n80,1,20\n";
    let run = read("--channel speed,atc_limit", show).ok();
    assert_eq!(run.columns("frame value"), ["4 10", "4 70", "5 20", "5 80"]);
    assert_eq!(run.err, "");
}

#[test]
fn notes_change_nothing() {
    let show = "time,speed,note,comment\n0,10,12\" gauge,\"a\nb\"\n5,20,,\n";
    let run = read("--channel speed", show).ok();
    assert_eq!(run.columns("value"), ["10", "20"]);
    assert_eq!(run.err, "");

    let log = "time,note,setup,data\n0.1,\"first\n2, maybe 3\",,1c 12 ff 08 00 00\n\
               0.2,\"first\n2, maybe 3\",,38 12 ff 08 00 00\n";
    let run = read(BRAKE, log).ok();
    assert_eq!(run.columns("value"), ["released", "B1"]);
    assert_eq!(run.err, "");
}

#[test]
fn hex_under_a_header_that_decides_nothing_is_pasted_hex() {
    let text = "Id\tType\tTime\tLength\tHex\n0\tR\t0.1\t6\t1c 12 ff 08 00 00\n\
                1\tR\t0.1\t6\t38 12 ff 08 00 00\n";
    assert_eq!(read(BRAKE, text).ok().columns("value"), ["released", "B1"]);
}

#[test]
fn cells_of_two_digits_under_a_wrong_header_are_not_hex() {
    let show = "time,Tempo,Limit,Balken,LED\n0,10,20,11,10\n1.5,11,20,12,10\n";
    read("", show).ends(2, "no column is an output");
}

#[test]
fn hex_that_lacks_one_clock_says_where() {
    let text = "0.5,1c 12 ff 08 00 00\n5,38 12 ff 08 00 00\n";
    read(BRAKE, text).ends(0, "no clock such as 1.0 in line 2");
}

#[test]
fn a_dumps_offsets_are_never_read_as_reports() {
    let one_report = "00000000  01 09 00 00   |....|\n00000004\n";
    let flags = "--device 0.1 --model mtc-p4b7 --channel handle";
    assert_eq!(read(flags, one_report).ok().columns("value"), ["N"]);

    let bytes = "01 09 00 00 01 0a 00 00  01 09 00 00 01 0a 00 00";
    let behind_prefix = format!("[ 1.5] 00000000  {bytes}\n[ 1.5] 00000010  {bytes}\n");
    read(flags, &behind_prefix).ends(2, "put one report on a line");
}

#[test]
fn a_last_cell_that_may_be_cut_is_not_blamed_on_a_spreadsheet() {
    for log in [
        "time,data,device\n0.10,1c12ff080000,1.12\n0.20,3812ff080000,1.1",
        "device,data,time\n1.3,1c12ff080000,0.12\n1.3,3812ff080000,1.1",
    ] {
        let run = read(BRAKE, log).ends(0, "line 3").ends(0, "cut");
        assert!(!run.err.contains("spreadsheet"), "{}", run.err);
    }
}
