//! `record` and `view --attached`.

use super::*;

#[test]
#[ignore = "needs umockdev"]
fn a_recording_has_a_hid_devices_report_descriptor_or_its_refusal() {
    for (traffic, expected) in
        [(described_pro(), "0x05010904a101c0 ok"), (described_pro().ending(End::Stall), "stall")]
    {
        let recording = file(b"");
        let traffic = traffic.report(2, "00000f8080808000").report(2, "").ending(End::Gone);
        with_device(&pro(), traffic, &format!("record {} --force", recording.path().display()))
            .ends(3, "was unplugged");
        let recorded = fs::read(recording).unwrap();
        let transfers = run_on("transfers --format csv", &recorded).ok().columns("setup data status");
        assert_eq!(transfers[2].replace("  ", " "), format!("0x8106002200000010 {expected}"));
        assert_eq!(timeline("--channel handle", &recorded, "value"), ["N"]);
    }
}

#[test]
#[ignore = "needs umockdev"]
fn no_report_is_lost_behind_a_frozen_terminal() {
    // Their records fill a pipe several times over.
    const REPORTS: usize = 1500;
    let reports = ["1c12ff080000", "3812ff080000"].repeat(REPORTS / 2);
    let traffic = described(Traffic::new(), SHINKANSEN).reports(2, &reports).report(2, "").ending(End::Gone);
    let (device, recording) = (Device::new(SHINKANSEN_DEVICE, &traffic), file(b""));
    let mut terminal =
        device.terminal(&format!(r#"read go; "$0" record {} --force"#, recording.path().display()));
    terminal.press(FREEZE).press("\r");
    let last_report_count = || {
        let recorded = fs::read(&recording).unwrap();
        recorded.windows(6).filter(|window| *window == hex("3812ff080000")).count()
    };
    wait_until(|| last_report_count() == REPORTS / 2);
    terminal.press(THAW).shows("with every report so far saved");
}

#[test]
#[ignore = "needs umockdev"]
fn the_browser_follows_a_controller_that_is_plugged_in_again() {
    let first =
        described(Traffic::new(), SHINKANSEN).report(2, "1c12ff080000").report(2, "").ending(End::Gone);
    let device = Device::new(SHINKANSEN_DEVICE, &described(first, SHINKANSEN).report(2, "fb12ff080000"));
    let script = format!(r#"{}; echo "status $?""#, device.script("view --attached"));
    Terminal::run(&script).shows("emergency").press("q").shows("status 0");
}

#[test]
#[ignore = "needs umockdev"]
fn the_browser_lights_the_mascon_pros_lamps() {
    let off = "0000000000000000";
    let expected = lamp_reports(described_pro(), &["0000000100000000", "0000000001000000", off, off]);
    let device = Device::new(&pro(), &expected);
    Terminal::run(&device.script("view --attached")).shows("OUTPUTS").press("r").shows("outputs;").press("q");
}
