//! Lines of hex are read as reports, whatever stands around the bytes. Hex in prose is not.

use crate::support::{drive, run_on, values};
use crate::traffic::text;

#[test]
fn hex_without_times_is_reports_a_tenth_of_a_second_apart() {
    for form in [
        "01 BRAKE 81 ff 08 00",
        "report 7: 01 BRAKE 81 FF 08 00  # a note",
        "  #  7  got: 0x01 0xBRAKE 0x81 0xFF 0x08 0x00",
        "got: 01 BRAKE 81 FF 08 00  =>  some words",
        "<Buffer 01 BRAKE 81 ff 08 00>",
        "{0x01, 0xBRAKE, 0x81, 0xff, 0x08, 0x00},",
        "got 01:BRAKE:81:ff:08:00",
        "01-BRAKE-81-FF-08-00",
        "01BRAKE81ff0800",
    ] {
        let lines: String = ["79", "8a", "94"]
            .map(|brake| form.replace("BRAKE", brake) + "\n")
            .concat();
        let read = run_on(
            "timeline --format csv --model type2 --channel brake",
            lines.as_bytes(),
        );
        assert_eq!(
            read.ends(0, "FILE has no times, so these are made up")
                .columns("time value"),
            ["0.000000 released", "0.100000 B1", "0.200000 B2"],
            "{form}"
        );
    }
}

#[test]
fn a_clock_at_the_start_of_each_line_gives_the_times() {
    for clocks in [
        ["09:15:10.000 ->", "09:15:11.700 ->", "09:15:13.400 ->"],
        ["[23:59:59.000]", "[00:00:00.700]", "[00:00:02.400]"],
        ["0.25", "1.95", "3.65"],
    ] {
        let line = |(clock, brake)| format!("{clock} 01 {brake} 81 ff 08 00\n");
        let lines: String = clocks
            .into_iter()
            .zip(["79", "8a", "94"])
            .map(line)
            .collect();
        let read = run_on(
            "timeline --format csv --model type2 --channel brake",
            lines.as_bytes(),
        )
        .ok();
        assert_eq!(
            read.columns("time value"),
            ["0.000000 released", "1.700000 B1", "3.400000 B2"]
        );
        assert!(!read.err.contains("no times"), "{read:?}");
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
    run_on(
        "info",
        b"Hello,\nmy unit sends\n01 79 81 ff 08 00\nall the time.\nThanks\n",
    )
    .ends(2, "is not a capture")
    .ends(2, "1c 12 ff 08");
    run_on(
        "timeline --model type2",
        b"01 79 81 ff 08 00\n1 79 81 ff 8 0\n",
    )
    .ends(2, "two digits");
}

#[test]
fn a_row_that_cannot_be_read_is_not_taken_for_pasted_hex() {
    let output = "usb10.140,40 09 01 03 00 00 08 00,00 00 80 08 20 01 60 01\n".repeat(9);
    assert_eq!(run_on("transfers --all", output.as_bytes()).status, 2);
    let suffixed = run_on("transfers --all", b"0.090,,1c 12 ff 08 00 00 (ok)\n");
    assert!(
        suffixed.status == 2 && suffixed.err.contains("line 1"),
        "{suffixed:?}"
    );
}

#[test]
fn a_pasted_output_gets_advice_that_fits_a_log() {
    let run = run_on("timeline --model shinkansen", b"00 00 80 08 20 01 60 01\n");
    assert!(
        run.err
            .contains("give each output its time and setup packet"),
        "{run:?}"
    );
}

/// The start of what `hexdump -C`, `hexdump`, `xxd`, `xxd -g1` and `od -tx1` print of a
/// Shinkansen's reports.
const DUMPS: [&str; 5] = [
    "00000000  1c 12 ff 08 00 00 38 12  ff 08 00 00 54 12 ff 08  |......8.....T...|\n",
    "0000000 121c 08ff 0000 1238 08ff 0000 1254 08ff\n",
    "00000000: 1c12 ff08 0000 3812 ff08 0000 5412 ff08  ......8.....T...\n",
    "00000000: 1c 12 ff 08 00 00 38 12 ff 08 00 00 54 12 ff 08  ......8.....T...\n",
    "0000000 1c 12 ff 08 00 00 38 12 ff 08 00 00 54 12 ff 08\n",
];

#[test]
fn a_dump_with_several_reports_on_a_line_is_refused() {
    for dump in DUMPS {
        let run = run_on("timeline --device 0.1 --model shinkansen", dump.as_bytes());
        let run = run.ends(2, "line 1").ends(2, "put one report on a line");
        assert_eq!(run.out, "", "{dump}");
    }
}

#[test]
fn a_dump_without_offsets_gets_a_warning() {
    let from_od = " 1c 12 ff 08 00 00 38 12 ff 08 00 00 54 12 ff 08\n";
    let from_xxd = "1c12ff0800003812ff0800005412ff0800007012ff0800008b12ff080000\n";
    for dump in [from_od, from_xxd] {
        run_on("timeline --device 0.1 --model shinkansen", dump.as_bytes())
            .ends(0, "put one report on a line");
    }
}

#[test]
fn a_dump_with_one_report_on_each_line_is_read() {
    for dump in [
        "1c12ff080000\n3812ff080000\n",
        "00000000: 1c 12 ff 08 00 00  ......\n00000006: 38 12 ff 08 00 00  8.....\n",
        "0000000 1c 12 ff 08 00 00\n0000006 38 12 ff 08 00 00\n0000014\n",
    ] {
        let words = "timeline --format csv --model shinkansen --channel brake";
        let run = run_on(words, dump.as_bytes()).ok();
        assert_eq!(run.columns("value"), ["released", "B1"], "{dump}");
        assert!(!run.err.contains("one report on a line"), "{run:?}");
    }
}
