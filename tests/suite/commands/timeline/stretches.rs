//! `timeline --while` gives a row for each stretch in which a search is true.

use proptest::prelude::*;

use crate::support::pipe::Live;
use crate::support::{config, run, run_on, timeline};
use crate::traffic::samples::SHINKANSEN;
use crate::traffic::{End, Traffic};

/// The speed is over the limit from 2 to 5 s, and from 8 s to the end at 9.5 s.
const SHOW: &[u8] = b"\
time,speed,atc_limit
0,60,70
2,80,
3,90,
5,,120
8,,30
9.5,40,
";

fn stretches(flags: &str) -> Vec<String> {
    let flags = format!("--while speed>atc_limit {flags}");
    timeline(&flags, SHOW, "time duration speed")
}

fn brake(traffic: Traffic, millis: u64, byte: &str) -> Traffic {
    traffic.at(millis).report(3, &format!("{byte}12ff080000"))
}

fn plugged() -> Traffic {
    Traffic::new().descriptor(3, SHINKANSEN)
}

#[test]
fn each_format_has_the_duration_and_the_channels_at_the_start() {
    let output = |format: &str| {
        let flags = "--while speed>atc_limit --channel speed,atc_limit";
        run_on(&format!("timeline {flags} --format {format}"), SHOW).ok()
    };
    assert_eq!(
        output("csv").out,
        "time,frame,device,model,duration,speed,atc_limit\n\
         2.000000,3,0.1,shinkansen,3.000000,80,70\n\
         8.000000,6,0.1,shinkansen,1.500000,90,30\n"
    );
    assert_eq!(
        output("jsonl").out.lines().next().unwrap(),
        "{\"time\":2.000000,\"frame\":3,\"device\":\"0.1\",\"model\":\"shinkansen\",\
         \"duration\":3.000000,\"speed\":80,\"atc_limit\":70}"
    );
    assert_eq!(
        output("text").out.lines().skip(1).collect::<Vec<_>>(),
        [
            "    time (s)    frame  device  duration (s)  at the start",
            "    2.000000        3  0.1         3.000000  speed  80 km/h  atc_limit  70 km/h",
            "    8.000000        6  0.1         1.500000  speed  90 km/h  atc_limit  30 km/h",
            "2 stretches, 4.500000 s in all",
        ]
    );
}

#[test]
fn the_window_cuts_a_stretch_at_either_end() {
    assert_eq!(
        stretches("--from 4 --to 8.25"),
        ["4.000000 1.000000 90", "8.000000 0.250000 90"]
    );
    assert_eq!(stretches("--from 3.5 --to 4"), ["3.500000 0.500000 90"]);
    assert_eq!(stretches("--from 2 --to 6"), ["2.000000 3.000000 80"]);
    assert_eq!(stretches("--from 5 --to 7"), [""; 0]);
    assert_eq!(stretches("--from 20"), [""; 0]);
}

#[test]
fn a_stretch_ends_at_an_unplug_and_at_the_last_packet_of_any_device() {
    let braking = brake(plugged(), 1000, "fb");
    let gone = braking.at(3000).report(3, "").ending(End::Gone);
    let refused = gone.at(4000).panel(3, "000000000000ffff").ending(End::Gone);
    let back = brake(refused, 6000, "fb");
    let capture = back.at(10_000).report(9, "00").pcapng();
    // Each completion comes 10 µs after its submit.
    assert_eq!(
        timeline("--while brake=emergency", &capture, "time duration"),
        ["1.000010 2.000000", "6.000010 4.000000"]
    );
}

#[test]
fn an_unplug_forgets_the_values() {
    let log = b"\
time,setup,data,status
0,,1c 12 ff 08 00 00,ok
1,40 09 0301 0000 0008,00 00 80 00 42 01 00 01,ok
4,,,gone
10,,1c 12 ff 08 00 00,ok
15,,1c 12 ff 08 00 00,ok
";
    assert_eq!(
        timeline("--while speed>atc_limit", log, "time duration"),
        ["1.000000 3.000000"]
    );
    let speeds = timeline("--while speed>atc_limit --from 11", log, "speed");
    assert_eq!(speeds, [""; 0]);
    assert_eq!(
        timeline("--while brake=released --from 2", log, "speed duration"),
        ["142 2.000000", "5.000000"]
    );
}

