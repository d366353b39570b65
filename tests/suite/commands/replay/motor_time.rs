//! A motor runs no longer than in its source, at the playing speed, whatever the source's clock
//! does.

use proptest::prelude::*;

use crate::support::{Run, config, run_on};
use crate::traffic::Traffic;
use crate::traffic::samples::SHINKANSEN;

const HOUR: i64 = 3_600_000;
/// A listing's times are rounded to microseconds.
const ROUNDING: f64 = 0.01;

/// At this time of the source's clock, in milliseconds, the left motor is switched.
type Switching = (i64, bool);

/// Outputs up to 3 s apart, on a clock that now and then steps by a little or by an hour.
fn switchings() -> impl Strategy<Value = Vec<Switching>> {
    let step = prop_oneof![
        12 => Just(0),
        1 => Just(-HOUR),
        1 => Just(HOUR),
        2 => -5_000..5_000_i64,
    ];
    prop::collection::vec((1..3_000_i64, step, any::<bool>()), 1..12).prop_map(|outputs| {
        let mut clock = 20 * HOUR;
        let mut switchings = Vec::new();
        for (gap, step, is_on) in outputs {
            clock += gap + step;
            switchings.push((clock, is_on));
        }
        switchings
    })
}

fn capture(switchings: &[Switching]) -> Vec<u8> {
    let mut traffic = Traffic::new()
        .at(20 * HOUR as u64 - 100)
        .configure(3, SHINKANSEN);
    for &(time, is_on) in switchings {
        let data = format!("{:02x} 00 00 00 0000 ffff", u8::from(is_on));
        traffic = traffic.at(time as u64).panel(3, &data);
    }
    traffic.pcapng()
}

fn show(switchings: &[Switching]) -> Vec<u8> {
    let mut text = "time,model,rumble_left\n".to_owned();
    for &(time, is_on) in switchings {
        text += &format!(
            "{}ms,shinkansen,{}\n",
            time - 20 * HOUR + 100,
            u8::from(is_on)
        );
    }
    text.into_bytes()
}

/// For how many milliseconds the motor runs. A clock that goes back adds nothing.
fn running_time(switchings: &[(f64, bool)]) -> f64 {
    let while_on = switchings.windows(2).filter(|pair| pair[0].1);
    while_on.map(|pair| (pair[1].0 - pair[0].0).max(0.0)).sum()
}

fn in_source(switchings: &[Switching]) -> f64 {
    let as_floats = switchings.iter().map(|&(time, is_on)| (time as f64, is_on));
    running_time(&Vec::from_iter(as_floats))
}

/// What a listing does to the left motor of a Shinkansen, or of a Type 2 that takes the status
/// first.
fn in_listing(listing: &Run) -> Vec<(f64, bool)> {
    let mut switchings = Vec::new();
    for row in listing.columns("time data") {
        let (time, data) = row.split_once(" 0x").unwrap();
        let is_for_another_function = data.len() == 4 && !data.ends_with("01");
        if !is_for_another_function {
            switchings.push((
                time.parse::<f64>().unwrap() * 1000.0,
                data.starts_with("01"),
            ));
        }
    }
    switchings
}

#[derive(Clone, Debug)]
struct Flags {
    from: Option<i64>,
    length: Option<i64>,
    speed: f64,
    passes: u32,
    others: Vec<&'static str>,
}

fn flags() -> impl Strategy<Value = Flags> {
    let others = vec!["--hold", "--lead-in", "--translate=type2"];
    let parts = (
        prop::option::weighted(0.3, 0..10_000_i64),
        prop::option::weighted(0.3, prop_oneof![0..10_000_i64, Just(3 * HOUR)]),
        prop::sample::select(vec![1.0, 1.0, 0.25, 3.0]),
        1..4_u32,
        prop::sample::subsequence(others, 0..=3),
    );
    parts.prop_map(|(from, length, speed, passes, others)| Flags {
        from,
        length,
        speed,
        passes,
        others,
    })
}

impl Flags {
    /// A translation ends with the last output that the other model has a use for.
    fn plays_all(&self) -> bool {
        self.from.is_none() && self.length.is_none() && !self.others.contains(&"--translate=type2")
    }

    fn words(&self) -> String {
        let mut words = format!(
            "--speed {} --loop={} {}",
            self.speed,
            self.passes,
            self.others.join(" ")
        );
        if let Some(from) = self.from {
            words += &format!(" --from {from}ms");
        }
        if let Some(length) = self.length {
            words += &format!(" --to {}ms", self.from.unwrap_or(0) + length);
        }
        words
    }
}

