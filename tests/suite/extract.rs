//! `extract`. What Wireshark makes of its files is in `wireshark`.

use insta::assert_snapshot;

use crate::support::{command, drive, file, run_on, run_with, sample, timeline, values};
use crate::traffic::container::Container;
use crate::traffic::samples::{KEYBOARD, SHINKANSEN, departure};
use crate::traffic::{Format, Traffic, hex};

const SECRET: &str = "00 00 16 08 06 15 08 17";

pub fn extract(flags: &str, capture: &[u8]) -> Vec<u8> {
    let output = command(&format!("extract -o - {flags}")).arg(file(capture).path()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

pub fn contains(haystack: &[u8], needle: &[u8]) -> bool {
    haystack.windows(needle.len()).any(|window| window == needle)
}

#[test]
fn nothing_of_another_device_remains_in_any_format() {
    // One keyboard has the controller's address before it, one beside it, and one after it.
    let before = Traffic::new().report(3, SECRET).plug(2, KEYBOARD).report(2, SECRET).plug(3, SHINKANSEN);
    let traffic = departure(before, 3).report(2, SECRET).plug(3, KEYBOARD).report(3, SECRET);
    for format in Format::ALL {
        let capture = traffic.write(format, Container { is_big_endian: true, ..Container::PCAP });
        let extracted = extract("", &capture);
        assert!(
            !contains(&extracted, &hex(SECRET)) && !contains(&extracted, &hex("09 12 02 00")),
            "{format:?}"
        );
        assert_eq!(
            run_on("info --format json", &extracted).ok().fields("devices", "pid"),
            ["0005"],
            "{format:?}"
        );
        assert_eq!(values(&extracted), values(&capture), "{format:?}");
    }
}

#[test]
fn packets_are_unchanged_and_the_hosts_details_are_gone() {
    let extracted = extract("", &drive().pcapng());
    assert!(drive().packets(Format::Usbmon, false).iter().all(|packet| contains(&extracted, &packet.data)));
    assert!(!contains(&extract("", &sample("shinkansen-drive.pcapng")), b"Linux"));
}

#[test]
fn a_window_keeps_the_descriptors_and_the_state_at_its_start() {
    for format in Format::ALL {
        let capture = drive().write(format, Container::PCAPNG);
        let extracted = extract("--from 1.75 --to 2.25", &capture);
        assert_eq!(
            run_on("info --format json", &extracted).ok().fields("devices", "identified_by"),
            ["descriptor"]
        );
        assert_eq!(
            values(&extracted),
            timeline("--from 1.75 --to 2.25", &capture, "model direction channel value raw"),
            "{format:?}"
        );
    }
}

#[test]
fn each_payload_has_its_meaning_as_a_comment() {
    for name in ["shinkansen-low-speed.pcap", "shinkansen-faulty.pcapng"] {
        let mut reader =
            pcap_file::pcapng::PcapNgReader::new(std::io::Cursor::new(extract("", &sample(name)))).unwrap();
        let mut comments = String::new();
        while let Some(block) = reader.next_block() {
            let pcap_file::pcapng::Block::EnhancedPacket(packet) = block.unwrap().0 else { continue };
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
    std::fs::write(&input, drive().pcapng()).and(std::fs::write(&output, "precious")).unwrap();
    run_with("extract --force -o", &[&folder.path().join(".").join("in.pcapng"), &input])
        .ends(2, "is the input");
    run_with("extract -o", &[&output, &input]).ends(2, "add --force");
    run_with("extract --force panel-test.csv -o", &[&output]).ends(2, "is not a capture");
    assert_eq!(std::fs::read(&output).unwrap(), b"precious");

    run_with("extract --force -o", &[&output, &input]).ends(0, "wrote 34 of 34 packets");
    assert_eq!(values(&std::fs::read(&output).unwrap()), values(&std::fs::read(&input).unwrap()));
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}
