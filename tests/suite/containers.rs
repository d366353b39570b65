//! What real pcap and pcapng files do.

use std::io::Write;

use crate::support::{drive, file, run_on, run_with, timeline, values};
use crate::traffic::Format;
use crate::traffic::container::{Container, Packet};

const NG: Container = Container::PCAPNG;
const SHIFT_JIS: &[u8] = b"\x93\x64\x8e\xd4";

fn packets() -> Vec<Packet> {
    drive().packets(Format::Usbmon, false)
}

fn rows(bytes: &[u8]) -> Vec<String> {
    timeline("", bytes, "time frame device channel value")
}

pub fn compressed(bytes: &[u8]) -> [Vec<u8>; 3] {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    let mut lz4 = lz4_flex::frame::FrameEncoder::new(Vec::new());
    gzip.write_all(bytes).and(lz4.write_all(bytes)).unwrap();
    [gzip.finish().unwrap(), zstd::encode_all(bytes, 0).unwrap(), lz4.finish().unwrap()]
}

#[test]
fn compression_is_known_by_its_magic_and_may_come_in_several_members() {
    let plain = drive().pcapng();
    let (first, second) = plain.split_at(1001);
    for (first, second) in compressed(first).into_iter().zip(compressed(second)) {
        assert_eq!(rows(&[first, second].concat()), rows(&plain));
    }
}

#[test]
fn what_typed_readers_refuse_is_read() {
    let options =
        [NG.option(2, SHIFT_JIS), NG.option(9, &[12]), NG.option(14, &1_000_u64.to_le_bytes())].concat();
    let reserved_in_use = NG.block(1, &[&NG.fields(&[(220, 2), (7, 2), (16, 4)])[..], &options].concat());
    let packet = |packet: &Packet| {
        NG.enhanced_packet(
            &Packet { original_len: 1, ..packet.clone() },
            packet.micros * 1_000_000,
            &NG.option(1, SHIFT_JIS),
        )
    };
    let capture =
        [NG.section(&NG.option(1, SHIFT_JIS)), reserved_in_use, packets().iter().flat_map(packet).collect()]
            .concat();
    assert_eq!(rows(&capture), rows(&drive().pcapng()));
}

#[test]
fn pcap_microseconds_may_exceed_a_second() {
    let record = |packet: &Packet| {
        let length = packet.data.len() as u64;
        [Container::PCAP.fields(&[(7, 4), (packet.micros, 4), (length, 4), (length, 4)]), packet.data.clone()]
            .concat()
    };
    let capture = [Container::PCAP.header(220), packets().iter().flat_map(record).collect()].concat();
    assert_eq!(rows(&capture), rows(&drive().pcapng()));
}

#[test]
fn sections_may_differ_in_byte_order_and_link_type() {
    let big = Container { is_big_endian: true, has_nanoseconds: true, ..NG };
    let capture =
        [NG.file(220, &packets()[..12]), big.file(189, &drive().packets(Format::Usbmon48, true)[12..])]
            .concat();
    assert_eq!(rows(&capture), rows(&drive().pcapng()));
}

#[test]
fn other_links_and_custom_blocks_count_as_frames() {
    let ethernet = NG.packet(&Packet { interface: 1, ..Packet::new(1_000_000, vec![0; 60]) });
    let statistics = NG.block(5, &[0; 12]);
    let capture = [
        NG.header(220),
        NG.interface(1, &[]),
        NG.block(0x4000_0bad, &[0; 8]),
        statistics,
        ethernet,
        NG.packets(&packets()),
    ]
    .concat();
    // The Ethernet packet comes first and is later, so the others' times are negative.
    assert_eq!(rows(&capture)[0], "-0.959990 12 1.3 brake B7");
}

#[test]
fn simple_and_obsolete_packet_blocks_are_read() {
    let simple = |packet: &Packet| {
        NG.block(3, &[&NG.fields(&[(packet.data.len() as u64, 4)])[..], &packet.data].concat())
    };
    let obsolete = |packet: &Packet| [&2_u32.to_le_bytes()[..], &NG.packet(packet)[4..]].concat();
    assert_eq!(
        values(&[NG.header(220), packets().iter().flat_map(simple).collect()].concat()),
        values(&drive().pcapng())
    );
    assert_eq!(
        rows(&[NG.header(220), packets().iter().flat_map(obsolete).collect()].concat()),
        rows(&drive().pcapng())
    );
}

#[test]
fn a_file_of_many_chunks_loses_nothing() {
    let (once, copies) = (drive().pcapng(), (5 << 20) / drive().pcapng().len());
    let mut long = once.repeat(copies);
    assert_eq!(rows(&long).len(), copies * rows(&once).len());
    long.extend([6, 0, 0, 0, 13, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]);
    run_on("info", &long).ends(2, &(copies * once.len()).to_string());
}

#[test]
fn a_record_may_be_larger_than_the_read_buffer() {
    let capture = [NG.header(220), NG.block(0x7777, &vec![0; 9 << 20]), NG.packets(&packets())].concat();
    assert_eq!(rows(&capture), rows(&drive().pcapng()));
}

#[test]
fn a_ring_buffers_files_read_as_one_in_any_order() {
    // The first cut falls between an output's submit and its completion.
    let files =
        [&packets()[..11], &packets()[11..20], &packets()[20..]].map(|part| file(&NG.file(220, part)));
    let together =
        run_with("timeline --format csv", &[files[2].path(), files[0].path(), files[1].path()]).ok();
    assert_eq!(together.out, run_on("timeline --format csv", &drive().pcapng()).out);
}

#[test]
fn dropped_packets_are_reported() {
    let statistics = NG.block(5, &[vec![0; 12], NG.option(5, &3_u64.to_le_bytes())].concat());
    run_on("timeline", &[drive().pcapng(), statistics].concat()).ends(0, "3 packets dropped");
}

#[test]
fn a_ring_buffer_with_a_file_missing_says_so() {
    let folder = tempfile::tempdir().unwrap();
    let [first, third] = [(1, &packets()[..12]), (3, &packets()[20..])].map(|(number, part)| {
        let path = folder.path().join(format!("drive_0000{number}_20260101120000.pcapng"));
        std::fs::write(&path, NG.file(220, part)).map(|()| path).unwrap()
    });
    run_with("info", &[&first, &third]).ends(0, "file 2 of the ring buffer is not among these");
}

#[test]
fn a_modified_pcap_has_longer_record_headers() {
    for is_big_endian in [false, true] {
        let pcap = Container { is_big_endian, ..Container::PCAP };
        let mut capture = [&pcap.fields(&[(0xa1b2_cd34, 4)])[..], &pcap.header(220)[4..]].concat();
        for packet in drive().packets(Format::Usbmon, is_big_endian) {
            capture.extend([&pcap.packet(&packet)[..16], &[9; 8], &packet.data].concat());
        }
        assert_eq!(rows(&capture), rows(&drive().pcapng()));
        run_on("info", &capture[..capture.len() - 3]).ends(0, "is cut short");
    }
}
