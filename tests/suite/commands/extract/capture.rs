//! `extract` writes a capture that has the controller's packets, with their meanings as comments.

use insta::assert_snapshot;

use crate::support::tshark::tshark;
use crate::support::{contains, drive, extract, run_on, run_with, sample, timeline, values};
use crate::traffic::Format;
use crate::traffic::container::Container;

#[test]
fn packets_are_unchanged_and_the_hosts_details_are_gone() {
    let extracted = extract("", &drive().pcapng());
    assert!(
        drive()
            .packets(Format::Usbmon, false)
            .iter()
            .all(|packet| contains(&extracted, &packet.data))
    );
    assert!(!contains(
        &extract("", &sample("shinkansen-drive.pcapng")),
        b"Linux"
    ));
}

#[test]
fn a_window_keeps_the_descriptors_and_the_state_at_its_start() {
    for format in Format::ALL {
        let capture = drive().write(format, Container::PCAPNG);
        let extracted = extract("--from 1.75 --to 2.25", &capture);
        assert_eq!(
            run_on("info --format json", &extracted)
                .ok()
                .fields("devices", "identified_by"),
            ["descriptor"]
        );
        assert_eq!(
            values(&extracted),
            timeline(
                "--from 1.75 --to 2.25",
                &capture,
                "model direction channel value raw"
            ),
            "{format:?}"
        );
    }
}

#[test]
fn each_payload_has_its_meaning_as_a_comment() {
    for name in ["shinkansen-low-speed.pcap", "shinkansen-faulty.pcapng"] {
        let mut reader =
            pcap_file::pcapng::PcapNgReader::new(std::io::Cursor::new(extract("", &sample(name))))
                .unwrap();
        let mut comments = String::new();
        while let Some(block) = reader.next_block() {
            let pcap_file::pcapng::Block::EnhancedPacket(packet) = block.unwrap().0 else {
                continue;
            };
            packet.options.iter().for_each(|option| {
                comments += &format!("{}\n", format!("{option:?}").split('"').nth(1).unwrap())
            });
        }
        assert_snapshot!(name, comments);
    }
}

#[test]
fn files_are_overwritten_only_with_force_and_the_input_never() {
    let folder = tempfile::tempdir().unwrap();
    let [input, output] = ["in.pcapng", "out.pcapng"].map(|name| folder.path().join(name));
    std::fs::write(&input, drive().pcapng())
        .and(std::fs::write(&output, "precious"))
        .unwrap();
    run_with(
        "extract --force -o",
        &[&folder.path().join(".").join("in.pcapng"), &input],
    )
    .ends(2, "is the input");
    run_with("extract -o", &[&output, &input]).ends(2, "add --force");
    run_with("extract --force panel-test.csv -o", &[&output]).ends(2, "is not a capture");
    assert_eq!(std::fs::read(&output).unwrap(), b"precious");

    run_with("extract --force -o", &[&output, &input]).ends(0, "wrote 34 of 34 packets");
    assert_eq!(
        values(&std::fs::read(&output).unwrap()),
        values(&std::fs::read(&input).unwrap())
    );
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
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
        assert_eq!(
            tshark(&extracted, "usb.idVendor", "usb.idVendor"),
            ["0x0ae4"],
            "{name}"
        );
    }
}
