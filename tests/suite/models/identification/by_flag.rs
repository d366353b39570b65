//! `--device` and `--model` name a controller that cannot be recognised, and the messages suggest
//! them.

use super::{REST, devices};
use crate::support::{run, run_on, sample, timeline};
use crate::traffic::Traffic;

#[test]
fn too_little_traffic_names_the_flags_to_use() {
    let capture = Traffic::new()
        .report(7, REST)
        .report(2, "00 00 04 00 00 00 00 00")
        .pcapng();
    run_on("timeline", &capture).ends(2, "--device 1.7 --model shinkansen");
    assert_eq!(
        devices("--model shinkansen", &capture),
        ["1.7 shinkansen flag"]
    );
}

#[test]
fn an_mtc_without_its_cartridge_is_only_suggested() {
    let capture = Traffic::new()
        .reports(
            5,
            &[
                "01 01 00 00",
                "01 02 00 00",
                "01 09 00 00",
                "01 0a 00 00",
                "01 0b 00 00",
            ],
        )
        .pcapng();
    run_on("timeline", &capture).ends(2, "--device 1.5 --model mtc-p4b7");
    assert_eq!(
        timeline("--model mtc-p5b7 --channel handle", &capture, "value"),
        ["emergency", "B7", "N", "P1", "P2"]
    );
}

#[test]
fn only_device_and_model_together_override_a_descriptor() {
    let capture = sample("replug-and-bystander.pcapng");
    assert_eq!(
        devices("--model shinkansen", &capture),
        ["1.10 shinkansen descriptor"]
    );
    assert_eq!(
        devices("--device 1.9 --model shinkansen", &capture),
        ["1.9 shinkansen flag"]
    );
    run("timeline replug-and-bystander.pcapng --device 1.9").ends(2, "no known controller at 1.9");
}
