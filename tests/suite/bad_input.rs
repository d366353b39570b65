//! Files that cannot be read, or not to their end.

use std::path::Path;

use crate::containers::compressed;
use crate::support::{drive, run, run_on, run_with, sample};
use crate::traffic::container::{Container, Packet};
use crate::traffic::samples::KEYBOARD;
use crate::traffic::{Format, Traffic};

#[test]
fn each_kind_of_useless_file_has_its_own_message() {
    for command in ["info", "timeline", "transfers", "check", "extract -o -"] {
        run(&format!("{command} nowhere.pcapng")).ends(2, "nowhere.pcapng does not exist");
        run(&format!("{command} .")).ends(2, "is a directory");
        for (bytes, message) in [
            (Vec::new(), "FILE is empty"),
            (b"\x89PNG\0\0 or a letter\n".to_vec(), "FILE is not a capture"),
            (Container::PCAP.header(220), "FILE has a header but no packets"),
            (Container::PCAPNG.header(249), "FILE has a header but no packets"),
            (drive().pcapng()[..20].to_vec(), "FILE is cut short before its first packet"),
            (Container::PCAP.file(1, &[Packet::new(0, vec![0; 60])]), "FILE holds Ethernet packets, not USB"),
        ] {
            assert_eq!(run_on(command, &bytes).ends(2, message).out, "");
        }
    }
}

#[test]
fn a_capture_without_a_controller_lists_what_it_holds() {
    let capture = Traffic::new().configure(2, KEYBOARD).report(5, "00").pcapng();
    run_on("timeline", &capture)
        .ends(2, "it holds 1.2 (1209:0002, not a controller) and 1.5 (no descriptor); if one");
    assert!(run_on("info", &capture).ok().out.contains("No known controller"));
}

#[test]
fn a_cut_gives_what_came_before_and_a_warning() {
    let capture = sample("shinkansen-drive.pcapng");
    let whole = run_on("timeline", &capture).out;
    // zstd and lz4 decode only whole blocks, so give them several.
    let in_members =
        |kind: usize| capture.chunks(10_000).flat_map(|part| compressed(part)[kind].clone()).collect();
    for file in [capture.clone(), compressed(&capture)[0].clone(), in_members(1), in_members(2)] {
        let cut = run_on("timeline", &file[..file.len() / 2 + 1]).ends(0, "FILE is cut short at byte offset");
        assert!(whole.starts_with(&cut.out) && cut.out.len() > whole.len() / 3);
    }
}

#[test]
fn damage_gives_what_came_before_and_its_offset() {
    for (container, length_field) in [(Container::PCAPNG, 4), (Container::PCAP, 8)] {
        let packets = drive().packets(Format::Usbmon, false);
        let intact = container.file(220, &packets[..20]);
        let before = run_on("timeline", &intact).ok().out;
        let damage: [(usize, &[u8]); 4] = [
            (0, &[0xff; 40]),
            (0, &[0; 40]),
            (length_field, &[0, 0, 1, 0]),
            (length_field, &[0, 0, 0, 0x10]),
        ];
        for (at, bytes) in damage {
            let mut capture = container.file(220, &packets);
            capture[intact.len() + at..][..bytes.len()].copy_from_slice(bytes);
            let message = format!("FILE is damaged at byte offset {}", intact.len());
            assert_eq!(run_on("timeline", &capture).ends(2, &message).out, before);
        }
    }
}

#[test]
fn corrupt_compressed_data_is_damage() {
    let [mut gzip, ..] = compressed(&drive().pcapng());
    let checksum = gzip.len() - 8;
    gzip[checksum] ^= 1;
    run_on("timeline", &gzip).ends(2, "its gzip data is corrupt");
}

#[test]
fn endless_devices_are_refused() {
    let traffic =
        (0..20_000).fold(Traffic::new(), |traffic, _| traffic.control(0, "00 05 0100 0000 0000", ""));
    run_on("timeline", &traffic.pcapng()).ends(2, "more than 16384 device plug-ins");
}

#[test]
fn escape_sequences_in_arguments_stay_text() {
    for words in ["timeline", "timeline x --from", "send"] {
        let run = run_with(words, &[Path::new("a\x1b]0;b\x07=1")]).ends(2, r"a\u{1b}]0;b\u{7}");
        assert!(!run.err.contains(['\x1b', '\x07']));
    }
}

#[test]
fn the_browser_without_a_terminal_points_to_timeline() {
    run("view shinkansen-drive.pcapng").ends(2, "denshark timeline");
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
            run_on(command, bytes).ends(2, &format!("FILE is {form}")).ends(2, advice);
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
    let as_text = sample("type2-sweep.pcapng").into_iter().flat_map(|byte| [byte, 0]);
    run_on("info", &[0xff, 0xfe].into_iter().chain(as_text).collect::<Vec<_>>())
        .ends(2, "save it again with -o FILE");
}

#[test]
fn wildcards_that_no_shell_expanded_are_expanded() {
    let folder = tempfile::Builder::new().prefix("my [captures] ").tempdir().unwrap();
    std::fs::write(folder.path().join("電車.pcapng"), sample("type2-sweep.pcapng")).unwrap();
    assert!(run_with("info", &[&folder.path().join("*.pcapng")]).ok().out.contains("Type 2"));
    run_with("info", &[&folder.path().join("*.pcap")]).ends(2, "no file matches");
}
