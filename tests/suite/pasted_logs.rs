//! Logs behind a logger's prefix, hex without times, and the manual's function for writing a log.

#[cfg(unix)]
use crate::support::timeline;
use crate::support::{drive, file, run, run_on, run_with, values};
use crate::traffic::text;

fn transfers(log: &str) -> Vec<String> {
    run_on("transfers --all --format csv", log.as_bytes()).ok().columns("time setup data")
}

fn behind(prefix: &str, log: &str) -> String {
    log.lines().map(|line| format!("{prefix}{line}\n")).collect()
}

#[test]
fn rows_are_read_behind_any_prefix_with_their_own_times() {
    let rows = text::transfer_rows(&drive().steps);
    let (expected, noise) = (transfers(&rows), "Resolution 640, 480, 60\nready\n");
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
        for log in [behind(prefix, &console), behind(prefix, &format!("time,setup,data\n{console}"))] {
            assert_eq!(transfers(&log), expected, "{log}");
        }
        assert_eq!(transfers(&format!("time,setup,data\n{}", behind(prefix, &rows))), expected, "{prefix}");
    }
}

#[test]
fn an_exported_log_is_read_behind_a_prefix() {
    let log = run_on("transfers --format csv", &drive().pcapng()).ok().out;
    assert_eq!(transfers(&behind("[ 12.5] usb: ", &log)), transfers(&log));
}

#[test]
fn a_faulty_row_behind_a_prefix_is_an_error_and_not_another_row() {
    for (row, cause) in [
        ("0.2,,1c 12 ff 8 0 0", "two digits"),
        ("0,200,,1c 12 ff 08 00 00", "more cells than the header"),
        ("soon,,1c 12 ff 08 00 00", "is not a time"),
    ] {
        let log = behind("[ 1.5] ", &format!("0.1,,1c 12 ff 08 00 00\n{row}\n"));
        run_on("transfers --all", log.as_bytes()).ends(2, "past line 2").ends(2, cause);
    }
}

#[test]
fn a_setup_packet_has_two_spellings_in_logs_and_in_model_files() {
    let [in_wire_order, as_printed] = ["40 09 01 03 00 00 08 00", "40 09 0301 0000 0008"];
    for setup in [in_wire_order, as_printed] {
        assert_eq!(transfers(&format!("0.5,{setup},\n")), ["0.500000 0x4009010300000800"]);
    }
    let model = run("models shinkansen --format toml").ok().out;
    assert!(model.contains(as_printed));
    let saved = file(model.replace(as_printed, in_wire_order).as_bytes());
    let listed = run_with("models --format json", &[saved.path()]).ok();
    assert_eq!(listed.fields("models", "output_setup"), ["0x4009010300000800"]);
}

#[test]
fn hex_without_times_is_reports_a_tenth_of_a_second_apart() {
    for form in [
        "01 BRAKE 81 ff 08 00",
        "report 7: 01 BRAKE 81 FF 08 00  # a note",
        "12:00:03.290 -> 01 BRAKE 81 ff 08 00",
        "{0x01, 0xBRAKE, 0x81, 0xff, 0x08, 0x00},",
        "got 01:BRAKE:81:ff:08:00",
        "01-BRAKE-81-FF-08-00",
        "01BRAKE81ff0800",
    ] {
        let lines: String = ["79", "8a", "94"].map(|brake| form.replace("BRAKE", brake) + "\n").concat();
        let read = run_on("timeline --format csv --model type2 --channel brake", lines.as_bytes());
        assert_eq!(
            read.ends(0, "FILE has no times, so these are made up").columns("time value"),
            ["0.000000 released", "0.100000 B1", "0.200000 B2"],
            "{form}"
        );
    }
}

#[test]
fn hex_in_other_text_is_not_taken_for_reports() {
    let rows = text::transfer_rows(&drive().steps);
    let booting = format!(
        "MAC: 24:0a:c4:00:11:22\n{}{rows}",
        "00 01 02 03 04 05 06 07 08 09 0a 0b 0c 0d 0e 0f\n".repeat(9)
    );
    assert_eq!(values(booting.as_bytes()), values(rows.as_bytes()));
    run_on("info", b"Hello,\nmy unit sends\n01 79 81 ff 08 00\nall the time.\nThanks\n")
        .ends(2, "is not a capture");
    run_on("info", b"0.25 01 79 81 ff 08 00\n").ends(2, "two commas after the time");
    run_on("timeline --model type2", b"01 79 81 ff 08 00\n1 79 81 ff 8 0\n").ends(2, "two digits");
}

