//! The packets that a hardware sniffer sees become transfers. NAKs, lost ACKs, PRE and SPLIT are in
//! `properties` too.

use crate::support::{drive, run_on};
use crate::traffic::bus::{ACK, IN, NAK, OUT, SETUP, data, token};
use crate::traffic::container::{Container, Packet};
use crate::traffic::samples::{KEYBOARD, SHINKANSEN};
use crate::traffic::{Format, SHINKANSEN_OUTPUT, Traffic, hex};

fn capture(packets: &[&[Vec<u8>]]) -> Vec<u8> {
    let packets: Vec<_> = packets
        .concat()
        .into_iter()
        .zip(0..)
        .map(|(data, micros)| Packet::new(micros, data))
        .collect();
    Container::PCAP.file(293, &packets)
}

fn transfers(packets: &[&[Vec<u8>]]) -> Vec<String> {
    run_on("transfers --all --format csv", &capture(packets))
        .ok()
        .columns("frame data status")
}

fn poll(toggle: usize, payload: &[u8]) -> Vec<Vec<u8>> {
    vec![token(IN, 3, 1), data(toggle, payload), vec![ACK]]
}

#[test]
fn the_toggle_tells_a_resend_from_a_repeat() {
    assert_eq!(
        transfers(&[&poll(0, &[1]), &poll(0, &[1]), &poll(1, &[1])]),
        ["2 0x01 ok", "8 0x01 ok"]
    );
}

#[test]
fn an_ack_that_only_the_sniffer_missed_loses_nothing() {
    assert_eq!(
        transfers(&[
            &poll(0, &[1])[..2],
            &[token(IN, 3, 1), vec![NAK]],
            &poll(1, &[2])
        ]),
        ["2 0x01 ok", "6 0x02 ok"]
    );
}

#[test]
fn out_data_counts_where_the_device_took_it() {
    let setup = [
        token(SETUP, 3, 0),
        data(0, &hex(SHINKANSEN_OUTPUT)),
        vec![ACK],
    ];
    let offer = |answer| [token(OUT, 3, 0), data(1, &[7; 8]), vec![answer]];
    let status = [token(IN, 3, 0), data(1, &[]), vec![ACK]];
    assert_eq!(
        transfers(&[&setup, &offer(NAK), &poll(0, &[1]), &offer(ACK), &status]),
        ["8 0x01 ok", "11 0x0707070707070707 ok"]
    );
    assert_eq!(
        transfers(&[&setup, &offer(0x1e)]),
        ["5 0x0707070707070707 stall"]
    );
    assert_eq!(
        transfers(&[&setup, &offer(NAK), &setup])[0],
        "5 0x0707070707070707 timeout"
    );
}

#[test]
fn bad_packets_are_counted_and_never_decoded() {
    let [mut bad_token, mut bad_data] = [poll(0, &[1]), poll(1, &[2])];
    bad_token[0][1] ^= 1;
    bad_data[1][1] ^= 1;
    let packets: [&[Vec<u8>]; 4] = [&[vec![0xff]], &bad_token, &bad_data, &poll(0, &[3])];
    assert_eq!(transfers(&packets), ["9 0x03 ok"]);
    assert_eq!(
        run_on("info --format json", &capture(&packets)).ok().json()["bad_packets"],
        3
    );
}

#[test]
fn a_missed_piece_does_not_shift_a_descriptor() {
    let mut packets = Traffic::new()
        .descriptor(3, SHINKANSEN)
        .packets(Format::Bus, false);
    packets[4].data[3] ^= 1;
    assert_eq!(
        run_on("info --format json", &Container::PCAP.file(293, &packets))
            .ok()
            .fields("devices", "vid"),
        ["null"]
    );
}

