//! One packet on the wire, from its PID to its CRC (USB 2.0, section 8.4).

use crc::{CRC_5_USB, CRC_16_USB, Crc};
use nom::Parser;
use nom::combinator::all_consuming;
use nom::number::complete::{le_u16, le_u24};

use super::pid;
use crate::usb::{DeviceAddress, Direction, Endpoint};

static CRC5: Crc<u8> = Crc::<u8>::new(&CRC_5_USB);
static CRC16: Crc<u16> = Crc::<u16>::new(&CRC_16_USB);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TokenKind {
    Setup,
    In,
    Out,
    /// PING and link power management, which move no data.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Token {
    pub kind: TokenKind,
    pub address: u8,
    pub endpoint: u8,
}

impl Token {
    /// The device that the token is for. A sniffer sees only one bus, which counts as bus 0.
    pub fn device(self) -> DeviceAddress {
        DeviceAddress::new(0, self.address.into())
    }

    /// The address of the token's pipe. The control endpoint is one pipe in both directions.
    pub fn endpoint(self) -> Endpoint {
        let direction = if self.kind == TokenKind::In && self.endpoint != 0 {
            Direction::Input
        } else {
            Direction::Output
        };
        Endpoint::new(self.endpoint, direction)
    }
}

/// The packet before a token that a high-speed hub relays to a slower device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Split {
    Start,
    Complete,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Toggle {
    Data0,
    Data1,
    /// DATA2 or MDATA: more is to come.
    Partial,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Handshake {
    Ack,
    Nak,
    Stall,
    Nyet,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum BusPacket<'a> {
    Token(Token),
    Split(Split),
    Data(Toggle, &'a [u8]),
    Handshake(Handshake),
    /// A PRE, which tells hubs that the next packet is for a low-speed device. Within a split
    /// transaction, the same PID means ERR.
    Preamble,
    /// A start of frame or a keep-alive: no part of any transaction.
    Filler,
}

/// Returns `None` for a packet with a bad PID, length or CRC.
pub(super) fn parse(bytes: &[u8]) -> Option<BusPacket<'_>> {
    // Some sniffers record a PRE and the low-speed packet after it as one.
    let bytes = match bytes {
        [pid::PRE] => return Some(BusPacket::Preamble),
        [pid::PRE, packet @ ..] => packet,
        packet => packet,
    };
    let Some((&first, body)) = bytes.split_first() else {
        return Some(BusPacket::Filler);
    };
    match first {
        pid::SETUP => token(TokenKind::Setup, body),
        pid::IN => token(TokenKind::In, body),
        pid::OUT => token(TokenKind::Out, body),
        pid::PING | pid::EXT => token(TokenKind::Other, body),
        pid::SOF => token(TokenKind::Other, body).map(|_| BusPacket::Filler),
        pid::SPLIT => split(body),
        pid::DATA0 => data(Toggle::Data0, body),
        pid::DATA1 => data(Toggle::Data1, body),
        pid::DATA2 | pid::MDATA => data(Toggle::Partial, body),
        pid::ACK => handshake(Handshake::Ack, body),
        pid::NAK => handshake(Handshake::Nak, body),
        pid::STALL => handshake(Handshake::Stall, body),
        pid::NYET => handshake(Handshake::Nyet, body),
        _ => None,
    }
}

/// A CRC taken over a field and that field's own CRC always leaves the same residue.
fn passes_crc5(body: &[u8]) -> bool {
    CRC5.checksum(body) == CRC_5_USB.residue ^ CRC_5_USB.xorout
}

fn token(kind: TokenKind, body: &[u8]) -> Option<BusPacket<'_>> {
    let (_, bits) = all_consuming(le_u16::<_, ()>).parse(body).ok()?;
    let token = Token {
        kind,
        address: (bits & 0x7f) as u8,
        endpoint: (bits >> 7 & 0xf) as u8,
    };
    passes_crc5(body).then_some(BusPacket::Token(token))
}

fn split(body: &[u8]) -> Option<BusPacket<'_>> {
    let (_, bits) = all_consuming(le_u24::<_, ()>).parse(body).ok()?;
    let half = if bits & 0x80 == 0 {
        Split::Start
    } else {
        Split::Complete
    };
    passes_crc5(body).then_some(BusPacket::Split(half))
}

fn data(toggle: Toggle, body: &[u8]) -> Option<BusPacket<'_>> {
    let (payload, crc) = body.split_last_chunk()?;
    let passes_crc = CRC16.checksum(payload) == u16::from_le_bytes(*crc);
    passes_crc.then_some(BusPacket::Data(toggle, payload))
}

fn handshake(handshake: Handshake, body: &[u8]) -> Option<BusPacket<'_>> {
    body.is_empty().then_some(BusPacket::Handshake(handshake))
}

#[cfg(test)]
mod tests {
    use super::*;

    // Every enumeration starts with these two packets, so any USB primer has their CRCs.
    const SETUP: [u8; 3] = [0x2d, 0x00, 0x10];
    const GET_DESCRIPTOR: [u8; 11] = [
        0xc3, 0x80, 0x06, 0x00, 0x01, 0x00, 0x00, 0x40, 0x00, 0xdd, 0x94,
    ];

    #[test]
    fn good_crcs_pass() {
        assert_eq!(
            parse(&SETUP),
            Some(BusPacket::Token(Token {
                kind: TokenKind::Setup,
                address: 0,
                endpoint: 0
            }))
        );
        assert_eq!(
            parse(&GET_DESCRIPTOR),
            Some(BusPacket::Data(Toggle::Data0, &GET_DESCRIPTOR[1..9]))
        );
    }

    #[test]
    fn any_flipped_bit_is_caught() {
        for packet in [&SETUP[..], &GET_DESCRIPTOR] {
            for bit in 0..packet.len() * 8 {
                let mut flipped = packet.to_vec();
                flipped[bit / 8] ^= 1 << (bit % 8);
                assert_eq!(parse(&flipped), None, "bit {bit}");
            }
        }
    }
}
