//! `diff` says how two sides' states differ when they are laid on one clock.

use std::ops::Range;

use crate::support::{Run, file, run, run_with};

/// What a game shows at a time in tenths of a second.
#[derive(Clone, Copy)]
struct Panel {
    rumble: bool,
    door: bool,
    speed: i32,
}

/// The train speeds up for 20 s and slows down for 20 s. It rumbles for 0.2 s every 4 s from 6 s to 30 s.
fn original(tenth: i32) -> Panel {
    Panel {
        rumble: (60..310).contains(&tenth) && (tenth - 60) % 40 < 2,
        door: (20..380).contains(&tenth),
        speed: (200 - (tenth - 200).abs()).max(0),
    }
}

/// A transfer log that starts with one report, and whose clock is at `clock(tenth)` seconds.
fn log(tenths: Range<i32>, clock: impl Fn(f64) -> f64, game: impl Fn(i32) -> Panel) -> String {
    let start = clock(tenths.start.into());
    let outputs = tenths.map(|tenth| {
        let Panel {
            rumble,
            door,
            speed,
        } = game(tenth);
        let (time, rumble, door) = (clock(tenth.into()), u8::from(rumble), 8 * u8::from(door));
        format!(
            "{time:.3},4009010300000800,0{rumble}00{door}000{:02}{:02}ffff\n",
            speed % 100,
            speed / 100
        )
    });
    format!(
        "time,setup,data\n{start:.3},,df12ff080000\n{}",
        outputs.collect::<String>()
    )
}

fn game(game: impl Fn(i32) -> Panel) -> String {
    log(0..401, |tenth| tenth / 10.0, game)
}

fn diff(flags: &str, a: &str, b: &str) -> Run {
    run_with(
        &format!("diff {flags}"),
        &[file(a.as_bytes()).path(), file(b.as_bytes()).path()],
    )
}

fn lines_between(a: &str, b: &str) -> Vec<String> {
    let out = diff("", a, b).out;
    let section = out
        .lines()
        .skip_while(|line| !line.contains("differs over time"))
        .skip(1);
    section
        .map_while(|line| Some(line.strip_prefix("  ")?.to_owned()))
        .collect()
}

fn lines(imitation: &str) -> Vec<String> {
    lines_between(&game(original), imitation)
}

#[test]
fn a_lag_is_found_in_either_direction_even_if_it_is_longer_than_a_cycle() {
    for (lag, words) in [
        (10, "1 s late"),
        (-10, "1 s early"),
        (30, "3 s late"),
        (50, "5 s late"),
    ] {
        let imitation = game(|tenth| Panel {
            rumble: original(tenth - lag).rumble,
            ..original(tenth)
        });
        assert_eq!(
            lines(&imitation),
            [format!("rumble_left is {words} throughout")]
        );
    }
}

#[test]
fn timing_is_counted_only_with_a_tolerance() {
    let late = game(|tenth| Panel {
        rumble: original(tenth - 10).rumble,
        ..original(tenth)
    });
    let out = diff("", &game(original), &late).ok().out;
    assert!(
        out.contains("Timing was not counted; --tolerance") && !out.contains("No differences"),
        "{out}"
    );
    assert!(
        !diff("--tolerance 50ms", &game(original), &late)
            .ends(1, "")
            .out
            .contains("not counted")
    );
    // Seven pulses of 0.2 s on each side, in 40 s.
    let json = diff("--format json", &game(original), &late).ok();
    assert_eq!(
        json.fields("over_time", "model channel share lag offset"),
        ["shinkansen rumble_left 0.07 1.0 null"]
    );
}

#[test]
fn channels_that_share_a_lag_share_a_line() {
    let imitation = game(|tenth| Panel {
        rumble: original(tenth + 10).rumble,
        ..original(tenth - 3)
    });
    assert_eq!(
        lines(&imitation),
        [
            "rumble_left is 1 s early throughout",
            "door_lamp and speed are 300 ms late throughout"
        ]
    );
}

