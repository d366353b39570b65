//! `replay` sends a device exactly the outputs that it expects, and reports the device's faults.

use super::device::{
    CLEAR, SHINKANSEN_DEVICE, TYPE2_DEVICE, lamp_reports, pro, restored, with_device,
};
use crate::support::file;
use crate::traffic::{End, TYPE2_OUTPUT, Traffic};

const REPLAY: &str = "replay shinkansen-usbpcap.pcapng --from 1.9 --to 2.1";

#[test]
#[ignore = "needs umockdev"]
fn a_replay_sends_the_outputs_and_the_reset() {
    let run = with_device(
        SHINKANSEN_DEVICE,
        restored().panel(2, "0100840224003000").panel(2, CLEAR),
        REPLAY,
    )
    .ok();
    assert!(
        run.out.starts_with("Sent 2 outputs; timing error: median"),
        "{run:?}"
    );
}

#[test]
#[ignore = "needs umockdev"]
fn a_stall_is_retried_once() {
    let stalled = || {
        restored()
            .panel(2, "0100840224003000")
            .ending(End::Stall)
            .panel(2, "0100840224003000")
    };
    with_device(SHINKANSEN_DEVICE, stalled().panel(2, CLEAR), REPLAY)
        .ends(0, "1 transfer had to be tried again");
    let run = with_device(
        SHINKANSEN_DEVICE,
        stalled().ending(End::Stall).panel(2, CLEAR),
        REPLAY,
    )
    .ends(3, "refused an output twice (stall)");
    assert!(!run.err.contains("reset failed"));
}

#[test]
#[ignore = "needs umockdev"]
fn a_silent_device_times_out() {
    with_device(SHINKANSEN_DEVICE, restored(), REPLAY).ends(3, "an output timed out twice");
}

#[test]
#[ignore = "needs umockdev"]
fn another_model_is_refused_unless_translated() {
    with_device(TYPE2_DEVICE, Traffic::new(), REPLAY).ends(
        3,
        "for the shinkansen, but the controller at 1.2 is a type2",
    );
    let pairs = [
        "0001", "0002", "0103", "0100", "0101", "0001", "0002", "0100", "0200", "0003", "0300",
    ];
    let expected = pairs.iter().fold(Traffic::new(), |traffic, pair| {
        traffic.control(2, TYPE2_OUTPUT, pair)
    });
    with_device(TYPE2_DEVICE, expected, &format!("{REPLAY} --translate"))
        .ends(
            0,
            "a real Type 2 probably needs --type2-order function-first",
        )
        .ends(0, "the left motor");
}

#[test]
#[ignore = "needs umockdev"]
fn the_mascon_pro_receives_its_lamp_reports() {
    let (door, both, off) = ("0000000100000000", "0000000101000000", "0000000000000000");
    with_device(
        &pro(),
        lamp_reports(Traffic::new(), &[door]),
        "send door_lamp=on",
    )
    .ok();
    let show = file(b"time,door_lamp,eb_lamp\n0,on,\n0.1,,on\n");
    let replay = format!("replay {}", show.path().display());
    with_device(
        &pro(),
        lamp_reports(Traffic::new(), &[door, both, off]),
        &replay,
    )
    .ok();

    let stalled_once = lamp_reports(
        lamp_reports(Traffic::new(), &[door]).ending(End::Stall),
        &[door, both, off],
    );
    with_device(&pro(), stalled_once, &replay).ends(0, "1 transfer had to be tried again");
    with_device(&pro(), lamp_reports(Traffic::new(), &[door, both]), &replay)
        .ends(3, "a lamp may still be lit");
}

#[test]
#[ignore = "needs umockdev"]
fn no_rumble_sends_a_recording_in_the_stated_order() {
    let recording = file(
        &Traffic::new()
            .configure(3, "0ae4:0004")
            .control(3, TYPE2_OUTPUT, "0103")
            .pcapng(),
    );
    let pairs = ["0301", "0100", "0200", "0001", "0002"];
    let expected = pairs.iter().fold(Traffic::new(), |traffic, pair| {
        traffic.control(2, TYPE2_OUTPUT, pair)
    });
    let words = format!(
        "replay {} --no-rumble --hold --type2-order function-first",
        recording.path().display()
    );
    with_device(TYPE2_DEVICE, expected, &words).ends(0, "which --no-rumble sends function-first");
}

#[test]
#[ignore = "needs umockdev"]
fn the_mascon_pro_gets_eight_bytes_where_the_capture_has_seven() {
    let capture = file(
        &lamp_reports(
            Traffic::new().configure(2, "33dd:0006"),
            &["000000ff000000"],
        )
        .pcapng(),
    );
    let expected = lamp_reports(Traffic::new(), &["000000ff00000000", "0000000000000000"]);
    with_device(
        &pro(),
        expected,
        &format!("replay {}", capture.path().display()),
    )
    .ok();
}