#[test]
fn an_identity_given_at_address_0_follows_the_device_and_no_further() {
    let addressed = |traffic: Traffic| traffic.control(0, "00 05 0100 0000 0000", "");
    let controller = addressed(Traffic::new().descriptor(0, SHINKANSEN)).report(1, "1c12ff080000");
    let stranger = addressed(controller).report(1, "3812ff080000");
    let capture = stranger
        .plug(1, KEYBOARD)
        .write(Format::Bus, Container::PCAP);
    let devices = run_on("info --format json", &capture)
        .ok()
        .fields("devices", "device pid model");
    assert_eq!(
        devices,
        ["0.1 0005 shinkansen", "0.1 null null", "0.1 0002 null"]
    );
}

#[test]
fn a_32_bit_clock_wraps() {
    let (pcap, packets) = (Container::PCAP, drive().packets(Format::Bus, false));
    let rows = |capture: &[u8]| run_on("timeline --format csv", capture).ok();
    for start in [(1 << 32) - 1_200_000, (1 << 32) - 15] {
        let record = |packet: &Packet| {
            let micros = (start + packet.micros) % (1 << 32);
            [
                &pcap.fields(&[(micros / 1_000_000, 4), (micros % 1_000_000, 4)])[..],
                &pcap.packet(packet)[8..],
            ]
            .concat()
        };
        let wrapped = rows(&[pcap.header(293), packets.iter().flat_map(record).collect()].concat());
        assert_eq!(
            (wrapped.out, wrapped.err),
            (rows(&pcap.file(293, &packets)).out, String::new())
        );
    }
    run_on(
        "timeline",
        &pcap.file(293, &[&packets[..], &packets].concat()),
    )
    .ends(0, "the time jumps back");
}

#[test]
fn payloads_count_in_order_when_the_handshakes_are_filtered_out() {
    let traffic = drive().report(3, "fb 12 ff 08 00 00");
    for dropped in [&[ACK, NAK][..], &[ACK]] {
        let mut packets = traffic.packets(Format::Bus, false);
        let listed = |packets: &[Packet]| {
            run_on(
                "transfers --format csv",
                &Container::PCAP.file(293, packets),
            )
            .ok()
            .columns("time setup data status")
        };
        let whole = listed(&packets);
        packets.retain(|packet| !dropped.contains(&packet.data[0]));
        assert_eq!(listed(&packets), whole);
    }
}

#[test]
fn without_handshakes_out_data_counts_at_its_last_try() {
    let setup = [token(SETUP, 3, 0), data(0, &hex(SHINKANSEN_OUTPUT))];
    let (offer, status) = (
        [token(OUT, 3, 0), data(1, &[7; 8])],
        [token(IN, 3, 0), data(1, &[])],
    );
    assert_eq!(
        transfers(&[
            &setup,
            &offer,
            &poll(0, &[1])[..2],
            &offer,
            &poll(1, &[2])[..2],
            &status
        ]),
        ["6 0x01 ok", "8 0x0707070707070707 ok", "10 0x02 ok"]
    );
    assert_eq!(
        transfers(&[&setup, &offer]),
        ["4 0x0707070707070707 unknown"]
    );
}

/// The start of frame 0, and a PRE (USB 2.0, section 8.4.3 and table 8-1).
const SOF: [u8; 3] = [0xa5, 0x00, 0x10];
const PRE: u8 = 0x3c;
const BEHIND_A_HUB: &str = "put the sniffer between the hub and the device";

#[test]
fn preambles_without_their_packets_show_a_low_speed_device_behind_a_hub() {
    let frame = [vec![PRE], vec![PRE], SOF.to_vec()];
    let capture = capture(&[&frame, &frame]);
    for words in ["timeline", "timeline --model raw", "check"] {
        run_on(words, &capture)
            .ends(2, "its 4 PRE packets")
            .ends(2, BEHIND_A_HUB);
    }
    assert!(run_on("info", &capture).ok().out.contains(BEHIND_A_HUB));
}

#[test]
fn preambles_with_their_packets_hide_nothing() {
    let poll = [vec![PRE], token(IN, 3, 1), vec![NAK], SOF.to_vec()];
    let run = run_on("timeline", &capture(&[&poll])).ends(2, "no known controller");
    assert!(!run.err.contains(BEHIND_A_HUB), "{run:?}");
}
