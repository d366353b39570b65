//! Any traffic gives the same rows in every format and from every export that is read back. Any cut
//! or mutation spares the rows before it.

use std::io::Cursor;

use denshark::{Capture, Row};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::support::{config, drive, extract, run_on, sample, sent};
use crate::traffic::container::Container;
use crate::traffic::samples::{KEYBOARD, SHINKANSEN, TYPE2};
use crate::traffic::{Action, Format, SHINKANSEN_OUTPUT, TYPE2_OUTPUT, Traffic, hex};

/// The rows up to any error, and whether there was one.
fn read(bytes: &[u8]) -> (Vec<Row>, bool) {
    let results: Vec<_> = Capture::from_reader(Cursor::new(bytes.to_vec()))
        .rows()
        .collect();
    let failed = results.iter().any(Result::is_err);
    (results.into_iter().flatten().collect(), failed)
}

fn meaning(row: &Row) -> String {
    format!(
        "{} {} {} {} {}",
        row.device.address(),
        row.model,
        row.channel.name(),
        row.value,
        row.raw
    )
}

/// Three controllers and a keyboard, sending valid and invalid bytes alike.
fn traffic() -> impl Strategy<Value = Traffic> {
    let byte = || prop_oneof![4 => select(vec![0, 1, 2, 8, 0x12, 0x1c, 0x79, 0x81, 0xff]), 1 => any::<u8>()];
    let bytes = move |count: usize| prop::collection::vec(byte(), count);
    let report = move |address: u8, count| {
        bytes(count).prop_map(move |data| {
            (
                address,
                Action::Interrupt {
                    endpoint: 0x81,
                    data,
                },
            )
        })
    };
    let output = move |address: u8, setup, count| {
        bytes(count).prop_map(move |data| {
            (
                address,
                Action::Control {
                    setup: hex(setup),
                    data,
                },
            )
        })
    };
    let lamps = byte().prop_map(|lamps| {
        (
            4,
            Action::Control {
                setup: vec![0x40, 0x50, lamps, 0, 0, 0, 0, 0],
                data: Vec::new(),
            },
        )
    });
    let step = prop_oneof![
        report(2, 6),
        report(3, 6),
        report(4, 4),
        report(5, 8),
        output(2, TYPE2_OUTPUT, 2),
        output(3, SHINKANSEN_OUTPUT, 8),
        lamps
    ];
    prop::collection::vec(step, 1..40).prop_map(|steps| {
        let plugged = Traffic::new()
            .configure(2, TYPE2)
            .plug(3, SHINKANSEN)
            .plug(4, "0ae4:0101:0300")
            .plug(5, KEYBOARD);
        steps
            .into_iter()
            .fold(plugged, |traffic, (address, action)| {
                traffic.act(address, action)
            })
    })
}

/// A Shinkansen's output in hex, with known and unknown values.
fn panel() -> impl Strategy<Value = String> {
    let byte = prop_oneof![4 => select(vec![0u8, 1, 8, 0x12, 0xff]), 1 => any::<u8>()];
    prop::collection::vec(byte, 8)
        .prop_map(|bytes| bytes.iter().map(|byte| format!("{byte:02x}")).collect())
}

fn container() -> impl Strategy<Value = Container> {
    any::<[bool; 3]>().prop_map(|[is_pcapng, is_big_endian, has_nanoseconds]| Container {
        is_pcapng,
        is_big_endian,
        has_nanoseconds,
    })
}

