//! `check` names each departure from a model, and nothing that is normal.

use insta::assert_snapshot;

use crate::support::{drive, run, run_on};
use crate::traffic::samples::TYPE2;
use crate::traffic::{TYPE2_OUTPUT, Traffic};

fn findings(traffic: Traffic) -> Vec<String> {
    run_on("check --format json", &traffic.pcapng())
        .fields("findings", "severity kind channel count")
}

#[test]
fn the_sweeps_and_the_drive_pass() {
    let names = [
        "shinkansen-drive",
        "shinkansen-sweep",
        "type2-sweep",
        "type2-function-first",
        "ryojohen-sweep",
        "replug-and-bystander",
    ];
    assert_snapshot!(
        names
            .map(|name| run(&format!("check {name}.pcapng")).ok().out)
            .join("\n")
    );
}

#[test]
fn the_faulty_sample_fails() {
    assert_snapshot!(run("check shinkansen-faulty.pcapng").ends(1, "").out);
    assert_snapshot!(
        "faulty_json",
        run("check shinkansen-faulty.pcapng --format json --channel speed")
            .ends(1, "")
            .out
    );
}

#[test]
fn findings_are_grouped_and_counted() {
    let traffic = (0..9).fold(drive(), |traffic, _| traffic.report(3, "1c 13 ff 08 00 01"));
    assert_eq!(
        findings(traffic),
        ["error unknown-value power 9", "warning unused-bits null 9"]
    );
}

#[test]
fn the_type2s_own_faults() {
    let traffic = Traffic::new()
        .configure(2, TYPE2)
        .report(2, "02 79 81 ff 08 00")
        .control(2, TYPE2_OUTPUT, "00 00");
    assert_eq!(
        findings(traffic.control(2, TYPE2_OUTPUT, "ff 03").control(
            2,
            "41 09 0102 0000 0100",
            "01"
        )),
        [
            "error unknown-value door_lamp 1",
            "error wrong-marker null 1",
            "error unknown-function null 1",
            "error wrong-length null 1"
        ]
    );
}

#[test]
fn what_is_normal_is_not_reported() {
    assert_eq!(
        findings(
            drive()
                .panel(3, "0000000000000000")
                .panel(3, "00000000ffffffff")
        ),
        [""; 0]
    );
    assert_eq!(
        findings(
            Traffic::new()
                .configure(2, "0ae4:0003")
                .control(2, "21 0a 0000 0000 0000", "")
        ),
        [""; 0]
    );
}

#[test]
fn a_window_has_only_its_own_findings() {
    run("check shinkansen-faulty.pcapng --to 0.4").ok();
    assert_eq!(
        run("check shinkansen-faulty.pcapng --format json --from 2.4")
            .ok()
            .fields("findings", "kind"),
        ["timed-out-output", "motor-left-on", "gauge-mismatch"]
    );
}

#[test]
fn check_names_openbves_forms() {
    assert!(
        run("check shinkansen-openbve.pcapng")
            .ends(1, "")
            .out
            .contains("as OpenBVE since 1.9.2.4 sends it")
    );
    for (ids, setup, data, sender) in [
        (TYPE2, "40 09 0103 0000 0200", "0103", "OpenBVE before"),
        ("0ae4:0007", "41 09 0102 0000 0000", "", "OpenBVE"),
    ] {
        assert!(
            run_on(
                "check",
                &Traffic::new()
                    .configure(3, ids)
                    .control(3, setup, data)
                    .pcapng()
            )
            .out
            .contains(sender)
        );
    }
}
