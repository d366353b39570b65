//! What a file is taken for depends on its contents, and not on the command, a pipe or compression.

use super::SHOW;
use crate::support::{command, compressed, drive, finish, run, run_on, timeline};
use crate::traffic::text;

#[test]
fn a_file_a_pipe_and_gzip_read_alike() {
    let steps = drive().steps;
    let prefixed: String = text::transfer_rows(&steps)
        .lines()
        .map(|row| format!("[ 1.5] {row}\n"))
        .collect();
    let inputs = [
        SHOW.to_owned(),
        format!("A title\ntime,setup,data\n{}", text::transfer_rows(&steps)),
        prefixed,
        text::usbmon(&steps),
    ];
    for input in inputs.map(String::into_bytes) {
        for words in [
            "timeline --format csv",
            "check --format json",
            "replay --dry-run",
        ] {
            let expected = run_on(words, &input).ok().out;
            assert!(expected.lines().count() > 2, "{words}");
            for bytes in [input.clone(), compressed(&input)[0].clone()] {
                assert_eq!(run_on(words, &bytes).ok().out, expected);
                assert_eq!(finish(command(words).arg("-"), &bytes).ok().out, expected);
            }
        }
    }
}

#[test]
fn a_column_named_data_is_notes_in_a_show_and_the_payload_in_a_log() {
    let show = b"time,speed,data\n0,10,\n1,20,start\n";
    assert_eq!(
        timeline("--channel speed", show, "time value"),
        ["0.000000 10", "1.000000 20"]
    );
    let mistake =
        run_on("timeline", b"time,speed,data\n0,fast,intro\n").ends(2, "speed cannot be 'fast'");
    assert!(!mistake.err.contains("log"), "{mistake:?}");
    let log = b"time,data,speed\n0.5,70 12 ff 08 00 00,120\n";
    assert_eq!(
        timeline("--model shinkansen --channel brake", log, "value"),
        ["B3"]
    );
}

#[test]
fn a_table_without_a_time_column_is_told_so() {
    for words in ["timeline", "replay --dry-run", "info"] {
        run_on(words, "時間,速度\n0,10\n1,20\n".as_bytes()).ends(
            2,
            "FILE is a table without a column named time: line 1 has '時間' and '速度'",
        );
    }
}

#[test]
fn a_model_file_in_place_of_a_capture_is_named() {
    let model = run("models type2 --format toml").ok().out;
    run_on("timeline", model.as_bytes()).ends(2, "but a model file; give it with --model");
}

#[test]
fn a_sequence_with_a_data_column_is_still_a_sequence() {
    let listing = run_on(
        "replay --dry-run --model shinkansen",
        b"time,channel,value,data\n0,speed,120,1c12\n",
    );
    assert!(listing.ok().out.contains("120"));
}
