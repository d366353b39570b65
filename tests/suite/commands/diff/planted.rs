//! A generated game is imitated with a random clock and one random mistake, and `diff` finds both.
//!
//! The logs are written from the Shinkansen's protocol, with none of denshark's code.

use std::fmt::Write;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use serde_json::Value as Json;

use super::{diff_texts, sentences};
use crate::support::config;

const TICK: f64 = 0.1;
const POWER_BYTES: [u8; 6] = [0x12, 0x24, 0x36, 0x48, 0x5a, 0x6c];
/// Everything is at rest for this many ticks at either end of a game.
const REST: usize = 30;

/// A part of a drive, in which the handle stays put and each motor runs once.
#[derive(Clone, Debug)]
struct Leg {
    ticks: usize,
    /// How many notches the handle moves on from the leg before, going round after the last.
    notches: usize,
    /// In km/h for each tick.
    acceleration: f64,
    left_start: usize,
    right_length: usize,
}

/// The controller at one tick.
#[derive(Clone, Copy, Debug, Default)]
struct State {
    notch: usize,
    left: bool,
    right: bool,
    lamp: bool,
    gauge: u32,
    speed: u32,
}

#[derive(Clone, Copy, Debug)]
struct Clock {
    lag: f64,
    rate: f64,
}

/// When a program reads and writes.
#[derive(Clone, Copy, Debug)]
struct Host {
    inputs: Clock,
    outputs: Clock,
    /// Each output is up to this many seconds late besides.
    jitter: f64,
}

#[derive(Clone, Copy, Debug)]
enum Mistake {
    None,
    LampInverted,
    MotorsSwapped,
    GaugeLow,
    SpeedHigh(u32),
    /// The left motor does not run in this leg.
    PulseLost(Index),
    /// The left motor is this many ticks late.
    MotorLate(usize),
}

const TRUE_CLOCK: Clock = Clock {
    lag: 0.0,
    rate: 1.0,
};

const EXACT_HOST: Host = Host {
    inputs: TRUE_CLOCK,
    outputs: TRUE_CLOCK,
    jitter: 0.0,
};

fn play(legs: &[Leg]) -> Vec<State> {
    let mut states = vec![State::default(); REST];
    let mut notch = 0;
    let mut speed = 0.0_f64;
    for leg in legs {
        notch = (notch + leg.notches) % POWER_BYTES.len();
        for tick in 0..leg.ticks {
            speed = (speed + leg.acceleration).clamp(16.0, 320.0);
            states.push(State {
                notch,
                left: (leg.left_start..leg.left_start + 2).contains(&tick),
                right: (25..25 + leg.right_length).contains(&tick),
                lamp: true,
                gauge: (speed as u32).div_ceil(15),
                speed: speed as u32,
            });
        }
    }
    states.extend([State::default(); REST]);
    states
}

/// The tick at which the left motor starts in one of the legs.
fn pulse_start(legs: &[Leg], leg: Index) -> usize {
    let leg = leg.index(legs.len());
    let before: usize = legs[..leg].iter().map(|leg| leg.ticks).sum();
    REST + before + legs[leg].left_start
}

fn imitate(legs: &[Leg], mistake: Mistake) -> Vec<State> {
    let original = play(legs);
    let mut states = original.clone();
    for (tick, state) in states.iter_mut().enumerate() {
        match mistake {
            Mistake::None => {}
            Mistake::LampInverted => state.lamp = !state.lamp,
            Mistake::MotorsSwapped => std::mem::swap(&mut state.left, &mut state.right),
            Mistake::GaugeLow => state.gauge = state.gauge.saturating_sub(1),
            Mistake::SpeedHigh(by) => state.speed += by,
            Mistake::PulseLost(leg) => {
                let start = pulse_start(legs, leg);
                state.left &= !(start..start + 2).contains(&tick);
            }
            Mistake::MotorLate(ticks) => state.left = original[tick.saturating_sub(ticks)].left,
        }
    }
    states
}

fn log(states: &[State], host: Host) -> String {
    let mut rows = Vec::new();
    for (tick, state) in states.iter().enumerate() {
        let time_on = |clock: Clock| clock.lag + clock.rate * tick as f64 * TICK;
        let report = format!(",1c{:02x}ff080000", POWER_BYTES[state.notch]);
        let report_time = if tick == 0 { 0.0 } else { time_on(host.inputs) };
        rows.push((report_time, report));

        let output = format!(
            "4009010300000800,{:02x}{:02x}{:02x}{:02x}{:02}{:02}ffff",
            u8::from(state.left),
            u8::from(state.right),
            u8::from(state.lamp) << 7,
            state.gauge,
            state.speed % 100,
            state.speed / 100,
        );
        let scatter = (tick * tick * 7919 % 101) as f64 / 100.0;
        rows.push((time_on(host.outputs) + host.jitter * scatter, output));
    }
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut text = "time,setup,data\n".to_owned();
    for (time, row) in rows {
        writeln!(text, "{time:.4},{row}").unwrap();
    }
    text
}

prop_compose! {
    fn any_leg()(
        ticks in 40..90_usize,
        notches in 1..POWER_BYTES.len(),
        acceleration in -0.6..1.2,
        left_start in 0..20_usize,
        right_length in 4..14_usize,
    ) -> Leg {
        Leg { ticks, notches, acceleration, left_start, right_length }
    }
}

