//! `timeline --when` gives the state at each moment at which a search becomes true.

use crate::support::{command, finish, run, sample, timeline};
use crate::traffic::Traffic;
use crate::traffic::samples::SHINKANSEN;

/// The time and frame of each row of a sample's expected timeline that ends in this way.
fn expected_rows(name: &str, part: &str) -> Vec<String> {
    let expected = String::from_utf8(sample(name)).unwrap();
    let rows = expected.lines().filter(|row| row.contains(part));
    rows.map(|row| row.split(',').take(2).collect::<Vec<_>>().join(" "))
        .collect()
}

#[test]
fn a_wide_table_has_one_row_for_each_match_whatever_the_channels() {
    let starts = expected_rows("shinkansen-drive.csv", "rumble_left,on");
    assert_eq!(starts.len(), 9);
    for channels in ["", "--channel brake", "--direction input"] {
        let flags = format!("--when rumble_left=on --wide {channels}");
        assert_eq!(
            timeline(&flags, &sample("shinkansen-drive.pcapng"), "time frame"),
            starts,
            "{channels}"
        );
    }
    // The game has shown no speed yet.
    let flags = "--when power=N --wide --channel speed --to 2";
    assert_eq!(
        timeline(flags, &sample("shinkansen-drive.pcapng"), "frame speed"),
        ["77"]
    );
}

#[test]
fn the_rows_of_a_match_are_those_of_from_at_its_moment() {
    for (name, search, row) in [
        ("shinkansen-drive", "rumble_right=on", "rumble_right,on"),
        ("type2-sweep", "door_lamp=on", "door_lamp,on"),
    ] {
        let rows = |flags: &str| {
            timeline(
                flags,
                &sample(&format!("{name}.pcapng")),
                "time frame direction channel value raw",
            )
        };
        let matches = expected_rows(&format!("{name}.csv"), row);
        let times = matches.iter().map(|row| row.split(' ').next().unwrap());
        let states: Vec<_> = times
            .flat_map(|time| rows(&format!("--from {time} --to {time}")))
            .collect();
        assert!(states.len() > 10);
        assert_eq!(rows(&format!("--when {search}")), states);
    }
}

#[test]
fn the_window_limits_the_matches_and_settled_hides_transitions_from_the_search() {
    let brake = |traffic: Traffic, (millis, byte)| {
        traffic
            .at(millis)
            .report(3, &format!("{byte} 12 ff 08 00 00"))
    };
    let moves = [
        (100, "38"),
        (200, "ff"),
        (300, "38"),
        (400, "54"),
        (500, "38"),
    ];
    let capture = moves
        .into_iter()
        .fold(Traffic::new().configure(3, SHINKANSEN), brake)
        .pcapng();
    let tenths = |flags: &str| {
        let times = timeline(&format!("--wide {flags}"), &capture, "time");
        times.iter().map(|time| &time[2..3]).collect::<String>()
    };
    assert_eq!(tenths("--when brake=B1"), "135");
    assert_eq!(tenths("--when brake=B1 --settled"), "15");
    assert_eq!(tenths("--when brake=B1 --from 0.15 --to 0.45"), "3");
    assert_eq!(tenths("--when brake"), "12345");
    assert_eq!(tenths("--when brake+"), "4");
}

#[test]
fn each_controller_is_searched_by_its_own_model() {
    let capture = sample("replug-and-bystander.pcapng");
    let starts = expected_rows("replug-and-bystander.csv", ",power,P2,");
    assert!(starts.len() > 1);
    assert_eq!(
        timeline("--when power=P2 --wide", &capture, "time frame"),
        starts
    );
    let models = timeline("--when speed>0 --wide", &capture, "model");
    assert!(
        !models.is_empty() && models.iter().all(|model| model == "shinkansen"),
        "{models:?}"
    );

    let raw = timeline(
        "--model raw --when ep81_0=0x8b --wide",
        &sample("shinkansen-drive.pcapng"),
        "time frame",
    );
    assert_eq!(raw, expected_rows("shinkansen-drive.csv", ",brake,B4,"));
}

#[test]
fn a_search_that_finds_nothing_says_why() {
    let when = |search: &str| {
        run(&format!(
            "timeline shinkansen-drive.pcapng --format csv --when {search}"
        ))
    };
    assert_eq!(
        when("emergency")
            .ends(2, "did you mean brake=emergency?")
            .out,
        ""
    );
    when("power=P99").ends(2, "power takes N, P1");
    assert_eq!(
        when("speed>998")
            .ends(0, "gives no rows")
            .out
            .lines()
            .count(),
        1
    );
    run("timeline shinkansen-drive.pcapng --when brake --format svg").ends(2, "text, csv or jsonl");
    finish(
        &mut command("timeline - --when door=on"),
        &sample("shinkansen-drive.pcapng"),
    )
    .ends(
        2,
        "warning: --when: There is no channel 'door' here; did you mean door_lamp=on?",
    );
}
