//! Wide tables, and sequences shown as what they would send.

use crate::sequences::sent;
use crate::support::{command, finish, run, run_on, sample, timeline};

const LONG: &str = "time,channel,value\n1,speed,120\n1,atc_limit,125\n2.5,door_lamp,on\n3,speed,0\n";
const WIDE: &str = "time,speed,atc_limit,door_lamp\n1,120,125,\n2.5,,,on\n3,0\n";

#[test]
fn a_wide_sequence_sends_what_the_long_one_does() {
    for wide in [
        WIDE.to_owned(),
        WIDE.replace("time,speed,atc_limit,door_lamp", "Show 1\n\nTime (s),Speed (km/h),ATC limit,Door-Lamp"),
        WIDE.replace(',', ";").replace("2.5", "2,5").replace(";on", ";WAHR"),
        "note,door_lamp,brake,atc_limit,speed,time\n,,B3,125,120,1\n\"wait, please\",on,,,,2.5\nonly a note\n,,,,0,3\n".to_owned(),
    ] {
        assert_eq!(sent("", &wide), sent("", LONG), "{wide}");
    }
}

#[test]
fn a_column_that_is_no_channel_is_mentioned_and_another_unit_is_not_guessed() {
    run_on("replay --dry-run", b"time,speed,atc_limt\n0,1,2\n")
        .ends(0, "the column 'atc_limt' is no channel");
    run_on("replay --dry-run", b"time (ms),speed\n500,1\n").ends(2, "no column named time, in seconds");
    run_on("replay --dry-run", b"time,speed,Speed\n0,1,2\n").ends(2, "has 'speed' twice");
}

#[test]
fn each_row_has_every_channels_current_value() {
    let wide = run("timeline replug-and-bystander.pcapng --wide --format csv").ok();
    let mut lines = wide.out.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let header = lines.next().unwrap();
    let long = String::from_utf8(sample("replug-and-bystander.csv")).unwrap();
    let long: Vec<Vec<_>> = long.lines().skip(1).map(|line| line.split(',').collect()).collect();
    let mut current = std::collections::BTreeMap::new();
    for rows in long.chunk_by(|a, b| a[1] == b[1]) {
        current.extend(rows.iter().map(|row| ((row[2], row[5]), row[6])));
        let values =
            header[4..].iter().map(|channel| current.get(&(rows[0][2], channel)).copied().unwrap_or(""));
        assert_eq!(lines.next().unwrap(), rows[0][..4].iter().copied().chain(values).collect::<Vec<_>>());
    }
    assert_eq!(lines.next(), None);
}

#[test]
fn json_lines_have_numbers_and_nulls() {
    let out = run("timeline shinkansen-usbpcap.pcapng --wide --format jsonl --channel brake,speed").ok().out;
    let values = |line| {
        serde_json::from_str::<serde_json::Value>(line)
            .map(|row| format!("{} {}", row["brake"], row["speed"]))
            .unwrap()
    };
    assert_eq!(out.lines().take(2).map(values).collect::<Vec<_>>(), ["\"B7\" null", "\"B7\" 0"]);
}

#[test]
fn on_a_pipe_a_later_models_channels_are_said_to_be_left_out() {
    finish(&mut command("timeline - --wide --format csv"), &sample("replug-and-bystander.pcapng"))
        .ends(0, "turned up after the header");
}

#[test]
fn a_wide_export_replays_as_the_long_one_does() {
    for name in ["shinkansen-drive", "type2-sweep"] {
        let wide = run(&format!("timeline {name}.pcapng --wide --format csv")).ok().out;
        assert_eq!(sent("", wide), sent("", sample(&format!("{name}.csv"))), "{name}");
    }
}

#[test]
fn a_sequence_is_shown_as_what_it_would_send_with_lines_for_frames() {
    assert_eq!(
        timeline("--channel speed,speed_gauge,door_lamp", WIDE.as_bytes(), "time frame channel value")
            .join(", "),
        "1.000000 2 door_lamp off, 1.000000 2 speed_gauge 8, 1.000000 2 speed 120, 2.500000 3 door_lamp on, \
         3.000000 4 speed_gauge 0, 3.000000 4 speed 0"
    );
    let info = finish(&mut command("info - --format json"), LONG.as_bytes()).ok();
    assert_eq!(
        (info.json()["format"].as_str(), info.fields("devices", "model")),
        (Some("sequence"), vec!["shinkansen".to_owned()])
    );
    let check = run_on("check --format json", b"time,speed,speed_gauge\n0,120,1\n").ok();
    assert_eq!(check.fields("findings", "kind"), ["gauge-mismatch"]);
}

#[test]
fn an_export_replaces_an_export_but_not_a_written_show() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("show.csv");
    let export = |flags: &str| {
        finish(command(&format!("timeline shinkansen-drive.pcapng {flags} -o")).arg(&file), &[])
    };
    for flags in ["", "--wide", "--format text", "--format jsonl", ""] {
        export(flags).ok();
    }
    let show = "time,speed\n0,120\n1,0\n";
    std::fs::write(&file, show).unwrap();
    assert!(export("").err.contains("is a sequence, and would be lost"));
    assert_eq!(std::fs::read_to_string(&file).unwrap(), show);
}

#[test]
fn a_slip_in_the_header_is_named() {
    for (header, cause) in
        [("seconds,speed", "no column named time"), ("time,sped", "no column is an output")]
    {
        let run = run_on("timeline", format!("{header}\n0,120\n").as_bytes());
        assert!(run.status == 2 && run.err.contains("line 1") && run.err.contains(cause), "{run:?}");
    }
}

#[test]
fn it_is_csv_unless_another_format_is_named() {
    assert!(
        run("timeline shinkansen-drive.pcapng --wide").ok().out.starts_with("time,frame,device,model,brake,")
    );
    run("timeline shinkansen-drive.pcapng --wide --format svg").ends(2, "csv or jsonl");
}
