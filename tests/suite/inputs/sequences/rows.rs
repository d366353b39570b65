//! A sequence's rows, long or wide, say what is sent and for how long.

use super::PLAIN;
use crate::support::{command, finish, run_on, sent, timeline};

const LONG: &str =
    "time,channel,value\n1,speed,120\n1,atc_limit,125\n2.5,door_lamp,on\n3,speed,0\n";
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
fn a_sequence_is_shown_as_what_it_would_send_with_lines_for_frames() {
    assert_eq!(
        timeline(
            "--channel speed,speed_gauge,door_lamp",
            WIDE.as_bytes(),
            "time frame channel value"
        )
        .join(", "),
        "1.000000 2 door_lamp off, 1.000000 2 speed_gauge 8, 1.000000 2 speed 120, 2.500000 3 door_lamp on, \
         3.000000 4 speed_gauge 0, 3.000000 4 speed 0"
    );
    let info = finish(&mut command("info - --format json"), LONG.as_bytes()).ok();
    assert_eq!(
        (
            info.json()["format"].as_str(),
            info.fields("devices", "model")
        ),
        (Some("sequence"), vec!["shinkansen".to_owned()])
    );
    let check = run_on("check --format json", b"time,speed,speed_gauge\n0,120,1\n").ok();
    assert_eq!(check.fields("findings", "kind"), ["gauge-mismatch"]);
}

#[test]
fn gauges_follow_unless_the_sequence_names_them() {
    assert_eq!(
        sent("", PLAIN),
        ["0.000000 0x0000050820012501", "1.500000 0x0000850820012501"]
    );
    assert_eq!(
        sent("", format!("{PLAIN}2,speed_gauge,3"))[0],
        "0.000000 0x0000050020012501"
    );
}

/// The times and data of a dry run, its closing reset included.
fn played(show: &str) -> Vec<String> {
    run_on("replay --dry-run --format csv", show.as_bytes())
        .ok()
        .columns("time data")
}

#[test]
fn a_show_lasts_until_a_row_that_has_only_a_time() {
    let expected = [
        "0.000000 0x000000011000ffff",
        "1.000000 0x000000022000ffff",
        "5.000000 0x00000000ffffffff",
    ];
    for show in [
        "time,speed,note\n0,10,\n1,20,\n5,,end\n",
        "time,speed\n5\n0,10\n1,20\n",
        "time,channel,value\n0,speed,10\n1,speed,20\n5,,\n",
        "time,speed,brake\n0,10,\n1,20,\n5,,\n9,,B3\nThe end,,\n",
        "time,frame,device,model,speed\n0,1,1.2,shinkansen,10\n1,2,1.2,shinkansen,20\n5,2,1.2,shinkansen,20\n",
    ] {
        assert_eq!(played(show), expected, "{show}");
        assert_eq!(
            run_on("info --format json", show.as_bytes()).ok().json()["duration"],
            5.0
        );
    }
    run_on("replay --dry-run", b"time,speed\n0,10\n5.o,\n")
        .ends(0, "line 3 is ignored: '5.o' is not a time");
}
