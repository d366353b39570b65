//! The real rusb path. umockdev plays a capture back to libusb as a device, and any transfer that
//! differs from the capture times out.

use std::process::Command;

use tempfile::NamedTempFile;

use crate::support::{PROGRAM, Run, file, finish, timeline};
use crate::terminal::Terminal;
use crate::traffic::container::Container;
use crate::traffic::samples::SHINKANSEN;
use crate::traffic::{End, Format, TYPE2_OUTPUT, Traffic};
use crate::wireshark::tshark;

const CONFIGURATION: &str = "09021900010100A0FA09040000010300000007058103080014";
const SHINKANSEN_DEVICE: &str = "12011001FF050008E40A0500020101020301";
const TYPE2_DEVICE: &str = "12011001FF040008E40A0400020101020301";
const REPLAY: &str = "replay shinkansen-usbpcap.pcapng --from 1.9 --to 2.1";
const CLEAR: &str = "00000000ffffffff";

/// A device at 1.2 that expects exactly some traffic.
struct Device {
    description: NamedTempFile,
    expected: NamedTempFile,
}

impl Device {
    fn new(device: &str, expected: &Traffic) -> Self {
        let description = format!(
            "P: /devices/usb1/1-1\nN: bus/usb/001/002={device}{CONFIGURATION}\nE: DEVNAME=/dev/bus/usb/001/002\n\
         E: DEVTYPE=usb_device\nE: SUBSYSTEM=usb\nE: BUSNUM=001\nE: DEVNUM=002\nA: busnum=1\\n\nA: devnum=2\\n\n\
         A: speed=1.5\\n\nA: bConfigurationValue=1\\n\nH: descriptors={device}{CONFIGURATION}\n"
        );
        Self {
            description: file(description.as_bytes()),
            expected: file(&expected.write(Format::Usbmon, Container::PCAP)),
        }
    }

    /// A shell command that runs the program, which is `$0`, with the device attached.
    fn script(&self, words: &str) -> String {
        let [description, expected] = [&self.description, &self.expected].map(|file| file.path().display());
        format!(r#"umockdev-run -d {description} -p /sys/devices/usb1/1-1={expected} -- "$0" {words}"#)
    }
}

fn with_device(device: &str, expected: Traffic, words: &str) -> Run {
    let device = Device::new(device, &expected);
    finish(Command::new("sh").current_dir("captures").args(["-c", &device.script(words), PROGRAM]), &[])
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
    let pairs = ["0001", "0002", "0103", "0101", "0001", "0002", "0003"];
    let expected = pairs.iter().fold(Traffic::new(), |traffic, pair| traffic.control(2, TYPE2_OUTPUT, pair));
    with_device(TYPE2_DEVICE, expected, &format!("{REPLAY} --translate")).ends(0, "translating");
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
    let traffic = Traffic::new().descriptor(2, SHINKANSEN).control(2, "80 06 0002 0000 ff00", CONFIGURATION);
    let traffic = traffic.reports(2, &["1c12ff080000", "3812ff080000"]);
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
