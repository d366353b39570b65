//! What usbmon, USBPcap and macOS captures do.

use crate::support::{drive, run_on, timeline, values};
use crate::traffic::container::{Container, Packet};
use crate::traffic::samples::SHINKANSEN;
use crate::traffic::{End, Format, Traffic};

fn transfers(link: u16, packets: &[Packet], columns: &str) -> Vec<String> {
    run_on("transfers --all --format csv", &Container::PCAPNG.file(link, packets)).ok().columns(columns)
}

#[test]
fn an_event_on_two_interfaces_counts_once_however_they_are_batched() {
    let (ng, packets) = (Container::PCAPNG, drive().packets(Format::Usbmon, false));
    for batch in [1, 2, 100] {
        let copy = |packet: &Packet| Packet { interface: 1, micros: packet.micros + 7, ..packet.clone() };
        let both =
            packets.chunks(batch).flat_map(|batch| batch.iter().cloned().chain(batch.iter().map(copy)));
        let capture =
            [ng.header(220), ng.interface(220, &[]), ng.packets(&both.collect::<Vec<_>>())].concat();
        let listed = run_on("transfers --all --format csv", &capture).ok().columns("time data status");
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
    assert_eq!(rows("", &only(b'S')), rows("--direction output", &drive().pcapng()));
    assert_eq!(rows("", &only(b'C')), rows("--direction input", &drive().pcapng()));
    assert_eq!(
        run_on("transfers --format csv --from 2.5", &only(b'S')).ok().columns("status"),
        ["unknown", "unknown"]
    );
}

#[test]
fn converters_leave_out_the_length_and_the_direction() {
    let mut packets = drive().packets(Format::Usbmon, false);
    for packet in &mut packets {
        packet.data[32..36].fill(0);
        packet.data[10] = if packet.data[9] == 2 { 0 } else { packet.data[10] };
    }
    let columns = "endpoint direction data";
    assert_eq!(
        transfers(220, &packets, columns),
        transfers(220, &drive().packets(Format::Usbmon, false), columns)
    );
}

#[test]
fn every_host_names_the_same_outcomes() {
    let ends = [End::Ok, End::Stall, End::Cancelled, End::Gone, End::Unseen];
    let traffic = ends
        .into_iter()
        .fold(Traffic::new(), |traffic, end| traffic.control(5, "40 50 1100 0000 0000", "").ending(end));
    for format in [Format::Usbmon, Format::UsbpcapOld, Format::UsbpcapNew, Format::Darwin32] {
        assert_eq!(
            transfers(format.link(), &traffic.packets(format, false), "status"),
            ["ok", "stall", "cancelled", "gone", "unknown"]
        );
    }
}

#[test]
fn a_submit_error_ends_its_transfer() {
    let mut packets =
        Traffic::new().panel(3, "0000000000000000").ending(End::Gone).packets(Format::Usbmon, false);
    packets[1].data[8] = b'E';
    assert_eq!(transfers(220, &packets, "frame status"), ["1 gone"]);
}

#[test]
fn an_output_stays_in_its_place_while_reports_overtake_its_completion() {
    let traffic = Traffic::new().panel(3, "0000000000000000").ending(End::Stall).report(3, "1c12ff080000");
    let packets = traffic.packets(Format::Usbmon, false);
    assert_eq!(
        transfers(220, &[0, 2, 3, 1].map(|index| packets[index].clone()), "frame status"),
        ["1 stall", "3 ok"]
    );
}

#[test]
fn usbpcap_requests_interleave_and_stages_come_alone() {
    let request = |irp: u8, data| {
        let mut packets = Traffic::new().panel(3, data).packets(Format::UsbpcapMid, false);
        packets.iter_mut().for_each(|packet| packet.data[2] = irp);
        packets
    };
    let [a, b, c] =
        [request(1, "0100000000000000"), request(2, "0200000000000000"), request(3, "0300000000000000")];
    let packets = [&a[0], &b[0], &b[1], &a[1], &c[1], &a[2], &c[2], &b[2]].map(Clone::clone);
    assert_eq!(
        transfers(249, &packets, "frame setup data status"),
        [
            "3 0x4009010300000800 0x0200000000000000 ok",
            "4 0x4009010300000800 0x0100000000000000 ok",
            "5  0x0300000000000000 ok"
        ]
    );
}

#[test]
fn usbpcap_garbage_is_not_taken_for_traffic() {
    let mut packets = drive().packets(Format::UsbpcapNew, false);
    for packet in &mut packets {
        // Injected descriptors all have IRP 0, and a submit's status is whatever was in memory.
        packet.data[2..10].fill(0);
        packet.data[10] = if packet.data[16] == 0 { 0x78 } else { 0 };
    }
    let mut abort_pipe = packets[7].clone();
    abort_pipe.data[22] = 0xfe;
    packets.push(abort_pipe);
    assert_eq!(
        transfers(249, &packets, "data status"),
        transfers(220, &drive().packets(Format::Usbmon, false), "data status")
    );
}

#[test]
fn the_long_macos_header_names_the_device() {
    let traffic = Traffic::new().on_bus(20).descriptor(3, SHINKANSEN).report(3, "1c12ff080000");
    let capture = Container::PCAPNG.file(266, &traffic.packets(Format::Darwin40, false)[2..]);
    assert_eq!(
        run_on("info --format json", &capture).ok().fields("devices", "device pid identified_by"),
        ["20.3 0005 descriptor"]
    );
}

#[test]
fn a_payload_cut_by_the_snapshot_length_is_reported_and_not_decoded() {
    for (format, snaplen) in [(Format::Usbmon, 70), (Format::UsbpcapNew, 42), (Format::Darwin32, 39)] {
        let mut packets = drive().packets(format, false);
        packets[6..].iter_mut().for_each(|packet| packet.data.truncate(snaplen));
        let capture = Container::PCAP.file(format.link(), &packets);
        run_on("timeline", &capture).ends(0, "cut short by the");
        assert!(values(&capture).iter().all(|row| row.contains("input")), "{format:?}");
    }
}

#[test]
fn a_snapshot_length_that_hides_the_controller_is_named() {
    let mut packets = drive().packets(Format::Usbmon, false);
    packets.iter_mut().for_each(|packet| packet.data.truncate(68));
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
fn a_short_read_is_a_success() {
    for (format, offset, code) in [
        (Format::Usbmon, 28, (-121_i32).cast_unsigned()),
        (Format::Darwin32, 8, 0xe000_02e7),
        (Format::UsbpcapNew, 10, 0x8000_0900),
        (Format::UsbpcapNew, 10, 0xc000_0009),
    ] {
        let mut packets = Traffic::new().report(3, "1c12ff080000").packets(format, false);
        packets[1].data[offset..][..4].copy_from_slice(&code.to_le_bytes());
        assert_eq!(transfers(format.link(), &packets, "data status"), ["0x1c12ff080000 ok"], "{format:?}");
    }
}
