//! The blocks, options and sections of pcapng that real programs write are read.

use super::{NG, packets, rows};
use crate::support::{drive, run_on, values};
use crate::traffic::Format;
use crate::traffic::container::{Container, Packet};

const SHIFT_JIS: &[u8] = b"\x93\x64\x8e\xd4";

#[test]
fn what_typed_readers_refuse_is_read() {
    let options = [
        NG.option(2, SHIFT_JIS),
        NG.option(9, &[12]),
        NG.option(14, &1_000_u64.to_le_bytes()),
    ]
    .concat();
    let reserved_in_use = NG.block(
        1,
        &[&NG.fields(&[(220, 2), (7, 2), (16, 4)])[..], &options].concat(),
    );
    let packet = |packet: &Packet| {
        NG.enhanced_packet(
            &Packet {
                original_len: 1,
                ..packet.clone()
            },
            packet.micros * 1_000_000,
            &NG.option(1, SHIFT_JIS),
        )
    };
    let capture = [
        NG.section(&NG.option(1, SHIFT_JIS)),
        reserved_in_use,
        packets().iter().flat_map(packet).collect(),
    ]
    .concat();
    assert_eq!(rows(&capture), rows(&drive().pcapng()));
}

#[test]
fn sections_may_differ_in_byte_order_and_link_type() {
    let big = Container {
        is_big_endian: true,
        has_nanoseconds: true,
        ..NG
    };
    let capture = [
        NG.file(220, &packets()[..12]),
        big.file(189, &drive().packets(Format::Usbmon48, true)[12..]),
    ]
    .concat();
    assert_eq!(rows(&capture), rows(&drive().pcapng()));
}

#[test]
fn other_links_and_custom_blocks_count_as_frames() {
    let ethernet = NG.packet(&Packet {
        interface: 1,
        ..Packet::new(1_000_000, vec![0; 60])
    });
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
        NG.block(
            3,
            &[
                &NG.fields(&[(packet.data.len() as u64, 4)])[..],
                &packet.data,
            ]
            .concat(),
        )
    };
    let obsolete = |packet: &Packet| [&2_u32.to_le_bytes()[..], &NG.packet(packet)[4..]].concat();
    assert_eq!(
        values(&[NG.header(220), packets().iter().flat_map(simple).collect()].concat()),
        values(&drive().pcapng())
    );
    assert_eq!(
        rows(
            &[
                NG.header(220),
                packets().iter().flat_map(obsolete).collect()
            ]
            .concat()
        ),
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
    let capture = [
        NG.header(220),
        NG.block(0x7777, &vec![0; 9 << 20]),
        NG.packets(&packets()),
    ]
    .concat();
    assert_eq!(rows(&capture), rows(&drive().pcapng()));
}

#[test]
fn dropped_packets_are_reported() {
    let statistics = NG.block(
        5,
        &[vec![0; 12], NG.option(5, &3_u64.to_le_bytes())].concat(),
    );
    run_on("timeline", &[drive().pcapng(), statistics].concat()).ends(0, "3 packets dropped");
}
