//! Tests that data with a stuck toggle is marked.

use crc::{CRC_16_USB, Crc};

use super::Bus;
use crate::usb::{Frame, Stamp, UsbRecord};

/// IN to address 3, endpoint 1.
const POLL: [u8; 3] = [0x69, 0x83, 0xe0];
const DATA0: u8 = 0xc3;
const DATA1: u8 = 0x4b;
const ACK: u8 = 0xd2;
const BAD_PID: u8 = 0xc2;

/// The payloads that were passed on, the count of stuck toggles, and the first one's frame.
fn read(answers: &[(u8, u8)]) -> (Vec<u8>, usize, Option<Frame>) {
    let mut bus = Bus::default();
    let mut records = Vec::new();
    let mut stamp = Stamp::default();
    for &(pid, byte) in answers {
        let [low, high] = Crc::<u16>::new(&CRC_16_USB).checksum(&[byte]).to_le_bytes();
        for packet in [&POLL[..], &[pid, byte, low, high], &[ACK]] {
            stamp.frame.0 += 1;
            bus.push(packet, stamp, &mut records);
        }
    }
    let mut payloads = Vec::new();
    let mut stuck = Vec::new();
    for record in records {
        if let UsbRecord::Transfer(transfer) = record {
            payloads.extend(&*transfer.data);
            if transfer.has_stuck_toggle {
                stuck.push(transfer.stamp.frame);
            }
        }
    }
    (payloads, stuck.len(), stuck.first().copied())
}

#[test]
fn new_data_under_the_same_toggle_is_delivered_and_counted() {
    assert_eq!(
        read(&[(DATA0, 1), (DATA0, 2), (DATA0, 3)]),
        (vec![1, 2, 3], 2, Some(Frame(5)))
    );
}

#[test]
fn a_resend_and_a_packet_known_to_be_lost_are_not_counted() {
    assert_eq!(
        read(&[(DATA0, 1), (DATA0, 1), (DATA1, 2)]),
        (vec![1, 2], 0, None)
    );
    assert_eq!(
        read(&[(DATA0, 1), (BAD_PID, 2), (DATA0, 3)]),
        (vec![1, 3], 0, None)
    );
}
