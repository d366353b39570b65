//! `record` saves a device's descriptors and every report, and refuses keyboards, mice and hubs.

use std::fs;

use super::device::{
    CONFIGURATION, Device, FREEZE, OTHER_DEVICE, SHINKANSEN_DEVICE, THAW, described, described_pro,
    pro, with_device,
};
use crate::support::process::wait_until;
use crate::support::tshark::tshark;
use crate::support::{file, finish, run_on, shell, timeline};
use crate::traffic::samples::SHINKANSEN;
use crate::traffic::{End, Traffic, hex};

#[test]
#[ignore = "needs umockdev and tshark"]
fn a_recording_has_the_descriptors_and_the_reports() {
    let traffic =
        described(Traffic::new(), SHINKANSEN).reports(2, &["1c12ff080000", "3812ff080000"]);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("recorded.pcapng");
    let words = format!("record {} --for 2", path.display());
    assert!(
        with_device(SHINKANSEN_DEVICE, traffic.clone(), &words)
            .ends(0, "saved 2 reports")
            .out
            .contains("brake B1")
    );
    with_device(SHINKANSEN_DEVICE, traffic, &words).ends(2, "add --force");

    let recorded = std::fs::read(path).unwrap();
    assert_eq!(
        timeline("--channel brake", &recorded, "device value"),
        ["1.2 released", "1.2 B1"]
    );
    assert_eq!(
        tshark(&recorded, "usb.idProduct", "usb.idProduct"),
        ["0x0005"]
    );
}

#[test]
#[ignore = "needs umockdev"]
fn another_device_is_recorded_raw_when_it_is_the_target_but_never_a_keyboard() {
    let vendor_class = format!(
        "{OTHER_DEVICE}{}",
        CONFIGURATION.replace("0103000000", "01FF000000")
    );
    let traffic = described(Traffic::new(), "1209:0001").report(2, "2a");
    let words = "record /dev/null --for 2";
    with_device(&vendor_class, traffic.clone(), words).ends(3, "no controller is attached");
    assert!(
        with_device(&vendor_class, traffic, &format!("{words} --target 1.2"))
            .ok()
            .out
            .contains("ep81_0 42")
    );

    for (interface, kind) in [
        ("0103010100", "keyboard"),
        ("0103010200", "mouse"),
        ("0109000000", "hub"),
    ] {
        let device = format!(
            "{OTHER_DEVICE}{}",
            CONFIGURATION.replace("0103000000", interface)
        );
        with_device(&device, Traffic::new(), &format!("{words} --target 1.2"))
            .ends(3, &format!("is a {kind}"));
    }
    let without_boot_protocol =
        Traffic::new().control(2, "81 06 0022 0000 0010", "05 01 09 06 a1 01 c0");
    with_device(
        OTHER_DEVICE,
        without_boot_protocol,
        &format!("{words} --target 1.2"),
    )
    .ends(3, "is a keyboard");
}

#[test]
#[ignore = "needs umockdev"]
fn a_recording_has_a_hid_devices_report_descriptor_or_its_refusal() {
    for (traffic, expected) in [
        (described_pro(), "0x05010904a101c0 ok"),
        (described_pro().ending(End::Stall), "stall"),
    ] {
        let recording = file(b"");
        let traffic = traffic
            .report(2, "00000f8080808000")
            .report(2, "")
            .ending(End::Gone);
        let run = with_device(
            &pro(),
            traffic,
            &format!("record {} --force", recording.path().display()),
        )
        .ends(3, "was unplugged");
        assert_eq!(
            run.err.contains("did not give its report descriptor"),
            expected == "stall"
        );
        let recorded = fs::read(recording).unwrap();
        let transfers = run_on("transfers --format csv", &recorded)
            .ok()
            .columns("setup data status");
        assert_eq!(
            transfers[2].replace("  ", " "),
            format!("0x8106002200000700 {expected}")
        );
        assert_eq!(timeline("--channel handle", &recorded, "value"), ["N"]);
    }
}

