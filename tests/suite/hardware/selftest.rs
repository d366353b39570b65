//! `selftest` goes through a controller's inputs and outputs, and sums up what works.

use std::path::Path;

use super::device::{
    CLEAR, Device, SHINKANSEN_DEVICE, TYPE2_DEVICE, described, described_pro, lamp_reports, pro,
};
use crate::support::model_file::ModelFile;
use crate::support::terminal::Terminal;
use crate::support::{Run, command, finish, no_config_folder, shell};
use crate::traffic::samples::SHINKANSEN;
use crate::traffic::{End, TYPE2_OUTPUT, Traffic};

const TYPE2: &str = "0ae4:0004";

/// Runs the test with these answers. Returns the run, and its summary as `label: result`.
fn answered(device: &str, expected: &Traffic, answers: &str) -> (Run, Vec<String>) {
    answered_with_config(device, expected, answers, &no_config_folder())
}

fn answered_with_config(
    device: &str,
    expected: &Traffic,
    answers: &str,
    config: &Path,
) -> (Run, Vec<String>) {
    let device = Device::new(device, expected);
    let mut selftest = shell(&device.script("selftest"));
    let run = finish(selftest.env("XDG_CONFIG_HOME", config), answers.as_bytes());
    let row = |line: &str| {
        line.trim()
            .split_once("  ")
            .map(|(label, result)| format!("{label}: {}", result.trim()))
    };
    let summary = run.out.lines().filter_map(row).collect();
    (run, summary)
}

fn from_row<'a>(summary: &'a [String], label: &str) -> &'a [String] {
    &summary[summary
        .iter()
        .position(|row| row.starts_with(label))
        .unwrap()..]
}

/// A Type 2's trial: the output, the stop of both motors, and then the full reset, all in both
/// orders.
fn type2_trial(traffic: Traffic, output: &str, is_function_first: bool) -> Traffic {
    let (stop, lamp_off) = if is_function_first {
        ("0100 0200 0001 0002", "0300 0003")
    } else {
        ("0001 0002 0100 0200", "0003 0300")
    };
    let pairs = format!("{output} {stop} {stop} {lamp_off}");
    pairs.split(' ').fold(traffic, |traffic, pair| {
        traffic.control(2, TYPE2_OUTPUT, pair)
    })
}

fn both_lamp_orders() -> Traffic {
    type2_trial(
        type2_trial(described(Traffic::new(), TYPE2), "0301", true),
        "0103",
        false,
    )
}

#[test]
#[ignore = "needs umockdev"]
fn it_ticks_off_what_it_sees_and_names_a_stuck_button() {
    let reports = [
        "1c12ff080100",
        "3812ff080900",
        "1c13ff080100",
        "1cffff080100",
        "1c36ff080100",
        "1c48ff080100",
    ];
    let device = Device::new(
        SHINKANSEN_DEVICE,
        &described(Traffic::new(), SHINKANSEN).reports(2, &reports),
    );
    let mut terminal = Terminal::run(&device.script("selftest"));
    terminal.shows("[x] B1").shows("[x] P3").press("q\r");
    // umockdev skips a descriptor that is asked for late, so this device never gives its product
    // string.
    terminal.shows("bcdDevice 0100, product unknown");
    terminal.shows("2 of 9 seen; not B2").shows("1 of 7 seen");
    assert_eq!(terminal.shows("stuck down").text_before("\r").trim(), "d");
    terminal
        .shows("power is 0x13, after N, before P2")
        .shows("not reached")
        .shows("FAILED: 1 button stuck down; 1 reading in no table");
}

#[test]
#[ignore = "needs umockdev"]
fn it_finds_a_type2s_byte_order_and_tries_the_motors_in_it() {
    let expected = type2_trial(
        type2_trial(both_lamp_orders(), "0101", false),
        "0102",
        false,
    );
    let (run, summary) = answered(TYPE2_DEVICE, &expected, "\nいいえ\nはい\ny\ny\n");
    run.ends(0, "\n  export DENSHARK_TYPE2_ORDER=status-first\n");
    assert_eq!(
        from_row(&summary, "door_lamp"),
        [
            "door_lamp function-first: does NOT work",
            "door_lamp status-first: works",
            "byte order: set DENSHARK_TYPE2_ORDER=status-first",
            "rumble_left: works",
            "rumble_right: works",
            "verdict: INCOMPLETE: nothing failed; 31 inputs not seen",
        ]
    );
}