#[test]
fn an_offset_is_not_taken_for_a_lag_but_is_found_under_one() {
    let faster = |tenth| Panel {
        speed: original(tenth).speed + 5,
        ..original(tenth)
    };
    assert_eq!(
        lines(&game(faster)),
        ["speed is 5 higher in B for 100% of the run"]
    );
    assert_eq!(
        diff("--format json", &game(original), &game(faster)).fields("over_time", "lag offset"),
        ["null 5"]
    );
    assert_eq!(
        lines(&game(|tenth| faster(tenth - 20))),
        [
            "rumble_left and door_lamp are 2 s late throughout",
            "speed is 2 s late, and also is 5 higher in B for 100% of the run"
        ]
    );
}

#[test]
fn stuck_long_and_lost_pulses_are_told_apart() {
    let with_rumble = |rumble: &dyn Fn(i32) -> bool| {
        lines(&game(|tenth| Panel {
            rumble: rumble(tenth),
            ..original(tenth)
        }))
    };
    let is_on = |tenth| original(tenth).rumble;
    assert_eq!(
        with_rumble(&|tenth| tenth >= 300),
        ["rumble_left differs for 28% of the run"]
    );
    assert_eq!(
        with_rumble(&|tenth| (0..=8).any(|late| is_on(tenth - late))),
        ["rumble_left is off in A but on in B for 14% of the run"]
    );
    assert_eq!(
        with_rumble(&|tenth| is_on(tenth - 10) && tenth / 40 != 2),
        ["rumble_left is 1 s late, and also is on in A but off in B for under 1% of the run"]
    );
    assert_eq!(
        lines(&game(|tenth| Panel {
            door: false,
            ..original(tenth)
        })),
        ["door_lamp is on in A but off in B for 90% of the run"]
    );
}

#[test]
fn swapped_channels_are_named_and_have_no_lag() {
    let show = |columns| format!("time,{columns}\n0,off,off\n1,on,\n2,off,\n4,,on\n6,,off\n10,,\n");
    assert_eq!(
        lines_between(
            &show("rumble_left,rumble_right,speed"),
            &show("rumble_right,rumble_left,speed")
        ),
        [
            "rumble_left differs for 30% of the run; in B it does what rumble_right does in A",
            "rumble_right differs for 30% of the run; in B it does what rumble_left does in A"
        ]
    );
}

#[test]
fn a_slow_clock_gives_a_lag_that_varies() {
    let slow = lines(&log(0..401, |tenth| tenth * 0.102, original));
    assert_eq!(slow[2], "speed is about 400 ms late, by a lag that varies");
}

#[test]
fn another_start_another_length_and_jitter_are_no_difference() {
    let jitter = |tenth: f64| 1000.0 + tenth / 10.0 + tenth % 3.0 * 0.02;
    for imitation in [
        log(0..401, jitter, original),
        log(0..150, jitter, original),
        log(0..900, jitter, original),
    ] {
        assert_eq!(lines(&imitation), [""; 0]);
    }
    assert_eq!(
        lines(&log(-50..401, |tenth| 10.0 + tenth / 10.0, original)),
        ["rumble_left, door_lamp and speed are 5 s late throughout"]
    );
}

#[test]
fn a_type_2_channel_that_is_never_set_is_at_rest() {
    let show = |rows: &str| {
        format!(
            "time,model,channel,value\n0,type2,rumble_left,on\n1,type2,rumble_left,off\n{rows}10,type2,rumble_left,off\n"
        )
    };
    assert_eq!(
        lines_between(&show("4,type2,door_lamp,on\n"), &show("")),
        ["door_lamp is on in A but off in B for 60% of the run"]
    );
    assert!(
        run("diff type2-sweep.csv type2-sweep.pcapng")
            .ok()
            .out
            .ends_with("No differences.\n")
    );
}

#[test]
fn a_side_without_inputs_is_named_once_and_its_clock_starts_at_the_first_output() {
    let with_inputs =
        log(0..401, |tenth| 5.0 + tenth / 10.0, original).replace("5.000,,", "1.000,,");
    let without = game(original).replace("0.000,,df12ff080000\n", "");
    let out = diff("", &with_inputs, &without).ends(1, "").out;
    assert!(
        out.contains("B has no inputs") && !out.contains("missing") && !out.contains("over time"),
        "{out}"
    );
    assert!(
        diff("", &without, &with_inputs)
            .ends(1, "")
            .out
            .contains("A has no inputs")
    );
    diff("--direction output", &with_inputs, &without).ok();
}