prop_compose! {
    fn any_clock()(
        lag in prop_oneof![Just(0.0), 0.3..8.0],
        rate in prop_oneof![Just(1.0), 0.7..0.99, 1.01..1.5],
    ) -> Clock {
        Clock { lag, rate }
    }
}

prop_compose! {
    fn any_host()(outputs in any_clock())(
        outputs in Just(outputs),
        inputs in prop_oneof![Just(outputs), Just(TRUE_CLOCK)],
        jitter in prop_oneof![Just(0.0), 0.0..0.04],
    ) -> Host {
        Host { inputs, outputs, jitter }
    }
}

fn any_mistake() -> impl Strategy<Value = Mistake> {
    prop_oneof![
        Just(Mistake::None),
        Just(Mistake::LampInverted),
        Just(Mistake::MotorsSwapped),
        Just(Mistake::GaugeLow),
        (1..10_u32).prop_map(Mistake::SpeedHigh),
        any::<Index>().prop_map(Mistake::PulseLost),
        (4..25_usize).prop_map(Mistake::MotorLate),
    ]
}

impl Mistake {
    /// The channels that it bears on, each with its cause.
    fn causes(self) -> &'static [&'static str] {
        match self {
            Self::None => &[],
            Self::LampInverted => &["door_lamp inverted"],
            Self::MotorsSwapped => &["rumble_left swapped", "rumble_right swapped"],
            Self::GaugeLow => &["speed_gauge offset"],
            Self::SpeedHigh(_) => &["speed offset"],
            Self::PulseLost(_) => &["rumble_left other"],
            Self::MotorLate(_) => &["rumble_left timing"],
        }
    }

    /// How its sentence starts.
    fn sentence(self, legs: &[Leg]) -> Option<String> {
        Some(match self {
            Self::None => return None,
            Self::LampInverted => "door_lamp is inverted".to_owned(),
            Self::MotorsSwapped => "the motors are swapped".to_owned(),
            Self::GaugeLow => "speed_gauge is 1 lower in B".to_owned(),
            Self::SpeedHigh(by) => format!("speed is {by} higher in B"),
            Self::PulseLost(leg) => {
                let seconds = pulse_start(legs, leg) as f64 / 10.0;
                format!("rumble_left lacks the pulse that A has at {seconds} s")
            }
            Self::MotorLate(_) => "rumble_left is ".to_owned(),
        })
    }
}

/// The clock that the JSON gives for a direction. Where it gives none, B's is the true one.
fn found_clock(json: &Json, direction: &str) -> Clock {
    let clocks = json["clocks"].as_array().unwrap();
    match clocks.iter().find(|clock| clock["direction"] == direction) {
        Some(clock) => Clock {
            lag: clock["lag"].as_f64().unwrap(),
            rate: clock["rate"].as_f64().unwrap(),
        },
        None => TRUE_CLOCK,
    }
}

/// How many seconds two clocks are apart at the start or the end of a game.
fn distance(one: Clock, other: Clock, ticks: usize) -> f64 {
    let at_start = one.lag - other.lag;
    let at_end = at_start + (one.rate - other.rate) * ticks as f64 * TICK;
    at_start.abs().max(at_end.abs())
}

proptest! {
    #![proptest_config(config(32))]

    #[test]
    fn the_clock_and_the_mistake_are_both_found(
        legs in vec(any_leg(), 8..14),
        host in any_host(),
        mistake in any_mistake(),
    ) {
        let original = play(&legs);
        let a = log(&original, EXACT_HOST);
        let b = log(&imitate(&legs, mistake), host);

        let run = diff_texts("--format json", &a, &b);
        let json = run.json();
        prop_assert_eq!(&json["same_inputs"], true);
        for (direction, planted) in [("input", host.inputs), ("output", host.outputs)] {
            let found = found_clock(&json, direction);
            prop_assert!(distance(found, planted, original.len()) < 0.1, "{found:?}");
        }
        let mut causes = run.fields("over_time", "channel cause");
        causes.retain(|cause| !cause.ends_with(" clock"));
        prop_assert_eq!(causes, mistake.causes());

        let mut told = sentences(&diff_texts("", &a, &b));
        told.retain(|sentence| !sentence.starts_with('B'));
        match (&told[..], mistake.sentence(&legs)) {
            ([], None) => {}
            ([told], Some(start)) => prop_assert!(told.starts_with(&start), "{told}"),
            _ => prop_assert!(false, "{told:?}"),
        }
    }

    #[test]
    fn unrelated_drives_have_no_clock_and_no_named_mistake(
        one in vec(any_leg(), 8..14),
        other in vec(any_leg(), 8..14),
        host in any_host(),
    ) {
        let a = log(&play(&one), EXACT_HOST);
        let b = log(&play(&other), host);
        let run = diff_texts("--format json", &a, &b);
        prop_assert_eq!(run.fields("clocks", "direction lag rate"), [""; 0]);
        for cause in run.fields("over_time", "cause") {
            prop_assert!(cause == "other" || cause == "timing", "{cause}");
        }
    }
}
