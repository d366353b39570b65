//! A file that denshark cannot read is named for what it is, with what to do about it.

use crate::support::{drive, run, run_on, sample};
use crate::traffic::container::{Container, Packet};

#[test]
fn each_kind_of_useless_file_has_its_own_message() {
    for command in ["info", "timeline", "transfers", "check", "extract -o -"] {
        run(&format!("{command} nowhere.pcapng")).ends(2, "nowhere.pcapng does not exist");
        run(&format!("{command} .")).ends(2, "is a directory");
        for (bytes, message) in [
            (Vec::new(), "FILE is empty"),
            (
                b"\x89PNG\0\0 or a letter\n".to_vec(),
                "FILE is not a capture",
            ),
            (
                Container::PCAP.header(220),
                "FILE has a header but no packets",
            ),
            (
                Container::PCAPNG.header(249),
                "FILE has a header but no packets",
            ),
            (
                drive().pcapng()[..20].to_vec(),
                "FILE is cut short before its first packet",
            ),
            (
                Container::PCAP.file(1, &[Packet::new(0, vec![0; 60])]),
                "FILE holds Ethernet packets, not USB",
            ),
        ] {
            assert_eq!(run_on(command, &bytes).ends(2, message).out, "");
        }
    }
}

#[test]
fn forms_that_are_not_read_are_named_with_what_to_do() {
    let freebsd = Container::PCAP.file(186, &[Packet::new(0, vec![0; 128])]);
    let forms: [(&[u8], &str, &str); 13] = [
        (b"7z\xbc\xaf\x27\x1c\0\x04", "a 7z archive", "unpack"),
        (b"Rar!\x1a\x07\x01\0", "a rar archive", "unpack"),
        (b"\xfd7zXZ\0\0\x04", "compressed with xz", "xz -d"),
        (b"BZh91AY&SY", "compressed with bzip2", "bzip2 -d"),
        (b"\x0e\0\x90\x9a\0\x03\0\0", "a FreeBSD USB capture", "capture on Linux"),
        (&freebsd, "a FreeBSD USB capture", "capture on Linux"),
        (b"Hello,\n\nFrame 7: 70 bytes on wire (560 bits)\n", "Wireshark's text export", "pcapng"),
        (b"No.     Time     Source    Destination    Protocol Length Info\n", "Wireshark's text export", "pcapng"),
        (b"    1   0.000000   1.5.1 -> host   USB 70 URB_INTERRUPT in\n", "Wireshark's text export", "pcapng"),
        (
            b"\"No.\",\"Time\",\"Source\",\"Destination\",\"Data\"\n\"1\",\"0.0\",\"1.5.1\",\"host\",\"1c12\"\n",
            "Wireshark's CSV export",
            "pcapng",
        ),
        (b"frame.time_relative,usb.capdata\n0.0,1c12ff080000\n", "Wireshark's CSV export", "pcapng"),
        (b"[\n  {\n    \"_index\": \"packets-2026-01-01\",\n", "Wireshark's JSON export", "pcapng"),
        (b"<?xml version=\"1.0\"?>\n<pdml version=\"0\">\n", "Wireshark's XML", "pcapng"),
    ];
    for (bytes, form, advice) in forms {
        // `replay` must not take it for a faulty sequence.
        for command in ["info", "replay --dry-run"] {
            run_on(command, bytes)
                .ends(2, &format!("FILE is {form}"))
                .ends(2, advice);
        }
    }
}

#[test]
fn binary_data_is_no_damaged_log() {
    let lookalikes = b"\x01\x9c\n3f 7 C \x02\xe1\n\xff\x00\n001:002:\x03\n3f 7 S \x04\n";
    run_on("info", lookalikes).ends(2, "FILE is not a capture");
}

#[test]
fn a_capture_that_powershell_saved_as_text_is_named() {
    let as_text = sample("type2-sweep.pcapng")
        .into_iter()
        .flat_map(|byte| [byte, 0]);
    run_on(
        "info",
        &[0xff, 0xfe].into_iter().chain(as_text).collect::<Vec<_>>(),
    )
    .ends(2, "save it again with -o FILE");
}