/// Returns by how much the listing's running time is below the source's, unless the window is
/// refused.
fn check(source: &[u8], source_time: f64, flags: &Flags) -> Result<Option<f64>, TestCaseError> {
    let listing = run_on(
        &format!("replay --dry-run --format csv {}", flags.words()),
        source,
    );
    if listing.status != 0 {
        prop_assert!(
            listing.err.contains("before --from") || listing.err.contains("up to --to"),
            "{listing:?}"
        );
        return Ok(None);
    }
    let played = in_listing(&listing);
    let allowed = source_time / flags.speed * f64::from(flags.passes);
    let running = running_time(&played);
    prop_assert!(
        running <= allowed + ROUNDING,
        "{running} ms, of {allowed}: {listing:?}"
    );
    prop_assert!(
        !played.last().unwrap().1,
        "the motor is left on: {listing:?}"
    );
    Ok(Some(allowed - running))
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn a_captures_motor_runs_no_longer_than_it_did(switchings in switchings(), flags in flags()) {
        let shortfall = check(&capture(&switchings), in_source(&switchings), &flags)?;
        let is_clock_sound = switchings.is_sorted_by_key(|(time, _)| time);
        if is_clock_sound && flags.plays_all() {
            prop_assert!(shortfall.unwrap() <= ROUNDING);
        }
    }

    /// A show's rows are played in order of time, wherever they stand.
    #[test]
    fn a_shows_motor_runs_no_longer_than_its_rows_say(mut switchings in switchings(), flags in flags()) {
        switchings.retain(|(time, _)| *time >= 20 * HOUR);
        prop_assume!(!switchings.is_empty());
        let text = show(&switchings);
        switchings.sort_by_key(|(time, _)| *time);
        let shortfall = check(&text, in_source(&switchings), &flags)?;
        if flags.plays_all() {
            prop_assert!(shortfall.unwrap() <= ROUNDING);
        }
    }
}

fn warnings(flags: &str, rows: &str) -> String {
    let show = format!("time,rumble_left,rumble_right\n{rows}");
    run_on(
        &format!("replay --dry-run --model shinkansen {flags}"),
        show.as_bytes(),
    )
    .ok()
    .err
}

#[test]
fn a_motor_that_would_run_for_over_30_s_is_named() {
    let rows = "0,off,\n2,,on\n20,,on\n33,,off\n";
    assert_eq!(
        warnings("", rows),
        "warning: FILE: rumble_right would run for 31 s without a break, starting at 2 s\n"
    );
    for flags in ["--speed 2", "--from 3", "--to 32", "--no-rumble"] {
        assert_eq!(warnings(flags, rows), "", "{flags}");
    }
    assert!(warnings("--speed 0.5", "0,on,\n16,off,\n").contains("rumble_left would run for 32 s"));
    assert_eq!(warnings("", "0,on,\n20,off,\n21,on,\n41,off,\n"), "");
}

#[test]
fn a_run_goes_on_through_the_passes_of_a_loop() {
    let always_on = "0,on,\n10,off,\n";
    assert_eq!(warnings("--loop=2", always_on), "");
    assert!(warnings("--loop=4", always_on).contains("rumble_left would run for 40"));
    assert!(warnings("--loop", always_on).contains("until the loop is stopped"));
    let on_at_both_ends = "0,on,\n16,off,\n17,on,\n33,off,\n";
    assert_eq!(warnings("", on_at_both_ends), "");
    assert!(warnings("--loop=9", on_at_both_ends).contains("would run for 32"));
}

#[test]
fn a_clock_that_steps_forward_during_a_rumble_is_played_after_a_warning() {
    let start = 20 * HOUR;
    let listing = run_on(
        "replay --dry-run --format csv",
        &capture(&[(start, true), (start + HOUR, false)]),
    );
    assert!(
        listing.err.contains("rumble_left would run for 1:00:00"),
        "{listing:?}"
    );
    assert_eq!(running_time(&in_listing(&listing)), HOUR as f64);
}

#[test]
fn an_unplug_stops_a_motor_in_the_replay_too() {
    let traffic = Traffic::new()
        .plug(3, SHINKANSEN)
        .at(1_000)
        .panel(3, "01 00 00 00 0000 ffff")
        .at(2_000)
        .report(3, "")
        .ending(crate::traffic::End::Gone)
        .at(600_000)
        .plug(4, SHINKANSEN)
        .panel(4, "00 00 80 00 0000 ffff");
    let listing = run_on("replay --dry-run --format csv", &traffic.pcapng()).ok();
    let running = running_time(&in_listing(&listing));
    assert!((1000.0..1001.0).contains(&running), "{listing:?}");
}
