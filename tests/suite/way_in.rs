//! Every input is opened in one way: what a file is does not depend on the command, a pipe or compression.

use crate::containers::compressed;
use crate::sequences::sent;
use crate::support::{command, drive, file, finish, run_on, run_with, sample, timeline};
use crate::traffic::text;

const SHOW: &str = "Evening show\n\ntime,speed\n0,10\n1,20\n";

#[test]
fn a_file_a_pipe_and_gzip_read_alike() {
    let steps = drive().steps;
    let prefixed: String = text::transfer_rows(&steps).lines().map(|row| format!("[ 1.5] {row}\n")).collect();
    let inputs = [
        SHOW.to_owned(),
        format!("A title\ntime,setup,data\n{}", text::transfer_rows(&steps)),
        prefixed,
        text::usbmon(&steps),
    ];
    for input in inputs.map(String::into_bytes) {
        for words in ["timeline --format csv", "check --format json", "replay --dry-run"] {
            let expected = run_on(words, &input).ok().out;
            assert!(expected.lines().count() > 2, "{words}");
            for bytes in [input.clone(), compressed(&input)[0].clone()] {
                assert_eq!(run_on(words, &bytes).ok().out, expected);
                assert_eq!(finish(command(words).arg("-"), &bytes).ok().out, expected);
            }
        }
    }
}

#[cfg(unix)]
#[test]
fn a_sequence_may_arrive_slowly_through_a_named_pipe() {
    let mut shell = std::process::Command::new("sh");
    let script =
        r#"(echo Title; sleep 0.3; printf 'time,speed\n0,10\n') | "$0" timeline /dev/stdin --format csv"#;
    shell.args(["-c", script, crate::support::PROGRAM]);
    assert!(finish(&mut shell, &[]).ok().out.contains("speed,10,"));
}

#[test]
fn each_of_several_files_is_read_as_its_own_kind() {
    let log = file(b"time,device,data\n5.0,2.7,01 02 03 04\n");
    let dump = file(&sample("shinkansen-sweep.usbmon.txt"));
    for pair in [[&dump, &log], [&log, &dump]] {
        let devices =
            run_with("info --format json", &pair.map(|file| file.path())).ok().fields("devices", "device");
        assert!(devices.contains(&"2.7".to_owned()) && devices.len() > 1, "{devices:?}");
    }
    run_with("info", &[dump.path(), file(SHOW.as_bytes()).path()])
        .ends(2, "is a sequence, which cannot be joined");
    run_with("info", &[dump.path(), file(b"some notes\n").path()]).ends(2, "is not a capture");
}

#[test]
fn the_second_part_of_a_split_log_needs_no_header() {
    let parts = [file(b"time;device;data\n1.0;1.2;01\n"), file(b"2.0;1.2;02\n")];
    let listed = run_with("transfers --all --format csv", &parts.each_ref().map(|part| part.path())).ok();
    assert_eq!(listed.columns("time data"), ["1.000000 0x01", "2.000000 0x02"]);
}

#[test]
fn a_column_named_data_is_notes_in_a_show_and_the_payload_in_a_log() {
    let show = b"time,speed,data\n0,10,\n1,20,start\n";
    assert_eq!(timeline("--channel speed", show, "time value"), ["0.000000 10", "1.000000 20"]);
    let mistake = run_on("timeline", b"time,speed,data\n0,fast,intro\n").ends(2, "speed cannot be 'fast'");
    assert!(!mistake.err.contains("log"), "{mistake:?}");
    let log = b"time,data,speed\n0.5,70 12 ff 08 00 00,120\n";
    assert_eq!(timeline("--model shinkansen --channel brake", log, "value"), ["B3"]);
}

#[test]
fn a_table_without_a_time_column_is_told_so() {
    for words in ["timeline", "replay --dry-run", "info"] {
        run_on(words, "時間,速度\n0,10\n1,20\n".as_bytes())
            .ends(2, "FILE is a table without a column named time: line 1 has '時間' and '速度'");
    }
}

#[test]
fn a_model_file_in_place_of_a_capture_is_named() {
    let model = crate::support::run("models type2 --format toml").ok().out;
    run_on("timeline", model.as_bytes()).ends(2, "but a model file; give it with --model");
}

/// The times and data of a dry run, its closing reset included.
fn played(show: &str) -> Vec<String> {
    run_on("replay --dry-run --format csv", show.as_bytes()).ok().columns("time data")
}

#[test]
fn a_show_lasts_until_a_row_that_has_only_a_time() {
    let expected =
        ["0.000000 0x000000011000ffff", "1.000000 0x000000022000ffff", "5.000000 0x00000000ffffffff"];
    for show in [
        "time,speed,note\n0,10,\n1,20,\n5,,end\n",
        "time,speed\n5\n0,10\n1,20\n",
        "time,channel,value\n0,speed,10\n1,speed,20\n5,,\n",
        "time,speed,brake\n0,10,\n1,20,\n5,,\n9,,B3\nThe end,,\n",
        "time,frame,device,model,speed\n0,1,1.2,shinkansen,10\n1,2,1.2,shinkansen,20\n5,2,1.2,shinkansen,20\n",
    ] {
        assert_eq!(played(show), expected, "{show}");
        assert_eq!(run_on("info --format json", show.as_bytes()).ok().json()["duration"], 5.0);
    }
    run_on("replay --dry-run", b"time,speed\n0,10\n5.o,\n").ends(0, "line 3 is ignored: '5.o' is not a time");
}

#[test]
fn a_row_added_at_the_end_of_an_export_takes_effect_at_its_time() {
    let export =
        "time,frame,device,model,speed,rumble_left\n0,1,1.2,shinkansen,10,on\n60,2,1.2,shinkansen,10,off\n";
    let outputs = sent("", format!("{export}1,,1.2,shinkansen,10,off\n"));
    assert_eq!(outputs[..2], ["0.000000 0x010000011000ffff", "1.000000 0x000000011000ffff"]);
}

#[test]
fn times_in_whole_milliseconds_are_doubted() {
    let rows =
        |step: usize, rest: &str| (0..60).map(|row| format!("{},{rest}\n", row * step)).collect::<String>();
    let warning = |table: String| run_on("timeline --model shinkansen", table.as_bytes()).ok().err;
    let log = warning(format!("time,data\n{}", rows(1000, "1c 12 ff 08 00 00")));
    assert!(log.contains("milliseconds"), "{log}");
    let fast = warning(format!("time,data\n{}", rows(16, "1c 12 ff 08 00 00")));
    assert!(fast.contains("lasts 15 minutes; if the times are milliseconds"), "{fast}");
    assert!(warning(format!("time,speed\n{}", rows(250, "10"))).contains("milliseconds"));
    assert_eq!(warning(format!("time,speed\n{}", rows(2, "10"))), "");
}

#[test]
fn brackets_in_a_file_name_are_no_pattern() {
    let folder = tempfile::tempdir().unwrap();
    for (name, original) in
        [("drive[1].pcapng", "type2-sweep.pcapng"), ("drive1.pcapng", "ryojohen-sweep.pcapng")]
    {
        std::fs::write(folder.path().join(name), sample(original)).unwrap();
    }
    for name in ["drive[1].pcapng", "drive[1]*"] {
        assert!(finish(command("info").arg(name).current_dir(&folder), &[]).ok().out.contains("Type 2"));
    }
}
