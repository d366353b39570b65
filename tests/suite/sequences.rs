//! Sequences, as users write and save them.

use crate::support::{command, file, finish, run, run_on, run_with, sample};

const PLAIN: &str = "time,channel,value\n0,speed,120\n0,atc_limit,125\n1.5,door_lamp,on\n";

pub fn sent(flags: &str, sequence: impl AsRef<[u8]>) -> Vec<String> {
    run_on(&format!("replay --dry-run --hold --format csv {flags}"), sequence.as_ref())
        .ok()
        .columns("time data")
}

#[test]
fn gauges_follow_unless_the_sequence_names_them() {
    assert_eq!(sent("", PLAIN), ["0.000000 0x0000050820012501", "1.500000 0x0000850820012501"]);
    assert_eq!(sent("", format!("{PLAIN}2,speed_gauge,3"))[0], "0.000000 0x0000050020012501");
}

#[test]
fn the_way_a_spreadsheet_saves_it_changes_nothing() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    for saved in [
        format!("\u{feff}{}", PLAIN.replace('\n', "\r\n")).into_bytes(),
        PLAIN.replace('\n', "\r").into_bytes(),
        PLAIN.replace(',', "，").into_bytes(),
        utf16(&format!("\u{feff}{}", PLAIN.replace(',', "\t")), u16::to_le_bytes),
        utf16(PLAIN, u16::to_be_bytes),
        [b"\x93\x64\x8e\xd4\x82\xc5GO!,,\n,,\n", PLAIN.as_bytes()].concat(),
        b"time,channel,value\n0,speed,\x82\x50\x82\x51\x82\x4f\n0,atc_limit,125\n1.5,door_lamp,on".to_vec(),
        b"sep=;\nTime;Channel;Value\n0,0;SPEED;120,0\n;;\n\n0;ATC limit;125 km/h\n1,5;Door_Lamp;TRUE\n".to_vec(),
        b"note,value,channel,time\n\"two\nlines\",1,door_lamp,0:01.5\nx,B3,brake,0\n, 120 ,speed,0\n,125,atc_limit,0ms\n".to_vec(),
    ] {
        assert_eq!(sent("", &saved), sent("", PLAIN), "{}", String::from_utf8_lossy(&saved));
    }
}

#[test]
fn a_mistake_is_refused_with_its_line() {
    for (row, message) in [
        ("2,speed,fast", "line 6: speed cannot be 'fast'; it takes 0–999 or blank"),
        ("2,speed,12.5", "line 6: speed cannot be '12.5'"),
        ("2,speed,", "line 6: speed cannot be ''"),
        ("2,speed_gauge,23", "line 6: speed_gauge cannot be '23'; it takes 0–22"),
        ("2,door_lamp,open", "line 6: door_lamp cannot be 'open'; it takes off or on"),
        ("2,sped,1", "line 6: 'sped' is not an output; did you mean speed?"),
        ("2,signal_lamp,ats", "line 6: no one controller has 'signal_lamp'"),
        ("#REF!,speed,1", "line 6: '#REF!' is not a time"),
        ("2,speed,120,5", "line 6: the row has more cells than the header"),
        ("\"1,500\",speed,1", "line 6: the time '1,500' could have a decimal mark or a thousands separator"),
        ("2,speed,\"1\n3,speed,2", "line 6: a quotation mark is never closed"),
    ] {
        run_on("replay", format!("{PLAIN}\n{row}\n").as_bytes()).ends(2, message);
    }
    run_on("replay", b"Title\ntime (ms),channel,value\n")
        .ends(2, "line 2 looks like a sequence's header, but has no column named time");
    run_on("replay", b"when,what\n").ends(2, "is not a capture; expected").ends(2, "or a sequence");
    run_on("replay", b"time,channel,value\n0,brake,B1\n").ends(2, "no output rows");
}

#[test]
fn a_value_that_another_row_overrides_is_pointed_out() {
    run_on("replay --dry-run", format!("{PLAIN}0,speed,5").as_bytes())
        .ends(0, "line 2: a later row sets 'speed'");
}

#[test]
fn the_model_comes_from_the_column_the_flag_or_the_channels() {
    let lamp = "time,channel,value\n0,door_lamp,on\n";
    run_on("replay --dry-run", lamp.as_bytes()).ends(2, "say which with --model");
    assert_eq!(sent("--model type2", lamp)[0], "0.000000 0x0103");
    assert_eq!(
        sent("--type2-order function-first", "time,model,channel,value\n0,TCPP-20009,door_lamp,on")[0],
        "0.000000 0x0301"
    );
    run("replay --dry-run replug-and-bystander.csv")
        .ends(2, "for the type2 and the shinkansen; choose with --model");
}

#[test]
fn an_exported_timeline_replays_the_captures_changes() {
    let mut recorded = sent("", sample("shinkansen-drive.pcapng"));
    recorded.dedup_by_key(|row| row.split(' ').nth(1).unwrap().to_owned());
    assert_eq!(sent("", sample("shinkansen-drive.csv")), recorded);
}

#[test]
fn the_example_exercises_the_whole_panel() {
    let listing = run("replay --dry-run panel-test.csv").ok().out;
    for value in [
        "speed=888",
        "atc_limit=888",
        "speed_gauge=22",
        "limit_approach=10",
        "door_lamp=on",
        "rumble_left=on",
        "rumble_right=on",
    ] {
        assert!(listing.contains(value), "{value}");
    }
}

