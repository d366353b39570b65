//! `replay` sends a capture's outputs at their times, and then resets the controller.

use super::{CLEAR, listed};
use crate::support::{drive, run, run_on, sample, timeline};
use crate::traffic::samples::{SHINKANSEN, departure};
use crate::traffic::{Action, End, Traffic, hex};

#[test]
fn each_output_is_sent_once_at_its_offset_and_then_the_reset() {
    assert_eq!(
        listed("", &drive().pcapng(), "time setup data"),
        [
            "0.000000 0x4009010300000800 0x000000000000ffff",
            "0.450000 0x4009010300000800 0x0000800000003000",
            "1.450000 0x4009010300000800 0x0000800112003000",
            "1.960000 0x4009010300000800 0x0100840224003000",
            "2.450000 0x4009010300000800 0x0000800336007000",
            "2.460000 0x4009010300000800 0x0000800336007000",
            "2.460000 0x4009010300000800 0x00000000ffffffff",
        ]
    );
}

#[test]
fn from_restores_the_state_and_to_holds_it_until_then() {
    let rows = listed(
        "--from 1.75 --to 2.25 --speed 2",
        &drive().pcapng(),
        "time data",
    );
    assert_eq!(
        rows,
        [
            "0.000000 0x0000800112003000",
            "0.130000 0x0100840224003000",
            "0.250000 0x00000000ffffffff"
        ]
    );
    assert_eq!(
        listed("--from 2.01 --to 2.01 --hold", &drive().pcapng(), "data"),
        ["0x0100840224003000", "0x0000840224003000"]
    );
}

#[test]
fn a_type2_is_restored_in_its_recordings_order_and_reset_in_both() {
    let tail = |name| listed("--from 1.42", &sample(name), "data");
    assert_eq!(
        tail("type2-function-first.pcapng").join(" "),
        "0x0300 0x0101 0x0100 0x0201 0x0200 0x0100 0x0200 0x0001 0x0002 0x0300 0x0003"
    );
    assert!(
        tail("type2-sweep.pcapng")
            .join(" ")
            .ends_with("0x0001 0x0002 0x0100 0x0200 0x0003 0x0300")
    );
}

#[test]
fn loop_does_not_take_the_file_for_its_count() {
    assert_eq!(
        listed("--loop 3", &drive().pcapng(), "data").len(),
        3 * 6 + 1
    );
    run_on("replay --dry-run --loop", &drive().pcapng()).ends(0, "an endless loop is listed once");
}

#[test]
fn only_the_models_own_request_is_sent() {
    let traffic = drive()
        .control(3, "40 a0 00e6 0000 0100", "01")
        .control(3, "40 09 0103 0000 0400", "01010101")
        .control(3, "00 09 0000 0000 0000", "");
    let run =
        run_on("replay --dry-run --format csv", &traffic.pcapng()).ends(0, "skipped 2 transfers");
    assert_eq!(run.columns("setup"), ["0x4009010300000800"; 7]);
}

#[test]
fn a_replug_is_one_performance_but_two_at_once_are_not() {
    let replugged = drive()
        .report(3, "")
        .ending(End::Gone)
        .at(5000)
        .plug(4, SHINKANSEN)
        .panel(4, "0000000000000000");
    assert_eq!(listed("", &replugged.pcapng(), "time")[6], "5.000000");

    let both = departure(
        Traffic::new()
            .configure(3, SHINKANSEN)
            .configure(4, SHINKANSEN)
            .panel(4, "0000000000000000"),
        3,
    )
    .pcapng();
    run_on("replay --dry-run", &both).ends(
        2,
        "the shinkansen at 1.3 and the shinkansen at 1.4; choose with --device",
    );
    assert_eq!(
        listed("--device 1.4", &both, "data"),
        ["0x0000000000000000", CLEAR]
    );
}

#[test]
fn bad_input_is_refused_before_any_device_is_looked_for() {
    run("replay ryojohen-sweep.pcapng").ends(2, "the ryojohen takes none");
    run("replay type2.usbhid-dump.txt").ends(2, "has no outputs to replay");
    run("replay shinkansen-drive.pcapng --from 5:00").ends(2, "before --from");
    run("replay shinkansen-drive.pcapng --speed 0").ends(2, "expected a factor");
    run_on("replay", &[drive().pcapng(), vec![0xff; 64]].concat()).ends(2, "is damaged");
    run("send speed=1000").ends(2, "speed cannot be '1000'; it takes 0–999 or blank");
    run("send brake=B1").ends(2, "'brake' is not an output");
    run("send speed=1 speed=2").ends(2, "two different values");
}

#[test]
fn time_that_jumps_back_is_no_burst() {
    let traffic = drive()
        .at(100)
        .panel(3, "0000000000000000")
        .at(600)
        .panel(3, "0000000000000000");
    let run = run_on("replay --dry-run --hold --format csv", &traffic.pcapng())
        .ends(0, "the time jumps back by 2.41 s at frame 35");
    assert_eq!(
        run.columns("time")[5..],
        ["2.460000", "2.460000", "2.960000"]
    );
}

#[test]
fn the_mascon_pro_gets_its_lamp_reports_on_its_endpoint_and_nothing_else() {
    let write = |endpoint, data| Action::Interrupt {
        endpoint,
        data: hex(data),
    };
    let capture = Traffic::new()
        .configure(2, "33dd:0006")
        .act(2, write(0x02, "00 00 00 7f 00 00 00"))
        .act(2, write(0x03, "00 00 00 01 01 00 00 00"))
        .act(2, write(0x02, "00 00 00 01 01 00 00 00 00"))
        .act(2, write(0x02, "00 00 00 01 01 00 00 00"));
    let listing =
        run_on("replay --dry-run --format csv", &capture.pcapng()).ends(0, "skipped 2 transfers");
    assert_eq!(
        listing.out,
        "time,setup,data,endpoint\n0.000000,,0x0000007f00000000,0x02\n0.030000,,0x0000000101000000,0x02\n\
         0.030000,,0x0000000000000000,0x02\n"
    );
    assert_eq!(
        timeline(
            "--device 0.1 --model zuiki-pro",
            listing.out.as_bytes(),
            "channel value"
        ),
        [
            "door_lamp on",
            "eb_lamp off",
            "eb_lamp on",
            "door_lamp off",
            "eb_lamp off"
        ]
    );
}