proptest! {
    #![proptest_config(config(48))]

    #[test]
    fn every_format_gives_the_same_rows(traffic in traffic(), container in container()) {
        let rows = |bytes: &[u8]| {
            let (rows, failed) = read(bytes);
            assert!(!failed, "a whole capture is no error");
            rows.iter().map(meaning).collect::<Vec<_>>()
        };
        let expected = rows(&traffic.pcapng());
        for format in Format::ALL {
            prop_assert_eq!(&rows(&traffic.write(format, container)), &expected, "{:?}", format);
        }
    }

    #[test]
    fn transfer_logs_and_extracts_read_back(traffic in traffic(), format in select(&Format::ALL[..])) {
        let capture = traffic.write(format, Container::PCAPNG);
        let rows = |bytes: &[u8]| read(bytes).0.iter().map(meaning).collect::<Vec<_>>();
        let [log, whole_log] =
            ["", "--all"].map(|flags| run_on(&format!("transfers --format csv {flags}"), &capture).ok().out);
        let extract_of_log = extract("--keep-unmatched", log.as_bytes());
        for export in [log.into_bytes(), whole_log.into_bytes(), extract("--keep-unmatched", &capture), extract_of_log] {
            prop_assert_eq!(rows(&export), rows(&capture));
        }
    }

    #[test]
    fn timelines_and_dry_runs_replay_the_same_bytes(panels in prop::collection::vec(panel(), 1..12)) {
        let plugged = Traffic::new().plug(3, SHINKANSEN);
        let capture = panels.iter().fold(plugged, |traffic, panel| traffic.panel(3, panel)).pcapng();
        let bytes_sent = |flags: &str, file: &[u8]| {
            let mut payloads: Vec<_> = sent(flags, file).iter().map(|row| row[row.len() - 16..].to_owned()).collect();
            payloads.dedup();
            payloads
        };
        // A listing has no descriptor, and unknown values do not show its model.
        let listing = ("replay --dry-run --hold", "--device 0.1 --model shinkansen");
        for (export, flags) in [("timeline", ""), ("transfers", ""), listing] {
            let export = run_on(&format!("{export} --format csv"), &capture).ok().out;
            prop_assert_eq!(bytes_sent(flags, export.as_bytes()), bytes_sent("", &capture), "{}", export);
        }
    }
}

proptest! {
    #![proptest_config(config(600))]

    #[test]
    fn a_comment_on_each_packet_changes_nothing(
        traffic in traffic(),
        mutations in prop::collection::vec((any::<[Index; 2]>(), 0..4, select(vec![0, 1, 2, 3, 9, b'C', 0x81, 0xff])), 0..20),
    ) {
        let (file, mut packets) = (Container::PCAPNG, traffic.packets(Format::Usbmon, false));
        for ([which, place], kind, byte) in mutations {
            let packet = which.get_mut(&mut packets);
            match kind {
                0 => packet.micros = [packet.micros / 2, packet.micros + 2_000_000][place.index(2)],
                1 => packet.data.truncate(packet.data.len() - place.index(3)),
                _ => *place.get_mut(&mut packet.data[..44]) = byte,
            }
        }
        let read_with = |options: &[u8]| {
            let blocks = packets.iter().flat_map(|packet| file.enhanced_packet(packet, packet.micros, options));
            let bytes: Vec<_> = file.header(Format::Usbmon.link()).into_iter().chain(blocks).collect();
            let transfers: Vec<_> = Capture::from_reader(Cursor::new(bytes.clone())).transfers().collect();
            format!("{:?} {transfers:?}", read(&bytes))
        };
        prop_assert_eq!(read_with(&[]), read_with(&file.option(1, b"a comment")));
    }

    #[test]
    fn a_mutated_file_keeps_the_rows_before_the_mutation(
        format in select(&Format::ALL[..]),
        container in container(),
        mutations in prop::collection::vec((any::<Index>(), any::<u8>()), 1..8),
    ) {
        let mut file = drive().write(format, container);
        let places: Vec<_> = mutations.iter().map(|(place, _)| place.index(file.len())).collect();
        let intact: Vec<_> = read(&file[..*places.iter().min().unwrap()]).0.iter().map(meaning).collect();
        places.iter().zip(&mutations).for_each(|(place, (_, byte))| file[*place] = *byte);
        prop_assert!(read(&file).0.iter().map(meaning).collect::<Vec<_>>().starts_with(&intact));
    }
}

#[test]
fn a_file_cut_at_any_byte_gives_a_prefix_of_its_rows() {
    let short = Traffic::new()
        .descriptor(3, SHINKANSEN)
        .report(3, "1c12ff080000")
        .panel(3, "0000800112003000")
        .report(3, "3812ff080000");
    let files = Format::ALL
        .into_iter()
        .zip([Container::PCAPNG, Container::PCAP].into_iter().cycle());
    let files = files
        .map(|(format, container)| short.write(format, container))
        .chain([sample("type2.usbhid-dump.txt")]);
    for file in files {
        let rows = |bytes: &[u8]| {
            let (rows, failed) = read(bytes);
            assert!(rows.is_empty() || !failed, "a cut is no error");
            rows.iter()
                .map(|row| format!("{} {} {}", row.time, row.frame, meaning(row)))
                .collect::<Vec<_>>()
        };
        let whole = rows(&file);
        assert!(whole.len() > 10);
        (0..file.len())
            .for_each(|cut| assert!(whole.starts_with(&rows(&file[..cut])), "cut at {cut}"));
    }
}
