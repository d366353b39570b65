//! A motor stops despite signals, frozen terminals and unplugs in the middle of a replay.
//!
//! The device takes its transfers only in order. So a later `send` succeeds only if everything
//! before it, the stop of the motor included, has reached the device.

use std::fs;
use std::path::PathBuf;

use super::device::{CLEAR, Device, FREEZE, SHINKANSEN_DEVICE, THAW, with_device};
use crate::support::file;
use crate::support::process::{signal, wait_until};
use crate::support::terminal::Terminal;
use crate::traffic::{End, Traffic};

const RUMBLE: &str = "01000000ffffffff";
const CTRL_C: &str = "\x03";
const CTRL_Z: &str = "\x1a";
const AN_HOUR_OF_RUMBLE: &str = "time,rumble_left\n0,on\n3600,off\n";

/// A command that runs in a terminal, on a Shinkansen that expects a rumble and then its stop.
struct Rumbling {
    terminal: Terminal,
    process_id: u32,
    /// The folder in which umockdev keeps its own `/sys`.
    testbed: PathBuf,
    _device: Device,
}

impl Rumbling {
    /// Starts the command, and waits until it shows that the motor is running.
    fn start(words: &str) -> Self {
        let mut rumbling = Self::ready(words);
        rumbling.terminal.press("\r").shows("rumble_left on");
        rumbling
    }

    /// Starts the command on a terminal that is frozen already, so that no cue can come before the
    /// freeze.
    fn start_frozen(words: &str) -> Self {
        let mut rumbling = Self::ready(words);
        rumbling.terminal.press(FREEZE).press("\r");
        rumbling.wait_until_a_write_is_blocked();
        rumbling
    }

    /// Prepares the command, which starts when Enter is pressed.
    fn ready(words: &str) -> Self {
        let expected = Traffic::new()
            .panel(2, RUMBLE)
            .panel(2, CLEAR)
            .panel(2, "000000010100ffff");
        let (device, facts) = (Device::new(SHINKANSEN_DEVICE, &expected), file(b""));
        let commands = format!(
            r#"sh -c 'echo $$ $UMOCKDEV_DIR >{}; echo ready; read go; exec "$0" {words}' "$0"
            echo "status $?"
            "$0" send speed=1 && echo "the motor has stopped""#,
            facts.path().display()
        );
        let mut terminal = device.terminal(&commands);
        terminal.shows("ready\r\n");
        let facts = fs::read_to_string(facts).unwrap();
        let (process_id, testbed) = facts.trim_end().split_once(' ').unwrap();
        Self {
            terminal,
            process_id: process_id.parse().unwrap(),
            testbed: testbed.into(),
            _device: device,
        }
    }

    /// Whether one of the command's threads has a file in `/proc` whose text passes the test.
    fn has_thread(&self, file: &str, test: impl Fn(&str) -> bool) -> bool {
        let mut threads = fs::read_dir(format!("/proc/{}/task", self.process_id))
            .unwrap()
            .flatten();
        threads.any(|thread| {
            fs::read_to_string(thread.path().join(file)).is_ok_and(|text| test(&text))
        })
    }

    /// For a thread that is blocked, Linux lists the system call's number and then its arguments.
    /// The number depends on the processor, so this goes by the first argument, which is standard
    /// error.
    fn wait_until_a_write_is_blocked(&self) {
        wait_until(|| self.has_thread("syscall", |call| call.split(' ').nth(1) == Some("0x2")));
    }

    /// Waits until the thread that drives the device has ended, and then kills the program.
    /// Whatever the device has got by then, it got behind the frozen terminal.
    fn kill_when_played_and_thaw(&mut self) {
        wait_until(|| !self.has_thread("comm", |name| name == "player\n"));
        signal("KILL", self.process_id);
        self.terminal.press(THAW);
    }
}

#[test]
#[ignore = "needs umockdev"]
fn every_ending_signal_stops_the_motor_and_names_the_moment_reached() {
    let show = file(AN_HOUR_OF_RUMBLE.as_bytes());
    for name in ["INT", "TERM", "HUP", "QUIT"] {
        let mut replay = Rumbling::start(&format!(
            "replay {} --model shinkansen",
            show.path().display()
        ));
        signal(name, replay.process_id);
        let resume = replay.terminal.shows("--from ").text_before(" resumes");
        assert!(resume.parse::<f64>().unwrap() < 600.0, "{name}: {resume}");
        replay
            .terminal
            .shows("status 130")
            .shows("the motor has stopped");
    }
}

