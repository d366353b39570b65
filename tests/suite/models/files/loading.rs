//! A model file decodes and encodes as a built-in model does, however it was saved.

use super::{MINE, traffic};
use crate::support::model_file::ModelFile;
use crate::support::{command, finish, run, run_with};
use crate::traffic::Traffic;

#[test]
fn a_model_file_decodes_replays_and_sends() {
    let mine = ModelFile::new(MINE);
    assert_eq!(
        mine.run_on("timeline --format csv", &traffic())
            .ok()
            .columns("channel value")
            .join(", "),
        "ノッチ 切, button_horn released, ノッチ transition, ノッチ P2+, button_horn pressed, pressure 1234, shaker 200"
    );
    assert_eq!(
        mine.run_on("replay --dry-run --format csv", &traffic())
            .ok()
            .columns("data"),
        ["0x1234c8", "0x000000"]
    );
    assert_eq!(
        mine.run("send --dry-run --format csv pressure=987 shaker=1")
            .ok()
            .columns("data"),
        ["0x098701", "0x098700"]
    );
    assert_eq!(
        mine.run_on(
            "timeline --format csv --channel pressure",
            b"time,pressure\n0,5\n"
        )
        .ok()
        .columns("value"),
        ["5"]
    );
    assert_eq!(
        mine.run_on("check --format json", &traffic())
            .ok()
            .fields("findings", "kind channel"),
        ["motor-left-on shaker"]
    );
}

#[test]
fn its_names_stay_text_in_every_format() {
    let mine = ModelFile::new(MINE);
    let lines = mine.run_on("timeline --format jsonl", &traffic()).ok().out;
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(lines.lines().next().unwrap()).unwrap()["value"],
        "切"
    );
    let svg = mine.run_on("timeline --format svg", &traffic()).ok().out;
    assert!(
        roxmltree::Document::parse(&svg)
            .unwrap()
            .descendants()
            .any(|node| node.text() == Some("My <lever> & \"box\" at 1.2"))
    );
    let vcd = mine.run_on("timeline --format vcd", &traffic()).ok().out;
    assert!(
        vcd::Parser::new(vcd.as_bytes())
            .parse_header()
            .unwrap()
            .find_var(&["mine_1_2", "ノッチ"])
            .is_some()
    );
}

#[test]
fn it_is_read_as_windows_saves_it() {
    let utf16: Vec<u8> = format!("\u{feff}{}", MINE.replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let expected = ModelFile::new(MINE).run_on("timeline", &traffic()).ok().out;
    for bytes in [
        utf16,
        format!("\u{feff}{MINE}").into_bytes(),
        encoding_rs::SHIFT_JIS.encode(MINE).0.into_owned(),
    ] {
        assert_eq!(
            ModelFile::new(bytes)
                .run_on("timeline", &traffic())
                .ok()
                .out,
            expected
        );
    }
}

#[test]
fn it_wins_over_a_built_in_model_with_its_ids() {
    let renamed = run("models type2 --format toml")
        .out
        .replace("\"type2\"", "\"mine\"")
        .replace("\"B6\"", "\"strong\"");
    let rows = ModelFile::new(renamed)
        .run("timeline type2-sweep.pcapng --format csv")
        .ok()
        .columns("model value");
    assert_eq!(rows[0], "mine strong");
}

#[test]
fn a_start_up_rule_with_one_channel_needs_only_that_one_at_zero() {
    let reports = ["00 00000000000000000000 80", "10 00000000000000000000 80"];
    let capture = Traffic::new()
        .configure(2, "1209:0042")
        .reports(2, &reports)
        .pcapng();
    let with_rule = |zero: &str| {
        let file = ModelFile::new(MINE.replace(
            "length = 12",
            &format!("length = 12\nstart_up.zero = {zero}"),
        ));
        file.run_on("timeline --format csv --channel ノッチ", &capture)
    };
    assert_eq!(with_rule(r#""ノッチ""#).ok().columns("value"), ["切"]);
    assert_eq!(
        with_rule(r#"["ノッチ", "button_horn"]"#)
            .ok()
            .columns("value"),
        ["unknown", "切"]
    );
    with_rule("[]").ends(2, "line 9: zero needs at least one channel");
}

#[test]
fn a_misspelt_channel_gets_the_nearest_names() {
    let mine = ModelFile::new(MINE);
    mine.run_on("timeline --channel presure", &traffic())
        .ends(2, "is no channel; did you mean pressure?");
    mine.run("send --dry-run shakr=1")
        .ends(2, "did you mean shaker?");
    run("send --dry-run rumble=on").ends(2, "did you mean rumble_left or rumble_right?");
    run("timeline type2-sweep.pcapng --channel wipers").ends(2, "`denshark models MODEL` lists");
}

#[test]
fn a_channel_named_duration_is_left_out_of_a_table_of_stretches() {
    let mine = ModelFile::new(MINE.replace("\"pressure\"", "\"duration\""));
    for format in ["csv", "jsonl"] {
        let words = format!("timeline --while shaker>0 --format {format}");
        let run = mine.run_on(&words, &traffic()).ok();
        assert_eq!(run.out.matches("duration").count(), 1, "{run:?}");
        assert!(run.err.contains("duration was left out"), "{run:?}");
    }
}

#[test]
fn no_command_writes_over_the_model_file_that_it_reads() {
    let mine = ModelFile::new(MINE);
    for words in ["timeline --format csv", "extract --force"] {
        run_with(
            &format!("{words} type2-sweep.pcapng -o"),
            &[&mine.path, "--model".as_ref(), &mine.path],
        )
        .ends(2, "is the input");
    }
    assert_eq!(std::fs::read_to_string(&mine.path).unwrap(), MINE);
}

#[test]
fn enumeration_is_not_taken_for_an_output_with_the_same_request_code() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("mine.toml");
    let model = run("models shinkansen --format toml").ok().out;
    let inputs = model.split("[[output]]").next().unwrap();
    let output = "[[output]]\nrequest = '40 09 0000 0000 0000'\n\
                  channel = [{ name = 'lamps', role = 'number', offset = 'value' }]";
    std::fs::write(&file, format!("{inputs}{output}")).unwrap();
    let checked = finish(
        command("check shinkansen-drive.pcapng --to 1.2 --model").arg(&file),
        &[],
    )
    .ok();
    assert!(checked.out.contains("0 errors, 0 warnings"), "{checked:?}");
}
