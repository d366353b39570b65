//! Transfer logs, from `transfers`, a `printf` or a spreadsheet.

use crate::support::{command, drive, run, run_on, timeline, values};
use crate::traffic::{Traffic, text};

const REPORT: &str = "1c 12 ff 08 00 00";

fn log() -> String {
    format!("time,setup,data\n{}", text::transfer_rows(&drive().steps))
}

fn rows(log: impl AsRef<[u8]>) -> Vec<String> {
    timeline("", log.as_ref(), "time frame device channel value")
}

fn transfers(log: &str, columns: &str) -> Vec<String> {
    run_on("transfers --all --format csv", log.as_bytes()).ok().columns(columns)
}

fn each_line(log: &str, change: impl Fn(Vec<&str>) -> String) -> String {
    log.lines().map(|line| change(line.split(',').collect()) + "\n").collect()
}

#[test]
fn the_transfers_of_every_sample_read_back_to_its_timeline() {
    let names =
        std::fs::read_dir("captures").unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let samples: Vec<_> = names.filter(|name| name.contains(".pcap") || name.ends_with(".txt")).collect();
    assert!(samples.len() > 10);
    for name in samples {
        let expected = run(&format!("timeline --format csv {name}")).ok().out;
        for flags in ["", "--all"] {
            let log = run(&format!("transfers --format csv {flags} {name}")).ok().out;
            assert_eq!(run_on("timeline --format csv", log.as_bytes()).ok().out, expected, "{name} {flags}");
        }
    }
}

#[test]
fn a_dry_runs_listing_is_a_log() {
    let listing = run_on("replay --dry-run --format csv", &drive().pcapng()).ok().out;
    let outputs = timeline("--direction output", &drive().pcapng(), "channel value");
    assert!(timeline("", listing.as_bytes(), "channel value").starts_with(&outputs));
}

#[test]
fn the_way_a_log_is_saved_changes_nothing() {
    let log = log();
    assert_eq!(values(log.as_bytes()), values(&drive().pcapng()));
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let wide =
        |c: char| if c.is_ascii_alphanumeric() { char::from_u32(c as u32 + 0xfee0).unwrap() } else { c };
    let japanese = format!("運転の記録\n{}", log.chars().map(wide).collect::<String>());
    for saved in [
        format!("\u{feff}{}", log.replace('\n', "\r\n")).into_bytes(),
        format!("Brake test, day 2\n\n# time in seconds\n{}", log.replace('\n', "\n,,\n# note\n"))
            .into_bytes(),
        log.replace(',', ";").replace('.', ",").into_bytes(),
        log.replace(',', "\t").replace("time", "Time (s)").into_bytes(),
        log.replace(' ', ":").to_uppercase().into_bytes(),
        log.replace(' ', "").into_bytes(),
        log.replace(' ', " 0x").replace(',', " , ").replace('\n', "  # note\n").into_bytes(),
        each_line(&log, |cells| format!("\"{}\",\"a, \"\"b\"\"\",{},'{}", cells[2], cells[0], cells[1]))
            .into_bytes(),
        log.trim_end().into(),
        log.replace('\n', "\x1b[0m\n\x1b[0;32m").into_bytes(),
        log["time,setup,data\n".len()..].into(),
        utf16(&format!("記録\n{log}")),
        utf16(&format!("\u{feff}{japanese}")),
        encoding_rs::SHIFT_JIS.encode(&japanese.replace(',', "|")).0.into(),
        japanese.into_bytes(),
    ] {
        assert_eq!(rows(&saved), rows(&log), "{}", String::from_utf8_lossy(&saved));
    }
}

#[test]
fn a_serial_console_has_noise_other_lines_and_restarts() {
    let console = [
        &b"\x00\xfe\x03rl\x1b\r\nboot: mode 3, 80 MHz\r\n\xfftime,setup,data\r\n"[..],
        b"7.5,,01 02\r\nUSB: configured, 500 mA\r\n8.0,,01 0time,setup,data\r\n0.5,,03 04\r\n",
        b"data,time\r\n05 06,0.75\r\n",
    ];
    let listed =
        run_on("transfers --all --format csv", &console.concat()).ends(0, "the time jumps back by 7 s");
    assert_eq!(
        listed.columns("time frame data"),
        ["7.500000 1 0x0102", "0.500000 2 0x0304", "0.750000 3 0x0506"]
    );
}

#[test]
fn a_last_row_cut_off_anywhere_is_a_warning() {
    let whole = format!("time,setup,data\n0.1,,{REPORT}\n");
    for last in [format!("0.2,,{REPORT}"), "0.2,41 09 01 02 00 00 02 00,01 03".to_owned()] {
        for length in 1..last.len() {
            let cut = run_on("transfers --all --format csv", (whole.clone() + &last[..length]).as_bytes());
            assert_eq!(cut.ends(0, "is cut short at line 3").columns("frame"), ["1"]);
        }
    }
}