#[test]
#[ignore = "needs umockdev"]
fn a_failed_read_is_counted_and_tried_again() {
    let traffic = described(Traffic::new(), SHINKANSEN)
        .report(2, "1c12ff080000")
        .report(2, "")
        .ending(End::Stall)
        .report(2, "3812ff080000");
    let recording = file(b"");
    let words = format!("record {} --force --for 2", recording.path().display());
    with_device(SHINKANSEN_DEVICE, traffic, &words)
        .ends(0, "1 read failed")
        .ends(0, "saved 2 reports");
    let transfers = run_on("transfers --format csv", &fs::read(recording).unwrap()).ok();
    assert_eq!(transfers.columns("status")[2..5], ["ok", "stall", "ok"]);
}

#[test]
#[ignore = "needs umockdev"]
fn a_controller_whose_reads_all_fail_is_given_up() {
    let stall = |traffic: Traffic, _| traffic.report(2, "").ending(End::Stall);
    let traffic = (0..100).fold(described(Traffic::new(), SHINKANSEN), stall);
    with_device(SHINKANSEN_DEVICE, traffic, "record /dev/null").ends(3, "check its cable");
}

#[test]
#[ignore = "needs umockdev"]
fn a_controller_that_linux_left_unconfigured_is_said_to_need_power() {
    let device =
        Device::new(SHINKANSEN_DEVICE, &described(Traffic::new(), SHINKANSEN)).unconfigured();
    for words in ["devices", "record /dev/null --for 0.1"] {
        let run = finish(&mut shell(&device.script(words)), &[]);
        assert!(
            run.err
                .contains("500 mA, so it needs a port of the computer or a powered hub"),
            "{run:?}"
        );
    }
}

#[test]
#[ignore = "needs umockdev"]
fn no_report_is_lost_behind_a_frozen_terminal() {
    // Their records fill a pipe several times over.
    const REPORTS: usize = 1500;
    let reports = ["1c12ff080000", "3812ff080000"].repeat(REPORTS / 2);
    let traffic = described(Traffic::new(), SHINKANSEN)
        .reports(2, &reports)
        .report(2, "")
        .ending(End::Gone);
    let (device, recording) = (Device::new(SHINKANSEN_DEVICE, &traffic), file(b""));
    let mut terminal = device.terminal(&format!(
        r#"read go; "$0" record {} --force"#,
        recording.path().display()
    ));
    terminal.press(FREEZE).press("\r");
    let last_report_count = || {
        let recorded = fs::read(&recording).unwrap();
        recorded
            .windows(6)
            .filter(|window| *window == hex("3812ff080000"))
            .count()
    };
    wait_until(|| last_report_count() == REPORTS / 2);
    terminal.press(THAW).shows("with every report so far saved");
}

#[test]
#[ignore = "needs umockdev"]
fn a_report_that_is_longer_than_a_packet_is_recorded_whole() {
    let nine_axes = "0501 0904 a101 1930 2938 1500 26ff00 7508 9509 8102 c0";
    let configuration = "090222000101008032 090400000103000000 092111010001221600 07058103080008";
    let traffic = Traffic::new()
        .report_descriptor(2, 0, nine_axes)
        .descriptor(2, "1209:0001")
        .control(2, "80 06 0002 0000 ff00", configuration)
        .reports(2, &["010203040506070809", "01020304050607082a"]);
    let recording = file(b"");
    let words = format!(
        "record {} --force --target 1.2 --for 2",
        recording.path().display()
    );
    with_device(&format!("{OTHER_DEVICE}{configuration}"), traffic, &words)
        .ends(0, "saved 2 reports");
    let recorded = fs::read(recording).unwrap();
    assert_eq!(
        timeline(
            "--device 1.2 --model hid --channel wheel",
            &recorded,
            "value"
        ),
        ["9", "42"]
    );
}
