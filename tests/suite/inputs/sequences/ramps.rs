//! `~120` goes evenly from a channel's previous value, and arrives at its row's time.

use proptest::prelude::*;

use crate::support::{config, run, run_on, sent, timeline};

fn speeds(show: &str) -> Vec<String> {
    timeline("--channel speed", show.as_bytes(), "time value")
}

#[test]
fn a_ramp_sends_each_whole_number_as_it_is_reached() {
    assert_eq!(
        speeds("time,speed\n0,7\n2,7\n3.5,~10\n4.5,~8\n"),
        [
            "0.000000 7",
            "2.500000 8",
            "3.000000 9",
            "3.500000 10",
            "4.000000 9",
            "4.500000 8"
        ]
    );
}

#[test]
fn a_steep_ramp_sends_every_50_ms_and_exactly_at_its_end() {
    assert_eq!(
        speeds("time,speed\n0,0\n0.22,~220\n"),
        [
            "0.000000 0",
            "0.050000 50",
            "0.100000 100",
            "0.150000 150",
            "0.220000 220"
        ]
    );
}

#[test]
fn every_form_and_spelling_means_the_same() {
    let expected = sent("", "time,speed\n0,0\n0.5,1\n1,2\n");
    for show in [
        "time,speed\n0,0\n1,~2\n",
        "time,speed\n1,~ 2.2\n0,0\n",
        "time,speed\n0,0\n1,～２\n",
        "time,speed\n0,0\n1,〜2 km/h\n",
        "time,channel,value\n0,speed,0\n1,Speed,~2\n",
    ] {
        assert_eq!(sent("", show), expected, "{show}");
    }
}

#[test]
fn the_gauges_follow() {
    let show = b"time,speed,atc_limit\n0,0,32\n3.1,~31,\n";
    assert_eq!(
        timeline("--channel speed_gauge", show, "time value"),
        ["0.000000 0", "0.100000 1", "1.600000 2", "3.100000 3"]
    );
    let approach = timeline("--channel limit_approach", show, "time value");
    assert_eq!(approach[1], "2.300000 1");
    assert_eq!(approach.last().unwrap(), "3.100000 9");
}

#[test]
fn in_a_wide_export_a_ramp_starts_at_the_row_above() {
    let export = "time,frame,model,speed\n0,1,shinkansen,5\n4,2,shinkansen,5\n5,3,shinkansen,~7\n";
    assert_eq!(speeds(export), ["0.000000 5", "4.500000 6", "5.000000 7"]);
}

#[test]
fn a_ramp_needs_a_number_at_each_end() {
    for (rows, message) in [
        ("0,speed,~5", "line 2: speed has no number to ramp from"),
        (
            "0,speed,blank\n1,speed,~5",
            "line 3: speed has no number to ramp from",
        ),
        (
            "0,speed,5\n1,speed,~blank",
            "line 3: speed can only ramp to a number",
        ),
        ("0,speed,5\n1,speed,~1000", "line 3: speed cannot be '1000'"),
        (
            "0,door_lamp,0\n1,door_lamp,~1",
            "line 3: door_lamp is no number",
        ),
    ] {
        let show = format!("time,channel,value\n{rows}\n");
        run_on("replay --dry-run", show.as_bytes()).ends(2, message);
    }
    run("send speed=~5 --dry-run").ends(2, "speed has no number to ramp from");
}

#[test]
fn ramps_with_too_many_steps_are_refused() {
    let mut show = "time,speed\n0,0\n".to_owned();
    for turn in 1..=2000 {
        show += &format!("{}.5,~{}\n", 100 * turn, 999 * (turn % 2));
    }
    // Each ramp has 998 steps, so the 1,003rd passes a million.
    run_on("timeline", show.as_bytes())
        .ends(2, "line 1005: ")
        .ends(2, "the limit of 1000000 steps");
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn a_ramp_keeps_to_its_line_and_its_pace(
        [from, to] in [0..=999_i64, 0..=999_i64],
        start in -2_000..5_000_i64,
        length in prop_oneof![1..300_i64, 300..60_000_i64],
    ) {
        let end = start + length;
        let show = format!("time,speed\n{start}ms,{from}\n{end}ms,~{to}\n");
        let mut points = Vec::new();
        for row in speeds(&show) {
            let (time, speed) = row.split_once(' ').unwrap();
            let millis = (time.parse::<f64>().unwrap() * 1000.0).round() as i64;
            points.push((millis, speed.parse::<i64>().unwrap()));
        }
        let on_line = |millis: i64| from + (to - from) * (millis - start) / length;

        prop_assert_eq!(points[0], (start, from));
        prop_assume!(from != to);
        prop_assert_eq!(points[points.len() - 1], (end, to));
        for pair in points.windows(2) {
            let [(before, shown), (millis, speed)] = [pair[0], pair[1]];
            prop_assert_eq!(speed, on_line(millis));
            prop_assert!(millis - before >= 50.min(length));
            // A number that has been reached waits for less than three intervals.
            prop_assert_eq!(on_line((millis - 150).max(before)), shown);
        }
    }
}
