//! Tests that stuck toggles are counted for their device.

use crc::{CRC_16_USB, Crc};

use crate::capture::{ByteOrder, Link, Packet};
use crate::usb::decoder::Decoder;
use crate::usb::{Devices, Frame, Sink, Transfer};

/// IN to address 3, endpoint 1.
const POLL: [u8; 3] = [0x69, 0x83, 0xe0];
const DATA0: u8 = 0xc3;
const DATA1: u8 = 0x4b;
const ACK: u8 = 0xd2;
const BAD_PID: u8 = 0xc2;

impl Sink for Vec<u8> {
    fn transfer(&mut self, transfer: &Transfer<'_>, _devices: &Devices) {
        self.extend(transfer.data);
    }
}

/// The payloads that were delivered, the count of stuck toggles, and the first one's frame.
fn read(answers: &[(u8, u8)]) -> (Vec<u8>, u64, Option<Frame>) {
    let (mut decoder, mut payloads) = (Decoder::default(), Vec::new());
    for &(pid, byte) in answers {
        let [low, high] = Crc::<u16>::new(&CRC_16_USB).checksum(&[byte]).to_le_bytes();
        for data in [&POLL[..], &[pid, byte, low, high], &[ACK]] {
            let (link, order, original_len) = (Link::BUS, ByteOrder::Little, data.len() as u32);
            let packet = Packet {
                timestamp: None,
                link,
                order,
                interface: 0,
                has_siblings: false,
                data,
                original_len,
            };
            decoder.packet(packet, &mut payloads);
        }
    }
    let device = &decoder.devices.all()[0];
    (payloads, device.stuck_toggles, device.first_stuck_toggle.map(|stamp| stamp.frame))
}

#[test]
fn new_data_under_the_same_toggle_is_delivered_and_counted() {
    assert_eq!(read(&[(DATA0, 1), (DATA0, 2), (DATA0, 3)]), (vec![1, 2, 3], 2, Some(Frame(5))));
}

#[test]
fn a_resend_and_a_packet_known_to_be_lost_are_not_counted() {
    assert_eq!(read(&[(DATA0, 1), (DATA0, 1), (DATA1, 2)]), (vec![1, 2], 0, None));
    assert_eq!(read(&[(DATA0, 1), (BAD_PID, 2), (DATA0, 3)]), (vec![1, 3], 0, None));
}