#[test]
#[ignore = "needs umockdev"]
fn so_does_every_rarer_signal_that_would_end_the_program() {
    for name in
        "USR1 USR2 ALRM VTALRM PROF XCPU XFSZ ABRT TRAP SYS IO PWR 16 RTMIN RTMAX".split(' ')
    {
        let mut send = Rumbling::start("send rumble_left=on --for 3600 --model shinkansen");
        signal(name, send.process_id);
        send.terminal
            .shows("status 130")
            .shows("the motor has stopped");
    }
}

#[test]
#[ignore = "needs umockdev"]
fn ctrl_z_stops_the_motor_and_fg_starts_it_again() {
    let panels = [
        RUMBLE,
        CLEAR,
        "000000010100ffff",
        RUMBLE,
        CLEAR,
        "000000010200ffff",
    ];
    let expected = panels
        .into_iter()
        .fold(Traffic::new(), |traffic, panel| traffic.panel(2, panel));
    let device = Device::new(SHINKANSEN_DEVICE, &expected);
    let mut terminal = device.terminal(
        r#"set -m; "$0" send rumble_left=on --for 3600 --model shinkansen
        "$0" send speed=1 && echo "it is paused"
        trap : INT; fg
        "$0" send speed=2 && echo "it has ended""#,
    );
    terminal
        .shows("rumble_left on")
        .press(CTRL_Z)
        .shows("it is paused");
    terminal
        .shows("rumble_left on")
        .press(CTRL_C)
        .shows("it has ended");
}

#[test]
#[ignore = "needs umockdev"]
fn a_motor_stops_at_its_cue_behind_a_frozen_terminal() {
    let show = file(b"time,rumble_left\n0,on\n2,off\n");
    let replay = format!("replay {} --hold", show.path().display());
    for words in [&replay, "send rumble_left=on --for 2"] {
        let mut command = Rumbling::start_frozen(&format!("{words} --model shinkansen"));
        command.kill_when_played_and_thaw();
        command.terminal.shows("the motor has stopped");
    }
}

#[test]
#[ignore = "needs umockdev"]
fn a_signal_stops_the_motor_behind_a_frozen_terminal() {
    let mut send = Rumbling::start("send rumble_left=on --for 3600 --model shinkansen");
    send.terminal.press(FREEZE);
    send.wait_until_a_write_is_blocked();
    signal("TERM", send.process_id);
    send.kill_when_played_and_thaw();
    send.terminal.shows("the motor has stopped");
}

#[test]
#[ignore = "needs umockdev"]
fn an_unplug_in_a_pause_is_noticed_and_names_the_moment_reached() {
    let show = file(AN_HOUR_OF_RUMBLE.as_bytes());
    let mut replay = Rumbling::start(&format!(
        "replay {} --model shinkansen",
        show.path().display()
    ));
    fs::remove_file(replay.testbed.join("sys/bus/usb/devices/1-1")).unwrap();
    let resume = replay
        .terminal
        .shows("was unplugged at")
        .shows("resume with --from ")
        .text_before("\r");
    assert!(resume.parse::<f64>().unwrap() < 600.0, "{resume}");
    replay.terminal.shows("status 3");
}

#[test]
#[ignore = "needs umockdev"]
fn an_adapter_that_stalls_every_output_is_not_blamed_on_its_cable() {
    let stall = |traffic: Traffic, data| traffic.panel(2, data).ending(End::Stall);
    let expected = [RUMBLE, RUMBLE, CLEAR, CLEAR]
        .into_iter()
        .fold(Traffic::new(), stall);
    let run = with_device(SHINKANSEN_DEVICE, expected, "send rumble_left=on")
        .ends(3, "if it is an adapter, it probably has no lamps or motors");
    assert!(
        !run.err.contains("cable") && !run.err.contains("still running"),
        "{run:?}"
    );
}

#[test]
#[ignore = "needs umockdev"]
fn a_background_job_is_not_stopped_by_its_own_status_line() {
    let device = Device::new(
        SHINKANSEN_DEVICE,
        &Traffic::new().panel(2, RUMBLE).panel(2, CLEAR),
    );
    let commands = r#"set -m; stty tostop; "$0" send rumble_left=on --model shinkansen & wait $!; echo "status $?.""#;
    assert_eq!(
        device.terminal(commands).shows("status ").text_before("."),
        "0"
    );
}
