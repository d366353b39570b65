//! Each imitation in `captures/games/` gets its true sentence, and no other.

use insta::assert_snapshot;

use super::{diff_texts, sentences};
use crate::support::{Run, run};

fn against(imitation: &str, flags: &str) -> Run {
    run(&format!(
        "diff games/physics/original.csv.gz games/physics/{imitation}.csv.gz {flags}"
    ))
}

fn json_against(imitation: &str) -> Run {
    against(imitation, "--format json")
}

/// Each channel whose cause is more than the clock.
fn causes(json: &Run) -> Vec<String> {
    let mut causes = json.fields("over_time", "channel cause");
    causes.retain(|cause| !cause.ends_with(" clock"));
    causes
}

/// Each clock, with its lag to 10 ms and its rate to a thousandth.
fn clocks(json: &Run) -> Vec<String> {
    let in_words = |clock: &serde_json::Value| {
        let direction = clock["direction"].as_str().unwrap();
        let [lag, rate] = ["lag", "rate"].map(|key| clock[key].as_f64().unwrap());
        format!("{direction} {:.2} {rate:.3}", lag.abs())
    };
    let json = json.json();
    let clocks = json["clocks"].as_array().unwrap();
    clocks.iter().map(in_words).collect()
}

const LATER: &str = "B is 4 s late";
const SLOWER: &str = "B runs 1.2 times as slowly";
const PULSE_LOST: &str = "rumble_left lacks the pulse that A has at 105.705 s";

#[test]
fn each_mistake_has_its_sentence() {
    let swapped = "the motors are swapped: rumble_left and rumble_right";
    // The gauge is right only while the train stands.
    let gauge_low = "speed_gauge is 1 lower in B for 93% of the run";
    let cases: [(_, &[_], _); 9] = [
        ("original", &[], 0),
        ("starts-later", &[LATER], 0),
        ("runs-slower", &[SLOWER], 0),
        (
            "outputs-drift",
            &["B's outputs fall behind, from 0 to 1.5 s"],
            0,
        ),
        ("lamp-inverted", &["door_lamp is inverted"], 1),
        ("later-and-motors-swapped", &[LATER, swapped], 1),
        ("later-and-pulse-lost", &[LATER, PULSE_LOST], 1),
        ("slower-and-gauge-low", &[SLOWER, gauge_low], 1),
        ("slower-and-pulse-lost", &[SLOWER, PULSE_LOST], 1),
    ];
    for (imitation, expected, status) in cases {
        let run = against(imitation, "").ends(status, "");
        assert_eq!(sentences(&run), expected, "{imitation}");
    }
}

#[test]
fn the_json_has_the_clocks_and_the_causes() {
    let later = ["input 4.00 1.000", "output 4.00 1.000"];
    let slower = ["input 0.00 1.200", "output 0.00 1.200"];
    let swapped = ["rumble_left swapped", "rumble_right swapped"];
    let cases: [(_, &[_], &[_]); 6] = [
        ("starts-later", &later, &[]),
        ("outputs-drift", &["output 0.00 1.010"], &[]),
        ("lamp-inverted", &[], &["door_lamp inverted"]),
        ("later-and-motors-swapped", &later, &swapped),
        ("slower-and-gauge-low", &slower, &["speed_gauge offset"]),
        ("slower-and-pulse-lost", &slower, &["rumble_left other"]),
    ];
    for (imitation, expected_clocks, expected_causes) in cases {
        let json = json_against(imitation);
        assert_eq!(clocks(&json), expected_clocks, "{imitation}");
        assert_eq!(causes(&json), expected_causes, "{imitation}");
        assert_eq!(json.json()["same_inputs"], true, "{imitation}");
    }
}

#[test]
fn the_lost_pulse_is_the_one_that_is_listed() {
    for imitation in ["later-and-pulse-lost", "slower-and-pulse-lost"] {
        let json = json_against(imitation).json();
        assert_eq!(json["count"], 2);
        let differences = &json["channels"][0]["differences"];
        assert_eq!(differences[0]["a"]["time"], 105.705);
        assert_eq!(differences[1]["a"]["time"], 105.905);
    }
}