#[test]
fn an_export_of_two_controllers_at_once_needs_device() {
    let export = "time,device,channel,value\n0,1.5,speed,1\n1,1.6,speed,2\n2,1.5,speed,3\n";
    run_on("replay", export.as_bytes()).ends(2, "for 1.5 and 1.6 at once; choose with --device");
    assert_eq!(sent("--device 1.6", export), ["0.000000 0x000000010200ffff"]);
}

#[test]
fn all_mistakes_are_listed_at_once_up_to_a_limit() {
    let err = run_on("replay --dry-run", b"time,channel,value\nsoon,speed,1\n1,sped,2\n2,speed,1000\n")
        .ends(2, "3 mistakes")
        .err;
    let lines: Vec<_> = err.lines().skip(1).map(|line| &line.trim()[..14]).collect();
    assert_eq!(lines, ["line 2: 'soon'", "line 3: 'sped'", "line 4: speed "]);
    let many = format!("time,speed\n{}", "0,fast\n".repeat(50));
    assert_eq!(run_on("replay --dry-run", many.as_bytes()).ends(2, "and 30 more").err.lines().count(), 22);
}

#[test]
fn a_comma_in_a_note_is_no_decimal_comma() {
    assert_eq!(sent("", "time,channel,value,note\n1,speed,5,slow, then stop\n"), sent("", "time,speed\n1,5"));
    assert_eq!(sent("", "time,speed,note\n1,5,slow, then stop\n"), sent("", "time,speed\n1,5"));
    assert!(
        !run_on("replay --dry-run", b"time,channel,value\n1,speed,5,slow, then stop\n")
            .ends(2, "notes")
            .err
            .contains("decimal")
    );
    for decimal in [
        "time,speed,note\n1,5,120,slow\n",
        "time,speed,door_lamp,note\n1,5,1,on,slow\n",
        "time,channel,value\n1,5,speed,120\n",
    ] {
        run_on("replay --dry-run", decimal.as_bytes()).ends(2, "decimal comma");
    }
}

#[test]
fn an_implausible_gap_is_warned_about_with_its_likely_cause() {
    let warning = |rows: &str| run_on("replay --dry-run", format!("time,speed\n{rows}").as_bytes()).ok().err;
    assert!(
        warning("0,1\n01:30:00,2")
            .contains("line 3 is at 5400 s, after a gap of 90 minutes; a spreadsheet saves a typed 1:30")
    );
    assert!(warning("0,1\n00:05:00,2").contains("line 3"));
    assert!(warning("1304311,1\n61109482,2").contains("692 days; a spreadsheet set to another language"));
    assert!(warning("01:30:00,1\n01:30:30,2").contains("line 2 is at 5400 s"));
    assert_eq!(warning("0,1\n1:30,2\n500,3") + &warning("5400.5,1"), "");
}

#[test]
fn a_lead_in_keeps_the_first_outputs_time() {
    assert_eq!(
        sent("--lead-in", "time,speed\n2.5,1\n3,2")[..],
        ["2.500000 0x000000010100ffff", "3.000000 0x000000010200ffff"]
    );
}

#[test]
fn the_environment_sets_the_default_order_of_a_pair() {
    let first = |order: &str, flags: &str| {
        let words = format!("send door_lamp=on --model type2 --dry-run --format csv {flags}");
        finish(command(&words).env("DENSHARK_TYPE2_ORDER", order), &[])
    };
    assert_eq!(first("function-first", "").ok().columns("data")[0], "0x0301");
    assert_eq!(first("function-first", "--type2-order status-first").ok().columns("data")[0], "0x0103");
    first("sideways", "").ends(2, "DENSHARK_TYPE2_ORDER is 'sideways'");
}

#[test]
fn rows_that_quotation_marks_hide_are_pointed_out() {
    let warning =
        |rows: &str| run_on("replay --dry-run", format!("time,speed,note\n{rows}").as_bytes()).ok().err;
    assert!(warning("0,1,\"\n1,2,\"\n9,3,\n").contains("line 2: the quotation marks"));
    assert_eq!(warning("0,1,\"a note, of\ntwo lines\"\n"), "");
}

#[test]
fn a_decimal_comma_does_not_push_a_value_into_the_notes() {
    run_on("replay --dry-run", b"time,speed,atc_limit,note\n0,0,70,\n1,5,10,80,\n")
        .ends(2, "line 3: the row has more cells");
}

#[test]
fn an_export_replaces_no_sequence_or_log_whatever_its_mistakes() {
    for text in ["time,speed\n0,12.5\n", "time (ms),speed\n0,1\n", "time,setup,data\n0.1,,1c 12 ff 8 0 0\n"] {
        let kept = file(text.as_bytes());
        run_with("timeline type2-sweep.pcapng -o", &[kept.path()]).ends(2, "would be lost");
        assert_eq!(std::fs::read_to_string(kept.path()).unwrap(), text);
    }
}

#[test]
fn an_export_says_that_it_lacks_the_closing_pause_and_can_be_given_it() {
    let show = b"time,speed\n0,10\n1,20\n5,\n";
    for form in ["--format csv", "--wide"] {
        let export = run_on(&format!("timeline --model shinkansen {form}"), show).ok();
        assert!(export.err.contains("lasts until 5 s"), "{export:?}");
        let listed = run_on("replay --dry-run --format csv", format!("{}5\n", export.out).as_bytes()).ok();
        assert_eq!(listed.columns("time"), ["0.000000", "1.000000", "5.000000"]);
    }
}
