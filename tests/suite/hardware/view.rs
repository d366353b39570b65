//! The browser shows an attached controller, and replays to it.

use super::device::{
    CLEAR, Device, SHINKANSEN_DEVICE, described, described_pro, lamp_reports, pro, restored,
};
use crate::support::terminal::Terminal;
use crate::traffic::samples::SHINKANSEN;
use crate::traffic::{End, Traffic};

#[test]
#[ignore = "needs umockdev"]
fn the_browser_replays_a_marked_range() {
    let device = Device::new(SHINKANSEN_DEVICE, &restored().panel(2, "0100840224003000").panel(2, CLEAR));
    let mut terminal = Terminal::run(&device.script("view shinkansen-usbpcap.pcapng"));
    terminal.shows("INPUTS").press("g1.9\rmg2.1\rr").shows("outputs;").press("q");
}

#[test]
#[ignore = "needs umockdev"]
fn the_browser_shows_an_attached_controller() {
    let device =
        Device::new(SHINKANSEN_DEVICE, &described(Traffic::new(), SHINKANSEN).report(2, "fb12ff080000"));
    let script = format!(r#"{}; echo "status $?""#, device.script("view --attached"));
    Terminal::run(&script).shows("emergency").press("q").shows("status 0");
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
