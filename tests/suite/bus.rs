//! What hardware sniffers see. NAKs, lost ACKs, PRE and SPLIT are in `properties` too.

use crate::support::run_on;
use crate::traffic::bus::{ACK, IN, NAK, OUT, SETUP, data, token};
use crate::traffic::container::{Container, Packet};
use crate::traffic::samples::{KEYBOARD, SHINKANSEN};
use crate::traffic::{Format, SHINKANSEN_OUTPUT, Traffic, hex};

fn capture(packets: &[&[Vec<u8>]]) -> Vec<u8> {
    let packets: Vec<_> =
        packets.concat().into_iter().zip(0..).map(|(data, micros)| Packet::new(micros, data)).collect();
    Container::PCAP.file(293, &packets)
}

fn transfers(packets: &[&[Vec<u8>]]) -> Vec<String> {
    run_on("transfers --all --format csv", &capture(packets)).ok().columns("frame data status")
}

fn poll(toggle: usize, payload: &[u8]) -> Vec<Vec<u8>> {
    vec![token(IN, 3, 1), data(toggle, payload), vec![ACK]]
}

#[test]
fn the_toggle_tells_a_resend_from_a_repeat() {
    assert_eq!(transfers(&[&poll(0, &[1]), &poll(0, &[1]), &poll(1, &[1])]), ["2 0x01 ok", "8 0x01 ok"]);
}

#[test]
fn an_ack_that_only_the_sniffer_missed_loses_nothing() {
    assert_eq!(
        transfers(&[&poll(0, &[1])[..2], &[token(IN, 3, 1), vec![NAK]], &poll(1, &[2])]),
        ["2 0x01 ok", "6 0x02 ok"]
    );
}

#[test]
fn out_data_counts_where_the_device_took_it() {
    let setup = [token(SETUP, 3, 0), data(0, &hex(SHINKANSEN_OUTPUT)), vec![ACK]];
    let offer = |answer| [token(OUT, 3, 0), data(1, &[7; 8]), vec![answer]];
    let status = [token(IN, 3, 0), data(1, &[]), vec![ACK]];
    assert_eq!(
        transfers(&[&setup, &offer(NAK), &poll(0, &[1]), &offer(ACK), &status]),
        ["8 0x01 ok", "11 0x0707070707070707 ok"]
    );
    assert_eq!(transfers(&[&setup, &offer(0x1e)]), ["5 0x0707070707070707 stall"]);
    assert_eq!(transfers(&[&setup, &offer(NAK), &setup])[0], "5 0x0707070707070707 timeout");
}

#[test]
fn bad_packets_are_counted_and_never_decoded() {
    let [mut bad_token, mut bad_data] = [poll(0, &[1]), poll(1, &[2])];
    bad_token[0][1] ^= 1;
    bad_data[1][1] ^= 1;
    let packets: [&[Vec<u8>]; 4] = [&[vec![0xff]], &bad_token, &bad_data, &poll(0, &[3])];
    assert_eq!(transfers(&packets), ["9 0x03 ok"]);
    assert_eq!(run_on("info --format json", &capture(&packets)).ok().json()["bad_packets"], 3);
}

#[test]
fn a_missed_piece_does_not_shift_a_descriptor() {
    let mut packets = Traffic::new().descriptor(3, SHINKANSEN).packets(Format::Bus, false);
    packets[4].data[3] ^= 1;
    assert_eq!(
        run_on("info --format json", &Container::PCAP.file(293, &packets)).ok().fields("devices", "vid"),
        ["null"]
    );
}

#[test]
fn an_identity_given_at_address_0_follows_the_device_and_no_further() {
    let addressed = |traffic: Traffic| traffic.control(0, "00 05 0100 0000 0000", "");
    let controller = addressed(Traffic::new().descriptor(0, SHINKANSEN)).report(1, "1c12ff080000");
    let stranger = addressed(controller).report(1, "3812ff080000");
    let capture = stranger.plug(1, KEYBOARD).write(Format::Bus, Container::PCAP);
    let devices = run_on("info --format json", &capture).ok().fields("devices", "device pid model");
    assert_eq!(devices, ["0.1 0005 shinkansen", "0.1 null null", "0.1 0002 null"]);
}
