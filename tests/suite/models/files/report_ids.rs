//! The keys `report_id` and `ignore` separate kinds of payload, and hide noise.

use crate::support::model_file::ModelFile;
use crate::traffic::{Traffic, hex};

const MINE: &str = r#"format = 1
name = "mine"
ids = ["1209:0042"]

[[input]]
endpoint = 0x81
length = 4
report_id = 0x01
ignore = [{ offset = 2, length = 2 }, { offset = 1, mask = 0xf0 }]
channel = [{ name = "lever", role = "number", offset = 1, mask = 0x07 }]

[[input]]
endpoint = 0x81
length = 2
report_id = 0x02
channel = [{ name = "battery", role = "number", offset = 1 }]

[[output]]
request = "21 09 0205 0000 0002"
report_id = 0x05
channel = [{ name = "door_lamp", role = "lamp", offset = 1 }]

[[output]]
request = "21 09 0206 0000 0002"
report_id = 0x06
channel = [{ name = "horn_lamp", role = "lamp", offset = 1 }]
"#;

fn traffic() -> Traffic {
    Traffic::new()
        .configure(2, "1209:0042")
        .reports(2, &["01 a3 12 34", "02 64", "01 b3 56 78", "01 c4 9a bc"])
        .control(2, "21 09 0602 0000 0200", "06 01")
        .control(2, "21 09 0502 0000 0200", "05 00")
}

#[test]
fn each_payload_goes_to_the_stream_with_its_id_and_noise_gives_nothing() {
    let (mine, expected) = (
        ModelFile::new(MINE),
        [
            "lever 3",
            "battery 100",
            "lever 4",
            "horn_lamp on",
            "door_lamp off",
        ],
    );
    assert_eq!(
        mine.run_on("timeline --format csv", &traffic().pcapng())
            .ok()
            .columns("channel value"),
        expected
    );
    assert!(
        mine.run_on("check", &traffic().pcapng())
            .ok()
            .out
            .contains("0 errors, 0 warnings and 0 notes")
    );

    let adapter = Traffic::new()
        .on_endpoint(2, 0x84, [hex("02 63"), hex("01 01 00 00")])
        .pcapng();
    assert_eq!(
        mine.run_on("timeline --format csv --device 1.2", &adapter)
            .ok()
            .columns("value"),
        ["99", "1"]
    );
}

#[test]
fn check_names_an_unknown_id_and_bits_that_are_not_ignored() {
    let capture = traffic()
        .reports(2, &["09 00", "01 08 00 00", "02"])
        .control(2, "21 09 0702 0000 0200", "07 01")
        .pcapng();
    let checked = ModelFile::new(MINE)
        .run_on("check", &capture)
        .ends(1, "")
        .out;
    for words in [
        "its report id is 0x09",
        "its report id is 0x07",
        "byte 1 has 0x08 set",
        "a report of 2 bytes",
        "with report id 0x02",
    ] {
        assert!(checked.contains(words), "{words}: {checked}");
    }
    ModelFile::new(MINE)
        .run_on("timeline", &capture)
        .ends(0, "2 transfers not decoded for an unknown report id");
}

#[test]
fn an_output_is_sent_with_its_id() {
    let sent = ModelFile::new(MINE)
        .run("send --dry-run --format csv horn_lamp=on")
        .ok();
    assert_eq!(sent.columns("setup data"), ["0x2109060200000200 0x0601"]);
}

#[test]
fn mistakes_are_refused_with_their_line() {
    for (right, wrong, message) in [
        (
            "report_id = 0x02",
            "report_id = 0x01",
            "line 12: report id 0x01 of ep81 is described twice",
        ),
        (
            "report_id = 0x01",
            "",
            "line 12: ep81 is described above without a report_id",
        ),
        (
            "report_id = 0x01",
            "report_id = 256",
            "line 8: report_id must be a whole number from 0 to 255",
        ),
        (
            "number\", offset = 1 }",
            "number\", offset = 0 }",
            "line 15: the report id (byte 0) overlaps battery",
        ),
        (
            "offset = 2, length = 2",
            "offset = 1, length = 2",
            "line 9: what is ignored (byte 1) overlaps lever",
        ),
        (
            "offset = 2, length = 2",
            "offset = 3, length = 2",
            "line 9: offset 3 reaches past the end",
        ),
        (
            "length = 2\nreport_id",
            "length = 2\nmin_length = 0\nreport_id",
            "line 16: a payload that may be empty",
        ),
    ] {
        ModelFile::new(MINE.replacen(right, wrong, 1))
            .run("send --dry-run door_lamp=on")
            .ends(2, message);
    }
}
