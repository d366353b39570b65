//! The real rusb path. umockdev plays a capture back to libusb as a device, and any transfer that
//! differs from the capture times out.

mod motors;
mod recording;
mod selftest;
mod windows;

use std::process::Command;
use std::time::{Duration, Instant};
use std::{fs, thread};

use tempfile::NamedTempFile;

use crate::model_files::ModelFile;
use crate::support::{PATIENCE, PROGRAM, Run, file, finish, run, run_on, timeline};
use crate::terminal::Terminal;
use crate::traffic::container::Container;
use crate::traffic::samples::SHINKANSEN;
use crate::traffic::{Action, End, Format, TYPE2_OUTPUT, Traffic, hex};
use crate::wireshark::tshark;

const CONFIGURATION: &str = "09021900010100A0FA09040000010300000007058103080014";
const SHINKANSEN_DEVICE: &str = "12011001FF050008E40A0500020101020301";
const TYPE2_DEVICE: &str = "12011001FF040008E40A0400020101020301";
const OTHER_DEVICE: &str = "12011001FF00000809120100000101020301";
/// A HID interface with a report descriptor, and the endpoints 0x81 and 0x02.
const PRO_CONFIGURATION: &str =
    "090229000101008032 090400000203000000 092111010001220700 07058103080008 07050203080008";
const JOYSTICK: &str = "05 01 09 04 a1 01 c0";
/// Ctrl-S blocks every write to a terminal, until Ctrl-Q.
const FREEZE: &str = "\x13";
const THAW: &str = "\x11";
const REPLAY: &str = "replay shinkansen-usbpcap.pcapng --from 1.9 --to 2.1";
const CLEAR: &str = "00000000ffffffff";

/// A device at 1.2 that expects exactly some traffic.
struct Device {
    description: NamedTempFile,
    expected: NamedTempFile,
}

impl Device {
    /// A device descriptor alone gets a controller's configuration.
    fn new(device: &str, expected: &Traffic) -> Self {
        Self::playing(device, &expected.write(Format::Usbmon, Container::PCAP))
    }

    fn playing(device: &str, capture: &[u8]) -> Self {
        let descriptors =
            if device.len() > 36 { device.to_owned() } else { format!("{device}{CONFIGURATION}") };
        let descriptors = descriptors.replace(' ', "").to_uppercase();
        let description = format!(
            "P: /devices/usb1/1-1\nN: bus/usb/001/002={descriptors}\nE: DEVNAME=/dev/bus/usb/001/002\n\
         E: DEVTYPE=usb_device\nE: SUBSYSTEM=usb\nE: BUSNUM=001\nE: DEVNUM=002\nA: busnum=1\\n\nA: devnum=2\\n\n\
         A: speed=1.5\\n\nA: bConfigurationValue=1\\n\nH: descriptors={descriptors}\n"
        );
        Self { description: file(description.as_bytes()), expected: file(capture) }
    }

