//! Linux's usbmon packets are read as the kernel, QEMU and converters write them.

use super::transfers;
use crate::support::hosts::from_usbipd;
use crate::support::{drive, extract, run_on, timeline, values};
use crate::traffic::container::{Container, Packet};
use crate::traffic::{End, Format, Traffic};

#[test]
fn an_event_on_two_interfaces_counts_once_however_they_are_batched() {
    let (ng, packets) = (Container::PCAPNG, drive().packets(Format::Usbmon, false));
    for batch in [1, 2, 100] {
        let copy = |packet: &Packet| Packet {
            interface: 1,
            micros: packet.micros + 7,
            ..packet.clone()
        };
        let both = packets
            .chunks(batch)
            .flat_map(|batch| batch.iter().cloned().chain(batch.iter().map(copy)));
        let capture = [
            ng.header(220),
            ng.interface(220, &[]),
            ng.packets(&both.collect::<Vec<_>>()),
        ]
        .concat();
        let listed = run_on("transfers --all --format csv", &capture)
            .ok()
            .columns("time data status");
        assert_eq!(listed, transfers(220, &packets, "time data status"));
    }
}

#[test]
fn a_filtered_export_may_hold_only_submits_or_only_completions() {
    let only = |kind: u8| {
        let packets: Vec<_> = drive()
            .packets(Format::Usbmon, false)
            .into_iter()
            .filter(|packet| packet.data[8] == kind)
            .collect();
        Container::PCAPNG.file(220, &packets)
    };
    let rows = |flags, capture: &[u8]| timeline(flags, capture, "channel value");
    assert_eq!(
        rows("", &only(b'S')),
        rows("--direction output", &drive().pcapng())
    );
    assert_eq!(
        rows("", &only(b'C')),
        rows("--direction input", &drive().pcapng())
    );
    assert_eq!(
        run_on("transfers --format csv --from 2.5", &only(b'S'))
            .ok()
            .columns("status"),
        ["unknown", "unknown"]
    );
}

#[test]
fn converters_leave_out_the_length_and_the_direction() {
    let mut packets = drive().packets(Format::Usbmon, false);
    for packet in &mut packets {
        packet.data[32..36].fill(0);
        packet.data[10] = if packet.data[9] == 2 {
            0
        } else {
            packet.data[10]
        };
    }
    let columns = "endpoint direction data";
    assert_eq!(
        transfers(220, &packets, columns),
        transfers(220, &drive().packets(Format::Usbmon, false), columns)
    );
}

#[test]
fn a_submit_error_ends_its_transfer() {
    let mut packets = Traffic::new()
        .panel(3, "0000000000000000")
        .ending(End::Gone)
        .packets(Format::Usbmon, false);
    packets[1].data[8] = b'E';
    assert_eq!(transfers(220, &packets, "frame status"), ["1 gone"]);
}

#[test]
fn an_output_stays_in_its_place_while_reports_overtake_its_completion() {
    let traffic = Traffic::new()
        .panel(3, "0000000000000000")
        .ending(End::Stall)
        .report(3, "1c12ff080000");
    let packets = traffic.packets(Format::Usbmon, false);
    assert_eq!(
        transfers(
            220,
            &[0, 2, 3, 1].map(|index| packets[index].clone()),
            "frame status"
        ),
        ["1 stall", "3 ok"]
    );
}

#[test]
fn a_snapshot_length_that_hides_the_controller_is_named() {
    let mut packets = drive().packets(Format::Usbmon, false);
    packets
        .iter_mut()
        .for_each(|packet| packet.data.truncate(68));
    run_on("timeline", &Container::PCAP.file(220, &packets))
        .ends(2, "the snapshot length cut 16 packets short");
}

/// QEMU writes bus 0, gives every control transfer the id 0, and counts the header as captured.
fn from_qemu(traffic: &Traffic) -> Vec<Packet> {
    let mut packets = traffic.packets(Format::Usbmon, false);
    for Packet { data, .. } in &mut packets {
        if data[9] == 2 {
            data[..8].fill(0);
        }
        data[12..14].fill(0);
        let whole = (data.len() as u32).to_le_bytes();
        data[36..40].copy_from_slice(&whole);
    }
    packets
}

#[test]
fn qemu_counts_the_header_in_the_captured_length() {
    let capture = Container::PCAP.file(220, &from_qemu(&drive()));
    assert_eq!(values(&capture), values(&drive().pcapng()));
    assert_eq!(timeline("", &capture, "device")[0], "0.3");
    assert_eq!(run_on("check", &capture).ok().err, "");
}

#[test]
fn qemu_writes_the_short_read_status_for_a_refusal() {
    let mut packets = from_qemu(&Traffic::new().panel(3, "0000000000000000"));
    packets[1].data[28..32].copy_from_slice(&(-121_i32).to_le_bytes());
    assert_eq!(transfers(220, &packets, "status"), ["error"]);
}

#[test]
fn usbipd_counts_no_data_in_a_submit() {
    let capture = from_usbipd(&drive());
    for capture in [extract("", &capture), capture] {
        assert_eq!(values(&capture), values(&drive().pcapng()));
        assert_eq!(run_on("check", &capture).ok().err, "");
    }
}