#[test]
fn a_right_program_that_writes_at_other_moments_has_no_clock_and_no_mistake() {
    for imitation in ["ticks-between", "writes-every-frame"] {
        let json = json_against(imitation);
        assert_eq!(clocks(&json), [""; 0]);
        for cause in json.fields("over_time", "cause") {
            assert!(cause == "timing" || cause == "other", "{imitation}");
        }
        for sentence in sentences(&against(imitation, "")) {
            let is_slight = sentence.ends_with("differs for under 1% of the run")
                || sentence.ends_with("are between 50 ms early and 50 ms late")
                || sentence.ends_with("are between 83 ms early and on time");
            assert!(is_slight, "{imitation}: {sentence}");
        }
    }
}

#[test]
fn another_drive_is_said_to_be_one_in_place_of_its_lists() {
    assert_snapshot!(against("another-drive", "").ends(1, "").out);
    let json = json_against("another-drive");
    assert_eq!(json.json()["same_inputs"], false);
    assert_eq!(clocks(&json), [""; 0]);
    let listed = against("another-drive", "--limit 1").out;
    assert!(listed.contains("\nspeed of the shinkansen: "), "{listed}");
}

#[test]
fn values_that_a_sentence_explains_are_listed_only_on_request() {
    let list = "\ndoor_lamp of the shinkansen: ";
    assert!(!against("lamp-inverted", "").out.contains(list));
    assert!(against("lamp-inverted", "--limit 10").out.contains(list));
    let json = json_against("lamp-inverted");
    assert_eq!(json.fields("channels", "channel"), ["door_lamp"]);

    let timed = against("runs-slower", "--tolerance 20ms").ends(1, "").out;
    assert!(!timed.contains(" of the shinkansen: "), "{timed}");
}

#[test]
fn a_filter_does_not_hide_a_lag() {
    let flags = "--direction output --tolerance 20ms";
    assert_snapshot!(against("starts-later", flags).ok().out);
    let json = against("starts-later", &format!("{flags} --format json"));
    let json = json.ends(0, "4 s late, which was not counted");
    assert_eq!(clocks(&json), ["output 4.00 1.000"]);
    assert!(json.json()["same_inputs"].is_null());

    let allowed = against("starts-later", "--direction output --tolerance 5s").ok();
    assert!(!allowed.out.contains("not counted"), "{allowed:?}");
    let on_time = against("original", flags).ok().out;
    assert!(on_time.ends_with("No differences.\n"), "{on_time}");
}

#[test]
fn the_scripted_games_imitations_have_their_sentences() {
    let cases = [
        (
            "gauge-rounded-down",
            "speed_gauge is 1 lower in B for 84% of the run",
        ),
        ("rumble-late", "rumble_left is 1 s late throughout"),
        ("panel-lags", "B's outputs are 300 ms late"),
    ];
    for (imitation, sentence) in cases {
        let run = run(&format!("diff games/original.csv games/{imitation}.csv"));
        assert_eq!(sentences(&run), [sentence]);
    }
}

#[test]
fn a_clock_of_selected_channels_is_not_claimed_for_the_others() {
    let run = run("diff games/original.csv games/rumble-late.csv --channel rumble_left");
    assert_eq!(sentences(&run), ["B's rumble_left is 1 s late"]);
}

#[test]
fn the_first_pulse_is_found_missing_although_the_others_are_not_exact() {
    let header = "time,speed,rumble_right\n0,0,off\n";
    let all = format!("{header}5,,on\n7,,off\n15,,on\n20,,off\n25,,on\n30,,off\n40,,\n");
    let first_lost = format!("{header}15.1,,on\n19,,off\n25.1,,on\n29,,off\n40,,\n");
    // It is off for 2 s of the lost pulse, and for the last second of each of the others.
    let sentence = "rumble_right lacks the pulse that A has at 5 s, \
                    and is on in A but off in B for 10% of the run";
    assert_eq!(sentences(&diff_texts("", &all, &first_lost)), [sentence]);
    let json = diff_texts("--format json", &all, &first_lost).json();
    assert_eq!(json["channels"][0]["differences"][0]["a"]["time"], 5.0);
    assert_eq!(json["count"], 2);
}