    /// A shell command that runs the program, which is `$0`, with the device attached.
    fn script(&self, words: &str) -> String {
        let [description, expected] = [&self.description, &self.expected].map(|file| file.path().display());
        format!(r#"umockdev-run -d {description} -p /sys/devices/usb1/1-1={expected} -- "$0" {words}"#)
    }

    /// Like [`Self::script`], for shell commands that share the one device.
    fn shell(&self, commands: &str) -> String {
        let quoted = commands.replace('\'', r"'\''");
        self.script("").replace(r#""$0""#, &format!(r#"sh -c '{quoted}' "$0""#))
    }

    /// Runs shell commands in a terminal that may be frozen. umockdev's own messages are dropped,
    /// because writing them there would freeze the device too.
    fn terminal(&self, commands: &str) -> Terminal {
        Terminal::run(&(self.shell(&format!("exec 2>&1; {commands}")) + "2>/dev/null"))
    }
}

fn with_device(device: &str, expected: Traffic, words: &str) -> Run {
    let device = Device::new(device, &expected);
    finish(Command::new("sh").current_dir("captures").args(["-c", &device.script(words), PROGRAM]), &[])
}

/// What a recording starts by reading.
fn described(traffic: Traffic, ids: &str) -> Traffic {
    traffic.descriptor(2, ids).control(2, "80 06 0002 0000 ff00", CONFIGURATION)
}

fn pro() -> String {
    format!("1201000200000040DD330600000101020301{PRO_CONFIGURATION}")
}

fn described_pro() -> Traffic {
    Traffic::new().descriptor(2, "33dd:0006").control(2, "80 06 0002 0000 ff00", PRO_CONFIGURATION).control(
        2,
        "81 06 0022 0000 0010",
        JOYSTICK,
    )
}

fn lamp_reports(traffic: Traffic, reports: &[&str]) -> Traffic {
    reports
        .iter()
        .fold(traffic, |traffic, data| traffic.act(2, Action::Interrupt { endpoint: 0x02, data: hex(data) }))
}

#[track_caller]
fn wait_until(is_done: impl Fn() -> bool) {
    let started = Instant::now();
    while !is_done() {
        assert!(started.elapsed() < 2 * PATIENCE, "it never happened");
        thread::sleep(Duration::from_millis(100));
    }
}

fn restored() -> Traffic {
    Traffic::new().panel(2, "0000800112003000")
}

#[test]
#[ignore = "needs umockdev"]
fn a_replay_sends_the_outputs_and_the_reset() {
    let run =
        with_device(SHINKANSEN_DEVICE, restored().panel(2, "0100840224003000").panel(2, CLEAR), REPLAY).ok();
    assert!(run.out.starts_with("Sent 2 outputs; timing error: median"), "{run:?}");
}

#[test]
#[ignore = "needs umockdev"]
fn a_stall_is_retried_once() {
    let stalled = || restored().panel(2, "0100840224003000").ending(End::Stall).panel(2, "0100840224003000");
    with_device(SHINKANSEN_DEVICE, stalled().panel(2, CLEAR), REPLAY)
        .ends(0, "1 transfer had to be tried again");
    let run = with_device(SHINKANSEN_DEVICE, stalled().ending(End::Stall).panel(2, CLEAR), REPLAY)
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
    with_device(TYPE2_DEVICE, Traffic::new(), REPLAY)
        .ends(3, "for the shinkansen, but the controller at 1.2 is a type2");
    let pairs = ["0001", "0002", "0103", "0101", "0001", "0002", "0100", "0200", "0003", "0300"];
    let expected = pairs.iter().fold(Traffic::new(), |traffic, pair| traffic.control(2, TYPE2_OUTPUT, pair));
    with_device(TYPE2_DEVICE, expected, &format!("{REPLAY} --translate"))
        .ends(0, "a real Type 2 probably needs DENSHARK_TYPE2_ORDER=function-first");
}

#[test]
#[ignore = "needs umockdev"]
fn send_and_devices_find_the_controller() {
    with_device(
        SHINKANSEN_DEVICE,
        Traffic::new().panel(2, "0000800820016001"),
        "send speed=120 atc_limit=160 door_lamp=on",
    )
    .ok();
    with_device(SHINKANSEN_DEVICE, Traffic::new(), "send speed=1 --target 1.9")
        .ends(3, "no controller is attached at 1.9");
    let devices =
        with_device("1201100100000008E40A0101000A01020301", Traffic::new(), "devices --format json").ok();
    assert_eq!(devices.fields("devices", "device model state"), ["1.2 mtc-p13b7 ready"]);
}

#[test]
#[ignore = "needs umockdev and tshark"]
fn a_recording_has_the_descriptors_and_the_reports() {
    let traffic = described(Traffic::new(), SHINKANSEN).reports(2, &["1c12ff080000", "3812ff080000"]);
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
    assert_eq!(timeline("--channel brake", &recorded, "device value"), ["1.2 released", "1.2 B1"]);
    assert_eq!(tshark(&recorded, "usb.idProduct", "usb.idProduct"), ["0x0005"]);
}

#[test]
#[ignore = "needs umockdev"]
fn the_browser_replays_a_marked_range() {
    let device = Device::new(SHINKANSEN_DEVICE, &restored().panel(2, "0100840224003000").panel(2, CLEAR));
    let mut terminal = Terminal::run(&device.script("view shinkansen-usbpcap.pcapng"));
    terminal.shows("INPUTS").press("g1.9\rmg2.1\rr").shows("outputs;").press("q");
}

#[test]
#[ignore = "needs umockdev"]
fn another_device_is_recorded_raw_when_it_is_the_target_but_never_a_keyboard() {
    let vendor_class = format!("{OTHER_DEVICE}{}", CONFIGURATION.replace("0103000000", "01FF000000"));
    let traffic = described(Traffic::new(), "1209:0001").report(2, "2a");
    let words = "record /dev/null --for 2";
    with_device(&vendor_class, traffic.clone(), words).ends(3, "no controller is attached");
    assert!(
        with_device(&vendor_class, traffic, &format!("{words} --target 1.2")).ok().out.contains("ep81_0 42")
    );

    for (interface, kind) in [("0103010100", "keyboard"), ("0103010200", "mouse"), ("0109000000", "hub")] {
        let device = format!("{OTHER_DEVICE}{}", CONFIGURATION.replace("0103000000", interface));
        with_device(&device, Traffic::new(), &format!("{words} --target 1.2"))
            .ends(3, &format!("is a {kind}"));
    }
    let without_boot_protocol = Traffic::new().control(2, "81 06 0022 0000 0010", "05 01 09 06 a1 01 c0");
    with_device(OTHER_DEVICE, without_boot_protocol, &format!("{words} --target 1.2"))
        .ends(3, "is a keyboard");
}

#[test]
#[ignore = "needs umockdev"]
fn a_model_file_reaches_only_a_device_with_its_ids_and_says_so_first() {
    let text = run("models shinkansen --format toml").out;
    let send = |file: &ModelFile| format!("send speed=1 --target 1.2 --model {}", file.path.display());
    with_device(
        SHINKANSEN_DEVICE,
        Traffic::new().panel(2, "000000010100ffff"),
        &send(&ModelFile::new(&text)),
    )
    .ends(0, "mine.toml sends the request 40 09 0301 0000 0008 to the device 0ae4:0005 at 1.2");
    with_device(
        SHINKANSEN_DEVICE,
        Traffic::new(),
        &send(&ModelFile::new(text.replace("0ae4:0005", "0ae4:0042"))),
    )
    .ends(3, "mine.toml (0ae4:0042); found 0ae4:0005 at 1.2, but a model file is used only on a device that has its ids");
}

#[test]
#[ignore = "needs umockdev"]
fn the_mascon_pro_receives_its_lamp_reports() {
    let (door, both, off) = ("0000000100000000", "0000000101000000", "0000000000000000");
    with_device(&pro(), lamp_reports(Traffic::new(), &[door]), "send door_lamp=on").ok();
    let show = file(b"time,door_lamp,eb_lamp\n0,on,\n0.1,,on\n");
    let replay = format!("replay {}", show.path().display());
    with_device(&pro(), lamp_reports(Traffic::new(), &[door, both, off]), &replay).ok();

    let stalled_once =
        lamp_reports(lamp_reports(Traffic::new(), &[door]).ending(End::Stall), &[door, both, off]);
    with_device(&pro(), stalled_once, &replay).ends(0, "1 transfer had to be tried again");
    with_device(&pro(), lamp_reports(Traffic::new(), &[door, both]), &replay)
        .ends(3, "a lamp may still be lit");
}

#[test]
#[ignore = "needs umockdev"]
fn an_output_goes_only_to_an_interrupt_endpoint_that_the_device_has() {
    let with_bulk_endpoint = pro().replace("07050203", "07050202");
    with_device(&with_bulk_endpoint, Traffic::new(), "send eb_lamp=on")
        .ends(3, "has no interrupt endpoint 0x02");
}

#[test]
#[ignore = "needs umockdev"]
fn the_browser_shows_an_attached_controller() {
    let device =
        Device::new(SHINKANSEN_DEVICE, &described(Traffic::new(), SHINKANSEN).report(2, "fb12ff080000"));
    let script = format!(r#"{}; echo "status $?""#, device.script("view --attached"));
    Terminal::run(&script).shows("emergency").press("q").shows("status 0");
}
