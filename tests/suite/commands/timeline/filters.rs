//! `timeline` gives the changes that `--from`, `--to`, `--channel` and `--settled` select.

use crate::support::{drive, run, sample, timeline};
use crate::traffic::Traffic;
use crate::traffic::samples::SHINKANSEN;

#[test]
fn from_starts_with_the_state_at_that_moment() {
    let rows = timeline(
        "--from 1.75 --to 2010ms --channel Speed,power",
        &drive().pcapng(),
        "time frame channel value",
    );
    assert_eq!(
        rows,
        [
            "1.750000 23 speed 12",
            "1.750000 26 power P3",
            "2.010000 29 speed 24"
        ]
    );
}

#[test]
fn a_change_exactly_at_from_is_given_once() {
    assert_eq!(
        timeline(
            "--from 1.5 --to 1.5 --channel speed",
            &drive().pcapng(),
            "time value"
        ),
        ["1.500000 12"]
    );
}

#[test]
fn from_after_the_last_payload_still_gives_the_state() {
    assert_eq!(
        timeline(
            "--from 1:02 --channel brake",
            &sample("shinkansen-drive.pcapng"),
            "value"
        ),
        ["emergency"]
    );
    assert_eq!(
        run("timeline shinkansen-drive.pcapng --from 2:00")
            .ends(0, "ends at 1:02.217")
            .out,
        ""
    );
}

#[test]
fn from_leaves_out_a_controller_that_has_been_unplugged() {
    assert_eq!(
        timeline(
            "--from 8 --to 8 --channel brake",
            &sample("replug-and-bystander.pcapng"),
            "device value"
        ),
        ["1.10 transition"]
    );
}

#[test]
fn settled_drops_transitions_and_the_returns_from_them() {
    let handle = [
        "38 12 ff 08 00 00",
        "ff 12 ff 08 00 00",
        "38 12 ff 08 00 00",
        "ff 12 ff 08 00 00",
        "54 12 ff 08 00 00",
    ];
    let capture = Traffic::new()
        .configure(3, SHINKANSEN)
        .reports(3, &handle)
        .pcapng();
    assert_eq!(
        timeline("--settled --channel brake", &capture, "value"),
        ["B1", "B2"]
    );
}

#[test]
fn unknown_values_differ_by_their_bits() {
    let capture = Traffic::new().configure(3, SHINKANSEN).reports(
        3,
        &[
            "39 12 ff 08 00 00",
            "39 24 ff 08 00 00",
            "3a 24 ff 08 00 00",
        ],
    );
    assert_eq!(
        timeline("--channel brake", &capture.pcapng(), "value raw"),
        ["unknown 0x39", "unknown 0x3a"]
    );
}
