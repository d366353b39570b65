//! The packet identifiers, as the first byte of a packet has them (USB 2.0, table 8-1).

pub const OUT: u8 = 0xe1;
pub const IN: u8 = 0x69;
pub const SOF: u8 = 0xa5;
pub const SETUP: u8 = 0x2d;

pub const DATA0: u8 = 0xc3;
pub const DATA1: u8 = 0x4b;
pub const DATA2: u8 = 0x87;
pub const MDATA: u8 = 0x0f;

pub const ACK: u8 = 0xd2;
pub const NAK: u8 = 0x5a;
pub const STALL: u8 = 0x1e;
pub const NYET: u8 = 0x96;

pub const PRE: u8 = 0x3c;
pub const SPLIT: u8 = 0x78;
pub const PING: u8 = 0xb4;
/// The extension token, which link power management uses.
pub const EXT: u8 = 0xf0;
