//! USBPcap's packets are read with their separate stages and their uninitialised fields.

use super::transfers;
use crate::support::drive;
use crate::traffic::{Format, Traffic};

#[test]
fn usbpcap_requests_interleave_and_stages_come_alone() {
    let request = |irp: u8, data| {
        let mut packets = Traffic::new()
            .panel(3, data)
            .packets(Format::UsbpcapMid, false);
        packets.iter_mut().for_each(|packet| packet.data[2] = irp);
        packets
    };
    let [a, b, c] = [
        request(1, "0100000000000000"),
        request(2, "0200000000000000"),
        request(3, "0300000000000000"),
    ];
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
