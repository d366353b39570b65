//! A channel with the key `signed` has negative values in every command and format.

use crate::support::model_file::ModelFile;
use crate::support::{file, run_with};
use crate::traffic::Traffic;

const MINE: &str = r#"format = 1
name = "mine"
ids = ["1209:0042"]

[[input]]
endpoint = 0x81
length = 4
channel = [
    { name = "stick", role = "number", offset = 0, length = 3, mask = 0x0ffff0, signed = true },
    { name = "trim", role = "position", offset = 3, signed = true, max = 100 },
]

[[output]]
request = "40 01 0000 0000 0002"
channel = [{ name = "force", role = "number", offset = 0, length = 2, byte_order = "big", signed = true }]
"#;

/// The stick is at −1, 300 and then wherever `last` says, and the trim at −100 and then 0.
fn capture(last: &str) -> Vec<u8> {
    Traffic::new()
        .configure(2, "1209:0042")
        .reports(2, &["f0ff0f 9c", "c01200 00", last])
        .pcapng()
}

#[track_caller]
fn timeline(flags: &str) -> String {
    ModelFile::new(MINE)
        .run_on(&format!("timeline {flags}"), &capture("000008 00"))
        .ok()
        .out
}

#[test]
fn text_and_tables_show_the_sign() {
    assert!(timeline("").contains("stick -1  trim -100"));
    assert!(timeline("--format csv").contains(",stick,-32768,0x8000\n"));
    assert!(timeline("--format jsonl").contains(r#""channel":"trim","value":-100,"raw":"0x9c""#));
    assert!(timeline("--wide").contains(",mine,-1,-100,\n"));
    assert!(timeline("--wide --format jsonl").contains(r#""stick":-1,"trim":-100"#));
    let mine = ModelFile::new(MINE);
    assert!(
        run_with("models", &[&mine.path])
            .ok()
            .out
            .contains("bytes 0–2 & 0x0ffff0  -32768 to 32767")
    );
    assert!(
        mine.run_on("transfers", &capture("000008 00"))
            .ok()
            .out
            .contains("stick=-1 trim=-100")
    );
}

#[test]
fn a_waveform_has_twos_complement() {
    let vcd = timeline("--format vcd");
    for words in [
        "mine trim: signed",
        "b1111111111111111 A",
        "b10011100 B",
        "b0000000100101100 A",
        "b00000000 B",
    ] {
        assert!(vcd.contains(words), "{words}: {vcd}");
    }
}

#[test]
fn a_chart_spans_both_sides_of_zero() {
    let svg = ModelFile::new(MINE)
        .run_on("timeline --format svg", &capture("000000 00"))
        .ok()
        .out;
    let document = roxmltree::Document::parse(&svg).unwrap();
    let scales = document
        .descendants()
        .filter(|node| node.attribute("class") == Some("scale"));
    assert_eq!(
        scales.filter_map(|node| node.text()).collect::<Vec<_>>(),
        ["300", "-300", "100", "-100", "1", "-1"]
    );
}

#[test]
fn diff_and_check_give_signed_values() {
    let mine = ModelFile::new(MINE);
    let (a, b) = (file(&capture("e0ff0f 00")), file(&capture("200000 00")));
    let diff = run_with(
        "diff --format json --model",
        &[&mine.path, a.path(), b.path()],
    )
    .ends(1, "")
    .json()
    .to_string();
    assert!(
        diff.contains(r#""value":-2,"#) && diff.contains(r#""value":2,"#),
        "{diff}"
    );
    let checked = mine.run_on("check", &capture("000000 9b")).ends(1, "").out;
    assert!(
        checked.contains("trim is 0x9b") && checked.contains("expected -100 to 100"),
        "{checked}"
    );
}

#[test]
fn send_and_sequences_take_negative_values_and_rest_at_zero() {
    let mine = ModelFile::new(MINE);
    assert_eq!(
        mine.run("send --dry-run --format csv force=-2")
            .ok()
            .columns("data"),
        ["0xfffe"]
    );
    mine.run("send --dry-run force=32768")
        .ends(2, "it takes -32768 to 32767");
    for show in [
        "time,force\n0,-300\n1,5\n",
        "time;channel;value\n0;force;−300\n1;force;5,0\n",
    ] {
        let sent = mine
            .run_on("replay --dry-run --format csv", show.as_bytes())
            .ok()
            .columns("data");
        assert_eq!(sent, ["0xfed4", "0x0005", "0x0000"]);
    }
}

#[test]
fn mistakes_are_refused_with_their_line() {
    for (right, wrong, message) in [
        (
            "max = 100",
            "max = 128",
            "line 10: max must be a whole number from 1 to 127",
        ),
        (
            "max = 100",
            "bcd = true",
            "line 10: bcd does not go with signed",
        ),
        (
            "\"position\"",
            "\"button\"",
            "line 10: signed does not go with this role",
        ),
        (
            "0x0ffff0",
            "0x1ffff0",
            "line 9: length = 3 needs a mask of at most 16 bits",
        ),
        ("0x0ffff0", "0xffff00", "line 9: length = 3 needs a mask"),
        (" mask = 0x0ffff0,", "", "line 9: length = 3 needs a mask"),
    ] {
        ModelFile::new(MINE.replacen(right, wrong, 1))
            .run("send --dry-run force=1")
            .ends(2, message);
    }
}
