//! The generator, the reader and the extracts, against tshark.

use std::process::Command;

use crate::extract::extract;
use crate::support::{drive, file, finish, run_on, sample};
use crate::traffic::Format;
use crate::traffic::container::Container;

pub fn tshark(capture: &[u8], filter: &str, fields: &str) -> Vec<String> {
    let capture = file(capture);
    let mut tshark = Command::new("tshark");
    tshark
        .arg("-r")
        .arg(capture.path())
        .args(["-Y", filter, "-T", "fields"])
        .args(fields.split(' ').flat_map(|field| ["-e", field]));
    finish(&mut tshark, &[])
        .ok()
        .out
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect()
}

#[test]
#[ignore = "needs tshark"]
fn tshark_finds_the_same_outputs_in_the_same_frames() {
    for format in [
        Format::Usbmon48,
        Format::Usbmon,
        Format::UsbpcapOld,
        Format::UsbpcapMid,
        Format::UsbpcapNew,
        Format::Bus,
    ] {
        let capture = drive().write(format, Container::PCAPNG);
        assert_eq!(
            tshark(&capture, "_ws.malformed || _ws.expert.severity >= warning", "frame.number"),
            [""; 0],
            "{format:?}"
        );
        assert_eq!(
            tshark(&capture, "usb.idVendor", "usb.idVendor usb.idProduct"),
            ["0x0ae4 0x0005"],
            "{format:?}"
        );

        let ours = run_on("transfers --format csv --direction output --from 0.045", &capture)
            .ok()
            .columns("frame time data");
        let ours: Vec<_> = ours.iter().map(|row| row.replace(" 0x", "000 ")).collect();
        assert_eq!(
            tshark(&capture, "usb.data_fragment", "frame.number frame.time_relative usb.data_fragment"),
            ours,
            "{format:?}"
        );
    }
}

#[test]
#[ignore = "needs tshark"]
fn tshark_shows_an_extracts_comments() {
    for name in [
        "shinkansen-drive.pcapng",
        "shinkansen-sweep.usbmon.txt",
        "shinkansen-low-speed.pcap",
        "type2-usbpcap-old.pcap",
    ] {
        let extracted = extract("", &sample(name));
        assert!(
            tshark(&extracted, "frame.comment", "frame.comment")
                .iter()
                .any(|comment| comment.contains("door_lamp=on")),
            "{name}"
        );
        assert_eq!(tshark(&extracted, "usb.idVendor", "usb.idVendor"), ["0x0ae4"], "{name}");
    }
}
