//! An exported timeline is a sequence that replays the capture's outputs.

use crate::support::{drive, run, run_on, sample, sent};

#[test]
fn an_exported_timeline_replays_the_captures_changes() {
    let mut recorded = sent("", sample("shinkansen-drive.pcapng"));
    recorded.dedup_by_key(|row| row.split(' ').nth(1).unwrap().to_owned());
    assert_eq!(sent("", sample("shinkansen-drive.csv")), recorded);
}

#[test]
fn an_export_of_two_controllers_at_once_needs_device() {
    let export = "time,device,channel,value\n0,1.5,speed,1\n1,1.6,speed,2\n2,1.5,speed,3\n";
    run_on("replay", export.as_bytes()).ends(2, "for 1.5 and 1.6 at once; choose with --device");
    assert_eq!(
        sent("--device 1.6", export),
        ["0.000000 0x000000010200ffff"]
    );
}

#[test]
fn an_export_says_that_it_lacks_the_closing_pause_and_can_be_given_it() {
    let show = b"time,speed\n0,10\n1,20\n5,\n";
    for form in ["--format csv", "--wide"] {
        let export = run_on(&format!("timeline --model shinkansen {form}"), show).ok();
        assert!(export.err.contains("lasts until 5 s"), "{export:?}");
        let listed = run_on(
            "replay --dry-run --format csv",
            format!("{}5\n", export.out).as_bytes(),
        )
        .ok();
        assert_eq!(listed.columns("time"), ["0.000000", "1.000000", "5.000000"]);
    }
}

#[test]
fn a_wide_export_replays_as_the_long_one_does() {
    for name in ["shinkansen-drive", "type2-sweep"] {
        let wide = run(&format!("timeline {name}.pcapng --wide --format csv"))
            .ok()
            .out;
        assert_eq!(
            sent("", wide),
            sent("", sample(&format!("{name}.csv"))),
            "{name}"
        );
    }
}

#[test]
fn a_row_added_at_the_end_of_an_export_takes_effect_at_its_time() {
    let export = "time,frame,device,model,speed,rumble_left\n0,1,1.2,shinkansen,10,on\n60,2,1.2,shinkansen,10,off\n";
    let outputs = sent("", format!("{export}1,,1.2,shinkansen,10,off\n"));
    assert_eq!(
        outputs[..2],
        ["0.000000 0x010000011000ffff", "1.000000 0x000000011000ffff"]
    );
}

#[test]
fn an_unknown_value_plays_its_raw_bits() {
    let capture = drive().panel(3, "00 00 80 08 aa aa 60 01").pcapng();
    let export = run_on("timeline --format csv", &capture).ok().out;
    assert!(export.contains(",speed,unknown,0xaaaa"), "{export}");
    assert_eq!(sent("", export).last(), sent("", &capture).last());
    let wide = run_on("timeline --format csv --wide", &capture).ok().out;
    run_on("replay --dry-run", wide.as_bytes()).ends(0, "export without --wide to play them");
}
