//! The headers that operating systems put before a packet's data: one nom parser for each system.
//!
//! - [`usbmon`]: parses what Linux writes.
//! - [`usbpcap`]: parses what Windows writes.
//! - [`darwin`]: parses what macOS writes.
//! - [`usbmon_encoder`]: goes the other way, for the captures that denshark writes.
//!
//! Each system's file has the same two parts. `header` reads the fields in the order of the
//! format's table, and `parse` turns a whole packet into the [`Urb`](super::urb::Urb) that all
//! systems have in common. It gives `None` for a packet that is too short for its header, or has a
//! code that the format lacks.
//!
//! A parser of a fixed-size header first takes all of it. The compiler then knows that no field can
//! run out of bytes, and reads each with one instruction, which saves a tenth of a timeline's time.

pub(crate) mod darwin;
pub(crate) mod usbmon;
mod usbmon_encoder;
pub(crate) mod usbpcap;

pub(crate) use usbmon_encoder::EncodedPacket;