#[test]
#[ignore = "needs umockdev"]
fn send_uses_the_order_that_it_has_saved() {
    let expected = type2_trial(type2_trial(both_lamp_orders(), "0101", true), "0201", true);
    let config = tempfile::tempdir().unwrap();
    let sent = || {
        let mut send = command("send door_lamp=on --model type2 --dry-run --format csv");
        finish(send.env("XDG_CONFIG_HOME", config.path()), &[])
            .ok()
            .columns("data")
            .remove(0)
    };
    answered_with_config(TYPE2_DEVICE, &expected, "\ny\nn\ny\ny\nn\n", config.path())
        .0
        .ok();
    assert_eq!(sent(), "0x0103");
    let (_, summary) =
        answered_with_config(TYPE2_DEVICE, &expected, "\ny\nn\ny\ny\ny\n", config.path());
    assert!(
        summary.contains(&"byte order: function-first, saved".to_owned()),
        "{summary:?}"
    );
    assert_eq!(sent(), "0x0301");
}

#[test]
#[ignore = "needs umockdev"]
fn it_says_which_order_it_went_on_with_and_which_steps_were_not_reached() {
    let (run, summary) = answered(
        TYPE2_DEVICE,
        &type2_trial(both_lamp_orders(), "0101", true),
        "\nn\nit flickers\nn\nq\n",
    );
    run.ok();
    assert_eq!(
        from_row(&summary, "door_lamp"),
        [
            "door_lamp function-first: does NOT work",
            "door_lamp status-first: does NOT work; 'it flickers'",
            "byte order: not found; the steps below use function-first",
            "rumble_left: not answered",
            "rumble_right: not reached",
            "ended early: by q, or by the end of the answers",
            "verdict: FAILED: 1 output not working; 31 inputs not seen; 2 outputs not tested",
        ]
    );
}

#[test]
#[ignore = "needs umockdev"]
fn a_refused_output_does_not_end_it_and_a_retry_is_listed() {
    let stalled = |traffic: Traffic, data| traffic.panel(2, data).ending(End::Stall);
    let (lamp, approach, gauge) = ("00008000ffffffff", "00000600ffffffff", "0000000effffffff");
    let mut expected = [lamp, lamp]
        .into_iter()
        .fold(described(Traffic::new(), SHINKANSEN), stalled)
        .panel(2, CLEAR);
    expected = stalled(expected, approach)
        .panel(2, approach)
        .panel(2, CLEAR);
    for shown in [gauge, gauge, "000000002301ffff", "00000000ffff2301"] {
        expected = expected.panel(2, shown).panel(2, CLEAR);
    }
    for motor in ["01000000ffffffff", "00010000ffffffff"] {
        expected = expected.panel(2, motor).panel(2, CLEAR).panel(2, CLEAR);
    }
    let (run, summary) = answered(
        SHINKANSEN_DEVICE,
        &expected,
        "\ny\nr\nyes it does\ny\nn\n\ny\ny\n",
    );
    run.ends(3, "refused an output twice (stall)");
    assert_eq!(
        from_row(&summary, "door_lamp"),
        [
            "door_lamp: refused (stall)",
            "limit_approach 6: works; 1 transfer had to be tried again",
            "speed_gauge 14: works; 'yes it does'",
            "speed 123: does NOT work",
            "atc_limit 123: skipped",
            "rumble_left: works",
            "rumble_right: works",
            "verdict: FAILED: 1 output not working; 1 output refused; 38 inputs not seen; 1 output not tested",
        ]
    );
}

#[test]
#[ignore = "needs umockdev"]
fn a_unit_on_which_everything_works_passes_without_its_pedal() {
    let model = ModelFile::new(
        "format = 1\nname = \"mine\"\nids = [\"33dd:0006\"]\n\
         [[input]]\nendpoint = 0x81\nlength = 1\n[[input.channel]]\nname = \"button_horn\"\nrole = \"button\"\noffset = 0\nmask = 1\n\
         [[input.channel]]\nname = \"pedal\"\nrole = \"pedal\"\noffset = 0\nmask = 2\n\
         [[output]]\nendpoint = 0x02\nlength = 1\n[[output.channel]]\nname = \"lamp\"\nrole = \"lamp\"\noffset = 0\nmask = 1\n",
    );
    let expected = lamp_reports(described_pro().reports(2, &["01", "00"]), &["01", "00"]);
    let device = Device::new(&pro(), &expected);
    let mut terminal =
        Terminal::run(&device.script(&format!("selftest --model {}", model.path.display())));
    terminal
        .shows("[x] horn")
        .press("\r")
        .shows("sends reports of 1 byte on endpoint 0x02");
    terminal
        .shows("Is lamp lit?")
        .press("y\r")
        .shows("not pedal")
        .shows("PASSED: everything works");
}

#[test]
#[ignore = "needs umockdev"]
fn it_lights_the_mascon_pros_lamps() {
    let off = "0000000000000000";
    let expected = lamp_reports(
        described_pro(),
        &["0000000100000000", off, "0000000001000000", off],
    );
    let (run, summary) = answered(&pro(), &expected, "\ny\ny\n");
    run.ok();
    assert_eq!(
        from_row(&summary, "door_lamp")[..2],
        ["door_lamp: works", "eb_lamp: works"]
    );
}
