//! The same traffic reads alike in each format of packets, and as tshark reads it.

use super::transfers;
use crate::support::tshark::tshark;
use crate::support::{drive, run_on, timeline, values};
use crate::traffic::container::Container;
use crate::traffic::samples::departure;
use crate::traffic::{End, Format, Traffic};

#[test]
fn every_host_names_the_same_outcomes() {
    let ends = [End::Ok, End::Stall, End::Cancelled, End::Gone, End::Unseen];
    let traffic = ends.into_iter().fold(Traffic::new(), |traffic, end| {
        traffic.control(5, "40 50 1100 0000 0000", "").ending(end)
    });
    for format in [
        Format::Usbmon,
        Format::UsbpcapOld,
        Format::UsbpcapNew,
        Format::Darwin32,
    ] {
        assert_eq!(
            transfers(format.link(), &traffic.packets(format, false), "status"),
            ["ok", "stall", "cancelled", "gone", "unknown"]
        );
    }
}

#[test]
fn a_payload_cut_by_the_snapshot_length_is_reported_and_not_decoded() {
    let inputs = timeline(
        "--direction input",
        &drive().pcapng(),
        "model direction channel value raw",
    );
    for (format, snaplen) in [
        (Format::Usbmon, 70),
        (Format::UsbpcapNew, 42),
        (Format::Darwin32, 39),
    ] {
        let mut packets = drive().packets(format, false);
        packets[6..]
            .iter_mut()
            .for_each(|packet| packet.data.truncate(snaplen));
        let capture = Container::PCAP.file(format.link(), &packets);
        run_on("timeline", &capture).ends(0, "cut short by the");
        assert_eq!(values(&capture), inputs, "{format:?}");
    }
}

#[test]
fn a_short_read_is_a_success() {
    for (format, offset, code) in [
        (Format::Usbmon, 28, (-121_i32).cast_unsigned()),
        (Format::Darwin32, 8, 0xe000_02e7),
        (Format::UsbpcapNew, 10, 0x8000_0900),
        (Format::UsbpcapNew, 10, 0xc000_0009),
    ] {
        let mut packets = Traffic::new()
            .report(3, "1c12ff080000")
            .packets(format, false);
        packets[1].data[offset..][..4].copy_from_slice(&code.to_le_bytes());
        assert_eq!(
            transfers(format.link(), &packets, "data status"),
            ["0x1c12ff080000 ok"],
            "{format:?}"
        );
    }
}

#[test]
fn reports_count_whatever_the_capture_calls_their_pipe() {
    // The offsets of the transfer type and the endpoint in each header.
    for (format, kind, endpoint) in [
        (Format::Usbmon, 9, None),
        (Format::UsbpcapNew, 22, Some(21)),
    ] {
        for traffic in [drive(), departure(Traffic::new(), 3)] {
            let mut packets = traffic.packets(format, false);
            for packet in packets.iter_mut().filter(|packet| packet.data[kind] == 1) {
                packet.data[kind] = 3;
                endpoint
                    .into_iter()
                    .for_each(|endpoint| packet.data[endpoint] = 0xff);
            }
            assert_eq!(
                values(&Container::PCAP.file(format.link(), &packets)),
                values(&drive().pcapng()),
                "{format:?}"
            );
        }
    }
}

#[test]
#[ignore = "needs tshark"]
fn tshark_finds_the_same_outputs_in_the_same_frames() {
    for format in [
        Format::Usbmon48,
        Format::Usbmon,
        Format::UsbpcapOld,
        Format::UsbpcapMid,
        Format::UsbpcapNew,
        Format::Bus,
    ] {
        let capture = drive().write(format, Container::PCAPNG);
        assert_eq!(
            tshark(
                &capture,
                "_ws.malformed || _ws.expert.severity >= warning",
                "frame.number"
            ),
            [""; 0],
            "{format:?}"
        );
        assert_eq!(
            tshark(&capture, "usb.idVendor", "usb.idVendor usb.idProduct"),
            ["0x0ae4 0x0005"],
            "{format:?}"
        );

        let ours = run_on(
            "transfers --format csv --direction output --from 0.045",
            &capture,
        )
        .ok()
        .columns("frame time data");
        let ours: Vec<_> = ours.iter().map(|row| row.replace(" 0x", "000 ")).collect();
        assert_eq!(
            tshark(
                &capture,
                "usb.data_fragment",
                "frame.number frame.time_relative usb.data_fragment"
            ),
            ours,
            "{format:?}"
        );
    }
}
