//! Writes a transfer as packets on the wire (USB 2.0, chapters 8 and 11).

use std::collections::HashMap;

use super::{Action, End, Format, Step};

pub const SETUP: u8 = 0x2d;
pub const IN: u8 = 0x69;
pub const OUT: u8 = 0xe1;
pub const DATA: [u8; 2] = [0xc3, 0x4b];
pub const ACK: u8 = 0xd2;
pub const NAK: u8 = 0x5a;
const STALL: u8 = 0x1e;
const NYET: u8 = 0x96;
const PRE: u8 = 0x3c;
const HUB: u32 = 120;

/// Computes a CRC bit by bit, as the specification defines it.
fn crc(bits: impl Iterator<Item = bool>, polynomial: u32, mask: u32) -> u32 {
    !bits.fold(mask, |crc, bit| {
        if (crc & 1 == 1) != bit {
            crc >> 1 ^ polynomial
        } else {
            crc >> 1
        }
    }) & mask
}

fn with_crc5(pid: u8, field: u32, width: usize) -> Vec<u8> {
    let checked = field | crc((0..width).map(|bit| field >> bit & 1 == 1), 0x14, 0x1f) << width;
    [&[pid], &checked.to_le_bytes()[..(width + 5) / 8]].concat()
}

pub fn token(pid: u8, address: u8, endpoint: u8) -> Vec<u8> {
    with_crc5(pid, u32::from(address) | u32::from(endpoint) << 7, 11)
}

pub fn data(toggle: usize, payload: &[u8]) -> Vec<u8> {
    let bits = payload
        .iter()
        .flat_map(|byte| (0..8).map(move |bit| byte >> bit & 1 == 1));
    [
        &[DATA[toggle % 2]],
        payload,
        &crc(bits, 0xa001, 0xffff).to_le_bytes()[..2],
    ]
    .concat()
}

pub struct Wire {
    format: Format,
    toggles: HashMap<(u8, u8), usize>,
    transactions: usize,
    packets: Vec<Vec<u8>>,
}

impl Wire {
    pub fn new(format: Format) -> Self {
        Self {
            format,
            toggles: HashMap::new(),
            transactions: 0,
            packets: Vec::new(),
        }
    }

    pub fn transfer(&mut self, step: &Step) -> Vec<Vec<u8>> {
        let address = step.address;
        match &step.action {
            Action::Control { setup, data } => {
                if setup[..2] == [0, 9] {
                    self.toggles.retain(|(own, _), _| *own != address);
                }
                let (data_pid, status_pid) = if setup[0] & 0x80 == 0 {
                    (OUT, IN)
                } else {
                    (IN, OUT)
                };
                self.transaction(SETUP, address, 0, 0, setup, ACK);
                for (piece, toggle) in data.chunks(8).zip(1..) {
                    self.transaction(data_pid, address, 0, toggle, piece, ACK);
                }
                match step.end {
                    End::Ok => self.transaction(status_pid, address, 0, 1, &[], ACK),
                    End::Stall => self.transaction(status_pid, address, 0, 1, &[], STALL),
                    _ => {}
                }
            }
            Action::Interrupt { endpoint, data } if step.end == End::Ok => {
                let toggle = *self
                    .toggles
                    .entry((address, *endpoint))
                    .and_modify(|toggle| *toggle += 1)
                    .or_default();
                self.transaction(
                    if endpoint & 0x80 == 0 { OUT } else { IN },
                    address,
                    endpoint & 0x7f,
                    toggle,
                    data,
                    ACK,
                );
            }
            _ => {}
        }
        std::mem::take(&mut self.packets)
    }

    fn transaction(
        &mut self,
        pid: u8,
        address: u8,
        endpoint: u8,
        toggle: usize,
        payload: &[u8],
        answer: u8,
    ) {
        let (token_packet, data) = (token(pid, address, endpoint), data(toggle, payload));
        let plain = |answer: u8| match (pid, answer) {
            (IN, NAK | STALL) => vec![token_packet.clone(), vec![answer]],
            _ => vec![token_packet.clone(), data.clone(), vec![answer]],
        };
        self.transactions += 1;
        let packets = match self.format {
            Format::BusRough => {
                let unanswered = vec![token_packet.clone(), data.clone()];
                let other_poll = vec![token(IN, HUB as u8, 1), vec![NAK]];
                let first_try = match self.transactions % 4 {
                    0 if pid != SETUP => [plain(NAK), other_poll].concat(),
                    1 if answer == ACK => plain(ACK),
                    2 if answer == ACK => unanswered,
                    _ => Vec::new(),
                };
                let with_pre = |packet: Vec<u8>| {
                    (packet == token_packet)
                        .then(|| vec![PRE])
                        .into_iter()
                        .chain([packet])
                };
                first_try
                    .into_iter()
                    .chain(plain(answer))
                    .flat_map(with_pre)
                    .collect()
            }
            Format::BusSplit => {
                let kind = if endpoint == 0 { 0 } else { 3 };
                let split = |is_complete: u32| {
                    with_crc5(
                        0x78,
                        HUB | is_complete << 7 | 1 << 8 | 1 << 15 | kind << 17,
                        19,
                    )
                };
                let mut packets = vec![split(0), token_packet.clone()];
                if pid != IN {
                    packets.push(data.clone());
                }
                if endpoint == 0 {
                    packets.push(vec![ACK]);
                }
                packets.extend([
                    split(1),
                    token_packet.clone(),
                    vec![NYET],
                    split(1),
                    token_packet.clone(),
                ]);
                packets.push(if pid == IN && answer == ACK {
                    data
                } else {
                    vec![answer]
                });
                packets
            }
            _ if pid == IN && endpoint != 0 => [plain(NAK), plain(answer)].concat(),
            _ => plain(answer),
        };
        self.packets.extend(packets);
    }
}