#[test]
fn a_clock_that_jumps_back_makes_no_stretch_longer_or_negative() {
    let mut traffic = plugged();
    for (seconds, byte) in [
        (3600, "fb"),
        (3602, "fb"),
        (10, "fb"),
        (11, "1c"),
        (12, "fb"),
        (17, "fb"),
    ] {
        traffic = brake(traffic, seconds * 1000, byte);
    }
    let durations = timeline("--while brake=emergency", &traffic.pcapng(), "duration");
    assert_eq!(durations, ["3.000000", "5.000000"]);
}

#[test]
fn a_transition_ends_an_equality_unless_the_handle_is_settled() {
    let mut traffic = plugged();
    for (millis, byte) in [(100, "38"), (200, "ff"), (300, "38"), (500, "1c")] {
        traffic = brake(traffic, millis, byte);
    }
    let durations = |flags: &str| timeline(flags, &traffic.pcapng(), "duration");
    assert_eq!(durations("--while brake=B1"), ["0.100000", "0.200000"]);
    assert_eq!(durations("--while brake=B1 --settled"), ["0.400000"]);
    assert_eq!(durations("--while brake>=B1"), ["0.400000"]);
}

#[test]
fn a_row_appears_when_its_stretch_ends_while_the_pipe_is_still_open() {
    let traffic = brake(brake(plugged(), 1000, "fb"), 3500, "1c");
    let words = "timeline --format csv --while brake=emergency -";
    let live = Live::feed(words, &traffic.pcapng());
    assert!(live.prints("shinkansen,2.500000,emergency"));
    assert_eq!(live.status(), Some(0));
}

#[test]
fn a_change_has_no_length_and_a_note_says_so() {
    let changes = run_on("timeline --format csv --while atc_limit-", SHOW);
    assert_eq!(
        changes.ends(0, "lasts 0 s").columns("time duration"),
        ["8.000000 0.000000"]
    );
}

#[test]
fn a_search_that_gives_no_stretch_says_why() {
    let drive = |flags: &str| run(&format!("timeline shinkansen-drive.pcapng --while {flags}"));
    for search in ["speed>limit", "speed>atc"] {
        let refused = drive(search).ends(2, "did you mean speed>atc_limit?");
        assert_eq!(refused.out, "");
    }
    assert_eq!(
        drive("speed>998").ends(0, "gives no rows").out,
        "0 stretches, 0.000000 s in all\n"
    );
    drive("speed>1 --format svg").ends(2, "--while is for --format text, csv or jsonl");
    drive("speed>1 --when brake").ends(2, "cannot be used with");
}

proptest! {
    #![proptest_config(config(40))]

    /// The show has a speed for each second, so each fast second in the window counts once.
    #[test]
    fn the_stretches_are_the_runs_of_seconds_in_which_the_search_is_true(
        speeds in prop::collection::vec(0..6_u8, 12),
        from in 0..6_usize,
        to in 6..12_usize,
    ) {
        let mut show = "time,speed\n".to_owned();
        for (second, speed) in speeds.iter().enumerate() {
            show += &format!("{second},{speed}\n");
        }
        show += "12,0\n";
        let mut expected = Vec::new();
        let mut start = from as f64 + 0.5;
        let mut second = from;
        for run in speeds[from..=to].chunk_by(|a, b| (*a > 2) == (*b > 2)) {
            second += run.len();
            let end = (second as f64).min(to as f64 + 0.75);
            if run[0] > 2 {
                expected.push(format!("{start:.6} {:.6} {}", end - start, run[0]));
            }
            start = end;
        }
        let flags = format!("--while speed>2 --from {from}.5 --to {to}.75");
        prop_assert_eq!(timeline(&flags, show.as_bytes(), "time duration speed"), expected);
    }
}
