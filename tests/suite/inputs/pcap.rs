//! The variants of pcap that real programs write are read.

use super::{packets, rows};
use crate::support::{drive, run_on};
use crate::traffic::Format;
use crate::traffic::container::{Container, Packet};

#[test]
fn pcap_microseconds_may_exceed_a_second() {
    let record = |packet: &Packet| {
        let length = packet.data.len() as u64;
        [
            Container::PCAP.fields(&[(7, 4), (packet.micros, 4), (length, 4), (length, 4)]),
            packet.data.clone(),
        ]
        .concat()
    };
    let capture = [
        Container::PCAP.header(220),
        packets().iter().flat_map(record).collect(),
    ]
    .concat();
    assert_eq!(rows(&capture), rows(&drive().pcapng()));
}

#[test]
fn a_modified_pcap_has_longer_record_headers() {
    for is_big_endian in [false, true] {
        let pcap = Container {
            is_big_endian,
            ..Container::PCAP
        };
        let mut capture = [
            &pcap.fields(&[(0xa1b2_cd34, 4)])[..],
            &pcap.header(220)[4..],
        ]
        .concat();
        for packet in drive().packets(Format::Usbmon, is_big_endian) {
            capture.extend([&pcap.packet(&packet)[..16], &[9; 8], &packet.data].concat());
        }
        assert_eq!(rows(&capture), rows(&drive().pcapng()));
        run_on("info", &capture[..capture.len() - 3]).ends(0, "is cut short");
    }
}
