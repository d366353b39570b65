//! `diff` says how two sides' states differ when they are laid on one clock.

use std::ops::Range;

use super::{diff_texts as diff, sentences};
use crate::support::run;

/// What a game shows at a time in tenths of a second.
#[derive(Clone, Copy)]
struct Panel {
    rumble: bool,
    door: bool,
    speed: i32,
}

/// The train speeds up for 20 s and slows down for 20 s. It rumbles for 0.2 s every 4 s from 6 s to
/// 30 s.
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

fn lines_between(a: &str, b: &str) -> Vec<String> {
    sentences(&diff("", a, b))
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
fn a_clock_names_the_channels_that_do_not_keep_to_it() {
    let imitation = game(|tenth| Panel {
        rumble: original(tenth + 10).rumble,
        ..original(tenth - 3)
    });
    assert_eq!(
        lines(&imitation),
        [
            "B's outputs are 300 ms late, apart from rumble_left",
            "rumble_left is 1 s early throughout"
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
            "B's outputs are 2 s late",
            "speed is 5 higher in B for 100% of the run"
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
        ["rumble_left has pulses that are about 800 ms longer"]
    );
    assert_eq!(
        with_rumble(&|tenth| is_on(tenth - 10) && tenth / 40 != 2),
        ["rumble_left is 1 s late, and lacks the pulse that A has at 10 s"]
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
        ["the motors are swapped: rumble_left and rumble_right"]
    );
}

#[test]
fn a_clock_that_is_slightly_off_is_told_as_a_lag_that_changes() {
    let at_rate = |rate: f64| lines(&log(0..401, |tenth| tenth * rate / 10.0, original));
    assert_eq!(at_rate(1.02), ["B's outputs fall behind, from 0 to 800 ms"]);
    assert_eq!(at_rate(0.98), ["B's outputs get ahead, from 0 to 800 ms"]);
    assert_eq!(at_rate(0.8), ["B's outputs run 1.25 times as fast"]);

    let late_at_rate = |rate: f64| {
        let clock = |tenth: f64| (10.0 + tenth) * rate / 10.0;
        lines(&log(-10..401, clock, original))
    };
    assert_eq!(
        late_at_rate(0.96),
        ["B's outputs drift from 960 ms late to 640 ms early"]
    );
    assert_eq!(
        late_at_rate(2.0),
        ["B's outputs run 2 times as slowly, and start 2 s late"]
    );
}

#[test]
fn a_small_lag_of_one_busy_channel_is_not_taken_for_the_clock() {
    let imitation = game(|tenth| Panel {
        speed: original(tenth - 1).speed,
        ..original(tenth)
    });
    assert_eq!(lines(&imitation), ["speed is 100 ms late throughout"]);
}

#[test]
fn a_number_that_is_one_off_does_not_pull_the_clock() {
    let imitation = game(|tenth| Panel {
        speed: original((tenth - 20).min(200)).speed + 1,
        ..original(tenth - 20)
    });
    let climbing = game(|tenth| Panel {
        speed: original(tenth.min(200)).speed,
        ..original(tenth)
    });
    assert_eq!(
        lines_between(&climbing, &imitation),
        [
            "B's outputs are 2 s late",
            "speed is 1 higher in B for 100% of the run"
        ]
    );
}

#[test]
fn a_pause_halfway_is_no_clock() {
    let clock = |tenth: f64| tenth / 10.0 + if tenth < 200.0 { 0.0 } else { 3.0 };
    let paused = log(0..401, clock, original);
    let json = diff("--format json", &game(original), &paused).ok();
    assert_eq!(json.fields("clocks", "lag"), [""; 0]);
    assert_eq!(json.fields("over_time", "cause"), ["timing"; 3]);
    assert_eq!(
        lines(&paused),
        ["rumble_left, door_lamp and speed are between on time and 3 s late"]
    );
}

#[test]
fn one_late_pulse_and_one_extra_pulse_are_pointed_out() {
    let with_pulse_at_15_s = |game_rumbles: &dyn Fn(i32) -> bool| {
        lines(&game(|tenth| Panel {
            rumble: game_rumbles(tenth) || (150..152).contains(&tenth),
            ..original(tenth)
        }))
    };
    assert_eq!(
        with_pulse_at_15_s(&|tenth| original(tenth).rumble),
        ["rumble_left has an extra pulse at 15 s"]
    );
    assert_eq!(
        with_pulse_at_15_s(&|tenth| original(tenth).rumble && tenth / 10 != 14),
        ["rumble_left is out of step in 2 of 14 changes, first by 1 s at A's 14 s"]
    );
}

#[test]
fn a_number_that_is_too_high_on_a_steady_climb_is_not_taken_for_an_early_one() {
    let climb = |extra: i32| {
        game(|tenth| Panel {
            speed: tenth + extra,
            ..original(tenth)
        })
    };
    assert_eq!(
        sentences(&diff("--channel speed", &climb(0), &climb(5))),
        ["speed is 5 higher in B for 100% of the run"]
    );
}

#[test]
fn different_inputs_hide_no_output_that_differs_before_they_part() {
    let a = game(original);
    let b = game(|tenth| Panel {
        door: false,
        speed: original(tenth.min(250)).speed,
        ..original(tenth)
    });
    let b = b.replace("\n24.000,", "\n24.000,,1c12ff080000\n24.000,");
    let run = diff("", &a, &b);
    assert!(run.out.contains("in B  released"), "{run:?}");
    assert_eq!(
        sentences(&run),
        ["door_lamp is on in A but off in B for 90% of the run"]
    );
    assert!(run.out.contains("\ndoor_lamp of the "), "{run:?}");
    assert!(!run.out.contains("\nspeed of the "), "{run:?}");
}

#[test]
fn a_type_2s_lamp_is_inverted_from_when_it_is_first_set() {
    let show = |first, second| {
        format!(
            "time,model,channel,value\n0,type2,rumble_left,off\n4,type2,door_lamp,{first}\n\
             6,type2,door_lamp,{second}\n8,type2,door_lamp,{first}\n10,type2,rumble_left,off\n"
        )
    };
    assert_eq!(
        lines_between(&show("on", "off"), &show("off", "on")),
        ["door_lamp is inverted"]
    );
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
        ["B's outputs are 5 s late"]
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
