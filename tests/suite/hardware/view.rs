//! The browser shows an attached controller, and replays to it.

use std::fs;

use super::device::{
    CLEAR, Device, SHINKANSEN_DEVICE, described, described_pro, lamp_reports, pro, restored,
};
use crate::support::file;
use crate::support::process::signal;
use crate::support::terminal::Terminal;
use crate::traffic::samples::SHINKANSEN;
use crate::traffic::{End, Traffic};

#[test]
#[ignore = "needs umockdev"]
fn the_browser_replays_a_marked_range() {
    let device = Device::new(
        SHINKANSEN_DEVICE,
        &restored().panel(2, "0100840224003000").panel(2, CLEAR),
    );
    let mut terminal = Terminal::run(&device.script("view shinkansen-usbpcap.pcapng"));
    terminal
        .shows("INPUTS")
        .press("g1.9\rmg2.1\rr")
        .shows("outputs;")
        .press("q");
}

#[test]
#[ignore = "needs umockdev"]
fn the_browser_shows_an_attached_controller() {
    let device = Device::new(
        SHINKANSEN_DEVICE,
        &described(Traffic::new(), SHINKANSEN).report(2, "fb12ff080000"),
    );
    let script = format!(r#"{}; echo "status $?""#, device.script("view --attached"));
    Terminal::run(&script)
        .shows("emergency")
        .press("q")
        .shows("status 0");
}

#[test]
#[ignore = "needs umockdev"]
fn the_browser_follows_a_controller_that_is_plugged_in_again() {
    let first = described(Traffic::new(), SHINKANSEN)
        .report(2, "1c12ff080000")
        .report(2, "")
        .ending(End::Gone);
    let device = Device::new(
        SHINKANSEN_DEVICE,
        &described(first, SHINKANSEN).report(2, "fb12ff080000"),
    );
    let script = format!(r#"{}; echo "status $?""#, device.script("view --attached"));
    Terminal::run(&script)
        .shows("emergency")
        .press("q")
        .shows("status 0");
}

#[test]
#[ignore = "needs umockdev"]
fn the_browser_lights_the_mascon_pros_lamps() {
    let off = "0000000000000000";
    let expected = lamp_reports(
        described_pro(),
        &["0000000100000000", "0000000001000000", off, off],
    );
    let device = Device::new(&pro(), &expected);
    Terminal::run(&device.script("view --attached"))
        .shows("OUTPUTS")
        .press("r")
        .shows("outputs;")
        .press("q");
}

/// The device takes the rumble, and then stalls both attempts at the reset.
fn refusing_the_reset(traffic: Traffic) -> Device {
    let stalled = |traffic: Traffic| traffic.panel(2, CLEAR).ending(End::Stall);
    Device::new(
        SHINKANSEN_DEVICE,
        &stalled(stalled(traffic.panel(2, "01000000ffffffff"))),
    )
}

#[test]
#[ignore = "needs umockdev"]
fn every_way_out_of_a_replay_reports_a_failed_reset() {
    let show = file(b"time,model,rumble_left\n0,shinkansen,on\n3600,shinkansen,off\n");
    for way_out in ["q", "\x03", "stop first", "TERM", "USR1"] {
        let (device, process_id) = (refusing_the_reset(Traffic::new()), file(b""));
        let (show, saved) = (show.path().display(), process_id.path().display());
        let mut terminal = device.terminal(&format!(
            r#"sh -c 'echo $$ >{saved}; exec "$0" view {show}' "$0"; echo "status $?""#
        ));
        // The cursor is at the end of the range, where the motor is off, until it follows the
        // replay.
        terminal
            .shows("OUTPUTS")
            .press("0m$")
            .shows("3600.0")
            .press("r")
            .shows("≋");
        match way_out {
            "TERM" | "USR1" => signal(
                way_out,
                fs::read_to_string(&process_id)
                    .unwrap()
                    .trim()
                    .parse()
                    .unwrap(),
            ),
            "stop first" => _ = terminal.press("r").shows("(stall)").press("q"),
            key => _ = terminal.press(key),
        }
        terminal
            .shows("error:")
            .shows("unplug the controller if a motor is still running")
            .shows("status 3");
    }
}

#[test]
#[ignore = "needs umockdev"]
fn so_does_quitting_an_attached_controllers_show() {
    let show = file(b"time,rumble_left\n0,on\n3600,off\n");
    let device = refusing_the_reset(described(Traffic::new(), SHINKANSEN));
    let view = device.script(&format!("view --attached {}", show.path().display()));
    let mut terminal = Terminal::run(&format!(r#"{view}; echo "status $?""#));
    terminal.shows("OUTPUTS").press("r").shows("≋").press("q");
    terminal
        .shows("unplug the controller if a motor is still running")
        .shows("status 3");
}
