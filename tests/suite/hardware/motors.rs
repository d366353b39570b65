//! A motor stops despite signals, frozen terminals and unplugs in the middle of a replay.
//!
//! The device takes its transfers only in order. So a later `send` succeeds only if everything
//! before it, the stop of the motor included, has reached the device.

use std::process::Command;
use std::time::Duration;
use std::{fs, thread};

use tempfile::NamedTempFile;

use super::device::{CLEAR, Device, FREEZE, SHINKANSEN_DEVICE, THAW, wait_until, with_device};
use crate::support::file;
use crate::support::terminal::Terminal;
use crate::traffic::{End, Traffic};

const RUMBLE: &str = "01000000ffffffff";
const AN_HOUR_OF_RUMBLE: &str = "time,rumble_left\n0,on\n3600,off\n";

/// A command that runs in a terminal, on a Shinkansen that expects a rumble and then its stop.
struct Rumbling {
    terminal: Terminal,
    /// Holds the command's process id, and umockdev's folder.
    facts: NamedTempFile,
    _device: Device,
}

impl Rumbling {
    fn start(words: &str) -> Self {
        let expected = Traffic::new().panel(2, RUMBLE).panel(2, CLEAR).panel(2, "000000010100ffff");
        let (device, facts) = (Device::new(SHINKANSEN_DEVICE, &expected), file(b""));
        let commands = format!(
            r#"sh -c 'echo $$ $UMOCKDEV_DIR >{}; exec "$0" {words}' "$0"
            echo "status $?"
            "$0" send speed=1 && echo "the motor has stopped""#,
            facts.path().display()
        );
        let mut terminal = device.terminal(&commands);
        terminal.shows("rumble_left on");
        Self { terminal, facts, _device: device }
    }

    fn fact(&self, index: usize) -> String {
        fs::read_to_string(&self.facts).unwrap().split_whitespace().nth(index).unwrap().to_owned()
    }

    fn signal(&self, name: &str) {
        let command = format!("kill -{name} {}", self.fact(0));
        assert!(Command::new("sh").args(["-c", &command]).status().unwrap().success());
    }

    /// Waits until the thread that drives the device has ended, and then kills the program. Whatever
    /// the device has got by then, it got behind the frozen terminal.
    fn kill_when_played_and_thaw(&mut self) {
        let is_player =
            |task: fs::DirEntry| fs::read(task.path().join("comm")).is_ok_and(|name| name == b"player\n");
        let tasks = format!("/proc/{}/task", self.fact(0));
        wait_until(|| !fs::read_dir(&tasks).is_ok_and(|tasks| tasks.flatten().any(is_player)));
        let _ = Command::new("sh").args(["-c", &format!("kill -KILL {}", self.fact(0))]).output();
        self.terminal.press(THAW);
    }
}

#[test]
#[ignore = "needs umockdev"]
fn every_ending_signal_stops_the_motor_and_names_the_moment_reached() {
    let show = file(AN_HOUR_OF_RUMBLE.as_bytes());
    for signal in ["INT", "TERM", "HUP", "QUIT"] {
        let mut replay = Rumbling::start(&format!("replay {} --model shinkansen", show.path().display()));
        replay.signal(signal);
        let resume = replay.terminal.shows("--from ").text_before(" resumes");
        assert!(resume.parse::<f64>().unwrap() < 600.0, "{signal}: {resume}");
        replay.terminal.shows("status 130").shows("the motor has stopped");
    }
}

#[test]
#[ignore = "needs umockdev"]
fn a_motor_stops_at_its_cue_behind_a_frozen_terminal() {
    let show = file(b"time,rumble_left\n0,on\n2,off\n");
    let replay = format!("replay {} --hold", show.path().display());
    for words in [&replay, "send rumble_left=on --for 2"] {
        let mut command = Rumbling::start(&format!("{words} --model shinkansen"));
        command.terminal.press(FREEZE);
        command.kill_when_played_and_thaw();
        command.terminal.shows("the motor has stopped");
    }
}

#[test]
#[ignore = "needs umockdev"]
fn a_signal_stops_the_motor_behind_a_frozen_terminal() {
    let mut send = Rumbling::start("send rumble_left=on --for 3600 --model shinkansen");
    send.terminal.press(FREEZE);
    // The status line is drawn ten times a second, so by then its write is blocked.
    thread::sleep(Duration::from_millis(500));
    send.signal("TERM");
    send.kill_when_played_and_thaw();
    send.terminal.shows("the motor has stopped");
}

#[test]
#[ignore = "needs umockdev"]
fn an_unplug_in_a_pause_is_noticed_and_names_the_moment_reached() {
    let show = file(AN_HOUR_OF_RUMBLE.as_bytes());
    let mut replay = Rumbling::start(&format!("replay {} --model shinkansen", show.path().display()));
    fs::remove_file(format!("{}/sys/bus/usb/devices/1-1", replay.fact(1))).unwrap();
    let resume = replay.terminal.shows("was unplugged at").shows("resume with --from ").text_before("\r");
    assert!(resume.parse::<f64>().unwrap() < 600.0, "{resume}");
    replay.terminal.shows("status 3");
}

#[test]
#[ignore = "needs umockdev"]
fn an_adapter_that_stalls_every_output_is_not_blamed_on_its_cable() {
    let stall = |traffic: Traffic, data| traffic.panel(2, data).ending(End::Stall);
    let expected = [RUMBLE, RUMBLE, CLEAR, CLEAR].into_iter().fold(Traffic::new(), stall);
    let run = with_device(SHINKANSEN_DEVICE, expected, "send rumble_left=on")
        .ends(3, "if it is an adapter, it probably has no lamps or motors");
    assert!(!run.err.contains("cable") && !run.err.contains("still running"), "{run:?}");
}

#[test]
#[ignore = "needs umockdev"]
fn a_background_job_is_not_stopped_by_its_own_status_line() {
    let device = Device::new(SHINKANSEN_DEVICE, &Traffic::new().panel(2, RUMBLE).panel(2, CLEAR));
    let commands =
        r#"set -m; stty tostop; "$0" send rumble_left=on --model shinkansen & wait $!; echo "status $?.""#;
    assert_eq!(device.terminal(commands).shows("status ").text_before("."), "0");
}