/// What the manual's C function prints for a plug-in, a report and an output, behind PCSX2's prefix.
#[cfg(unix)]
fn printed_by_the_manuals_function(product: u8, report: &str, output: &str) -> String {
    use std::process::Command;

    let manual = std::fs::read_to_string("docs/capturing.md").unwrap();
    let function = manual.split("```c\n").nth(1).unwrap().split("```").next().unwrap();
    let program = format!(
        r#"{function}
        int main(void) {{
            unsigned char get[] = {{0x80, 6, 0, 1, 0, 0, 18, 0}}, report[] = {{{report}}}, output[] = {{{output}}};
            unsigned char device[] = {{18, 1, 0x10, 1, 0xff, 0, 0, 8, 0xe4, 0x0a, {product}, 0, 0, 1, 1, 2, 3, 1}};
            printf("[    3.2000] Booting, please wait\n");
            printf("[    3.2100] %s\n", transfer_row(get, device, sizeof device));
            printf("[    3.2900] %s\n", transfer_row(NULL, report, sizeof report));
            printf("[    3.3400] %s\n", transfer_row(output, output + 8, sizeof output - 8));
        }}"#
    );
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("log.c"), program).unwrap();
    let mut compile = Command::new("cc");
    compile.current_dir(&folder).args(["-Wall", "-Werror", "log.c", "-o", "log"]);
    assert!(compile.status().unwrap().success());
    String::from_utf8(Command::new(folder.path().join("log")).output().unwrap().stdout).unwrap()
}

#[cfg(unix)]
#[test]
fn the_manuals_function_logs_descriptors_reports_and_outputs() {
    let log = printed_by_the_manuals_function;
    let panel = "0x40, 9, 1, 3, 0, 0, 8, 0, 0, 0, 0x80, 8, 0x20, 1, 0x60, 1";
    let shinkansen = log(5, "0x70, 0x12, 0xff, 8, 0, 0", panel);
    assert_eq!(
        timeline("--channel brake,speed", shinkansen.as_bytes(), "model value"),
        ["shinkansen B3", "shinkansen 120"]
    );
    let listed = run_on("replay --dry-run --hold --format csv", shinkansen.as_bytes()).ok();
    assert_eq!(listed.columns("setup data"), ["0x4009010300000800 0x0000800820016001"]);

    let ryojohen = log(7, "0x23, 0x78, 0xff, 8, 0, 0, 0, 0", "0x41, 9, 1, 2, 0, 0, 0, 0");
    assert_eq!(timeline("--channel power", ryojohen.as_bytes(), "model value"), ["ryojohen P2"]);
    let type2 = log(4, "1, 0x79, 0x81, 0xff, 8, 0", "0x41, 9, 1, 2, 0, 0, 2, 0, 1, 3");
    assert_eq!(timeline("--channel door_lamp", type2.as_bytes(), "model value"), ["type2 on"]);
}

#[test]
fn a_log_without_a_header_keeps_its_short_reports() {
    assert_eq!(transfers("0.1,,10 00\n0.2,,8a\n"), ["0.100000  0x1000", "0.200000  0x8a"]);
}

#[test]
fn a_row_that_cannot_be_read_is_not_taken_for_pasted_hex() {
    let output = "usb10.140,40 09 01 03 00 00 08 00,00 00 80 08 20 01 60 01\n".repeat(9);
    assert_eq!(run_on("transfers --all", output.as_bytes()).status, 2);
    let suffixed = run_on("transfers --all", b"0.090,,1c 12 ff 08 00 00 (ok)\n");
    assert!(suffixed.status == 2 && suffixed.err.contains("line 1"), "{suffixed:?}");
}

#[test]
fn a_pasted_output_gets_advice_that_fits_a_log() {
    let run = run_on("timeline --model shinkansen", b"00 00 80 08 20 01 60 01\n");
    assert!(run.err.contains("give each output its time and setup packet"), "{run:?}");
}

#[test]
fn a_log_without_a_header_may_have_been_through_a_spreadsheet() {
    let log = "0.1,80 00 00 00 00 00 02 00,01 00\n0.2,,1c 12 ff 08\n";
    let quoted = log.lines().map(|row| format!("\"{}\"\n", row.replace(',', "\",\""))).collect();
    let with_decimal_commas = log.replace(',', ";").replace('.', ",");
    for saved in [log.replace(',', "\t"), with_decimal_commas, log.replace('\n', ",\n"), quoted] {
        assert_eq!(
            transfers(&saved),
            ["0.100000 0x8000000000000200 0x0100", "0.200000  0x1c12ff08"],
            "{saved}"
        );
    }
}

#[test]
fn a_first_row_without_its_time_is_counted_in_a_warning() {
    let run = run_on("transfers --all", b"NaN,,1c 12 ff 08\n0.2,,1c 12 ff 08\n").ok();
    assert!(run.err.contains("skipped 1 line"), "{run:?}");
}