#[test]
fn times_and_frames_stand_as_written_unless_they_count_from_1970() {
    assert_eq!(
        transfers("frame,time,data\n70,12.5,01\n9,1:00,02\n", "time frame"),
        ["12.500000 70", "60.000000 9"]
    );
    assert_eq!(
        transfers("time,data\n1767225600.999999,01\n1767225602.000001,02\n", "time"),
        ["0.000000", "1.000002"]
    );
    let info = run_on("info --format json", b"time,setup,data\n100,,01\n102,40 01 00 00 00 00 00 00,\n").ok();
    assert_eq!(
        ["format", "packets", "duration"].map(|key| info.json()[key].to_string()),
        ["\"transfer log\"", "2", "2.0"]
    );
    assert_eq!(info.fields("devices", "device packets"), ["0.1 2"]);
}

#[test]
fn optional_columns_say_where_a_transfer_went_and_how_it_ended() {
    let log = "time,device,endpoint,type,direction,status,data\n\
               0,1.10,0x02,,,stall,01\n0,001:005,2,,IN,,02\n0,2.3,130,Interrupt,,gone,\n0,2.4,,control,out,timeout,04\n";
    assert_eq!(
        transfers(log, "device endpoint type status"),
        [
            "1.10 0x02 interrupt stall",
            "1.5 0x82 interrupt ok",
            "2.3 0x82 interrupt gone",
            "2.4 0x00 control timeout"
        ]
    );
}

#[test]
fn a_device_without_a_column_stays_one_through_its_enumeration() {
    let log = text::transfer_rows(&Traffic::new().plug(7, "0ae4:0005").report(7, REPORT).steps);
    assert_eq!(
        run_on("info --format json", log.as_bytes()).ok().fields("devices", "device model"),
        ["0.1 shinkansen"]
    );
}

#[test]
fn what_is_wrong_or_ambiguous_is_an_error_with_its_line() {
    for (row, cause) in [
        ("0.2,,1c 12 f", "the data '1c 12 f' is not bytes in hex"),
        ("0.2,,100", "if a spreadsheet made a number of it"),
        ("0.2,,1.00E+12", "if a spreadsheet made a number of it"),
        ("0.2,,#NAME?", "is not bytes in hex"),
        ("0.2,41 09 01 02 00 00 02 00,10", "is not the 2 bytes that its setup packet announces"),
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
        let log = format!("time,setup,data,device,endpoint,status\n0.1,,{REPORT}\n{row}\n0.3,,{REPORT}\n");
        let run = run_on("transfers --all --format csv", log.as_bytes());
        assert_eq!(run.ends(2, "FILE cannot be read past line 3: ").ends(2, cause).columns("frame"), ["1"]);
    }
    for (header, cause) in [
        ("time_ms,setup,data", "named time"),
        ("time,setup,bytes", "named data"),
        ("time,data,data", "twice"),
    ] {
        run_on("info", format!("{header}\n0.1,,{REPORT}\n").as_bytes()).ends(2, "line 1: ").ends(2, cause);
    }
}

#[test]
fn a_sequence_with_a_data_column_is_still_a_sequence() {
    let listing =
        run_on("replay --dry-run --model shinkansen", b"time,channel,value,data\n0,speed,120,1c12\n");
    assert!(listing.ok().out.contains("120"));
}

fn extracted(log: &[u8]) -> Vec<u8> {
    let mut extract = assert_cmd::Command::from_std(command("extract - -o -"));
    extract.write_stdin(log).output().unwrap().stdout
}

#[test]
fn a_log_becomes_a_capture_through_extract() {
    assert_eq!(values(&extracted(log().as_bytes())), values(&drive().pcapng()));
}

#[test]
fn extract_does_not_depend_on_the_frames_that_a_log_gives() {
    let log = run_on("transfers --format csv", &drive().pcapng()).ok().out;
    let backwards = each_line(&log, |mut cells| {
        let frame = cells[1].parse::<u64>().map_or("frame".to_owned(), |frame| (1000 - frame).to_string());
        cells.remove(1);
        format!("{frame},{}", cells.join(","))
    });
    for log in [log, backwards] {
        assert_eq!(values(&extracted(log.as_bytes())), values(&drive().pcapng()));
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
        assert!(run.status == 2 && run.err.contains("line 1") && run.err.contains(cause), "{run:?}");
    }
    let opened_late = format!("00,,1c 12 ff 08 00 00\n{good}");
    assert!(run_on("check --model shinkansen", opened_late.as_bytes()).ok().err.contains("skipped 1 line"));
}

#[test]
fn whole_times_that_are_far_apart_are_doubted() {
    let warning = |first: &str, second: &str| {
        let log = format!("time,setup,data\n{first},,{REPORT}\n{second},,{REPORT}\n");
        run_on("timeline --model shinkansen", log.as_bytes()).ok().err
    };
    assert!(warning("0.5", "1304311").contains("line 3 is at 1304311 s, after a gap of 15 days"));
    assert_eq!(warning("0.5", "3600.5") + &warning("1700000000", "1700000001"), "");
}
