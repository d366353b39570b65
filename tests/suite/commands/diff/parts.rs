//! `diff` stays true where the sides agree for only part of a run, or have two mistakes at once.

use std::fmt::Write;
use std::ops::Range;

use super::{diff_texts as diff, sentences};

/// A game's length, in tenths of a second.
const END: i32 = 600;
const POWER_BYTES: [u8; 3] = [0x12, 0x24, 0x36];

#[derive(Clone, Copy)]
struct State {
    notch: i32,
    left: bool,
    right: bool,
    lamp: bool,
    speed: i32,
}

/// The left motor runs every 4 s from 2 s on, and the right one every 7 s.
fn original(tenth: i32) -> State {
    State {
        notch: tenth / 33 % 3,
        left: (20..22).contains(&(tenth % 40)),
        right: (30..35).contains(&(tenth % 70)),
        lamp: (15..130).contains(&(tenth % 170)),
        speed: tenth / 7,
    }
}

fn without_pulse_at(start: i32) -> impl Fn(i32) -> State {
    move |tenth| State {
        left: original(tenth).left && !(start..start + 2).contains(&tenth),
        ..original(tenth)
    }
}

/// A log whose first report is at 0 s, and whose other rows are at `clock` of their true times.
fn log(tenths: Range<i32>, clock: impl Fn(f64) -> f64, game: impl Fn(i32) -> State) -> String {
    let mut text = "time,setup,data\n0,,1c12ff080000\n".to_owned();
    for tenth in tenths {
        let state = game(tenth);
        let time = clock(f64::from(tenth) / 10.0);
        let power = POWER_BYTES[state.notch as usize];
        writeln!(text, "{time:.3},,1c{power:02x}ff080000").unwrap();
        writeln!(
            text,
            "{time:.3},4009010300000800,{:02x}{:02x}{:02x}00{:02}00ffff",
            u8::from(state.left),
            u8::from(state.right),
            u8::from(state.lamp) << 7,
            state.speed,
        )
        .unwrap();
    }
    text
}

fn game(game: impl Fn(i32) -> State) -> String {
    log(0..END, |time| time, game)
}

/// A clock that stops for `length` seconds.
fn pause(at: f64, length: f64) -> impl Fn(f64) -> f64 {
    move |time| if time < at { time } else { time + length }
}

#[test]
fn different_inputs_are_announced_although_the_outputs_agree() {
    let other = game(|tenth| State {
        notch: original(tenth.min(100)).notch,
        ..original(tenth)
    });
    let out = diff("", &game(original), &other).ends(1, "").out;
    let sentence = "The inputs differ. They first part at the shinkansen's power:\n  in A  P1 ";
    assert!(out.contains(sentence), "{out}");
}

#[test]
fn drives_that_first_differ_in_time_are_said_to() {
    let a = "time,model,power\n0,type2,N\n1,type2,P1\n5,type2,P2\n9,type2,N\n";
    let b = "time,model,power\n0,type2,N\n2,type2,P1\n3,type2,P3\n9,type2,N\n";
    let out = diff("", a, b).ends(1, "").out;
    assert!(
        out.contains("part in the timing of the type2's power"),
        "{out}"
    );
}

#[test]
fn a_side_that_has_less_of_the_drive_has_no_other_inputs() {
    let whole = game(original);
    let short = log(0..301, |time| time, original);
    let slow = log(0..END, |time| 1.2 * time, original);
    for (flags, a, b, what) in [
        ("", &whole, &short, "B ends early, at A's 30 s"),
        ("", &short, &whole, "A ends early, at B's 30 s"),
        ("--to 36", &whole, &slow, "B ends early, at A's 30 s"),
        ("--from 30", &whole, &slow, "A lacks what B has before 36 s"),
    ] {
        let out = diff(flags, a, b).ends(1, "").out;
        assert!(
            out.contains(&format!("both sides have, but {what}.")),
            "{out}"
        );
        assert!(!out.contains("inputs differ"), "{out}");
    }
}

#[test]
fn a_window_that_cuts_both_ends_leaves_the_clock_without_exceptions() {
    // A handle that moves at even intervals would fit several lags.
    let uneven = |tenth: i32| State {
        notch: tenth * tenth / 9000 % 3,
        ..original(tenth)
    };
    let slow = log(0..END, |time| 1.2 * time, uneven);
    let run = diff("--from 27 --to 57", &game(uneven), &slow);
    assert_eq!(
        sentences(&run),
        ["B runs 1.2 times as slowly, and starts 5.4 s late"]
    );
    assert!(!run.out.contains("inputs differ"), "{run:?}");
}

#[test]
fn a_change_at_the_start_of_a_drift_is_no_exception() {
    let lit_once = |tenth| State {
        lamp: tenth >= 15,
        ..original(tenth)
    };
    let clock = |time: f64| if time < 2.0 { time } else { 1.02 * time };
    let run = diff("", &game(lit_once), &log(0..END, clock, lit_once));
    assert_eq!(sentences(&run), ["B falls behind, from 0 to 1.2 s"]);
}

#[test]
fn a_clock_that_holds_only_after_a_pause_is_not_claimed() {
    let run = diff("", &game(original), &log(0..END, pause(8.0, 2.0), original));
    assert_eq!(
        sentences(&run),
        ["power, rumble_left, rumble_right, door_lamp and speed \
          are between on time and 2 s late"]
    );
}

#[test]
fn a_pulse_that_is_lost_after_a_pause_is_the_one_that_is_blamed() {
    let paused = log(0..END, pause(25.0, 4.0), without_pulse_at(420));
    let run = diff("", &game(original), &paused);
    assert_eq!(
        sentences(&run)[0],
        "rumble_left is between on time and 4 s late, and lacks the pulse that A has at 42 s"
    );
    assert!(run.out.contains("missing  on    42.000000 s"), "{run:?}");

    let reversed = diff(
        "",
        &log(0..END, |time| time, without_pulse_at(420)),
        &log(0..END, pause(25.0, 4.0), original),
    );
    assert!(
        reversed.out.contains("an extra pulse at 46 s"),
        "{reversed:?}"
    );
}

#[test]
fn a_pulse_from_before_a_window_does_not_stand_in_for_a_lost_one() {
    let late = log(0..END, |time| time + 2.0, without_pulse_at(140));
    let run = diff("--from 11 --direction output", &game(original), &late);
    assert_eq!(
        sentences(&run),
        [
            "B's outputs are 2 s late",
            "rumble_left lacks the pulse that A has at 14 s"
        ]
    );
}

#[test]
fn a_lost_pulse_does_not_hide_swapped_motors() {
    let swapped = game(|tenth| {
        let state = without_pulse_at(140)(tenth);
        State {
            left: state.right,
            right: state.left,
            ..state
        }
    });
    assert_eq!(
        sentences(&diff("", &game(original), &swapped)),
        [
            "the motors are swapped: rumble_left and rumble_right",
            "rumble_right, in place of rumble_left, lacks the pulse that A has at 14 s"
        ]
    );
}

#[test]
fn a_lag_does_not_hide_an_inverted_lamp() {
    let imitation = game(|tenth| State {
        lamp: !original(tenth - 20).lamp,
        ..original(tenth)
    });
    assert_eq!(
        sentences(&diff("", &game(original), &imitation)),
        ["door_lamp is inverted, and 2 s late"]
    );
}
