//! The records that a file is split into, and the visitor that receives them.

use std::time::{Duration, SystemTime};

pub(crate) use nom::number::Endianness as ByteOrder;
use pcap_file::DataLink;

use super::FileProblem;
use crate::time::Time;

/// Nanoseconds since the Unix epoch, or since whatever the capturing device calls zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Timestamp(pub i64);

impl Timestamp {
    pub fn new(seconds: i64, nanos: i64) -> Self {
        Self(seconds.saturating_mul(1_000_000_000).saturating_add(nanos))
    }

    pub fn now() -> Self {
        let since_epoch = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        Self(i64::try_from(since_epoch.as_nanos()).unwrap_or(i64::MAX))
    }

    /// Truncates to microseconds, as Wireshark does.
    pub fn since(self, origin: Self) -> Time {
        Time::from_micros(self.0.wrapping_sub(origin.0) / 1000)
    }

    pub fn since_epoch(self) -> Duration {
        Duration::from_nanos(self.0.max(0).unsigned_abs())
    }
}

/// A link type: what a packet's bytes are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Link(pub u16);

impl Link {
    pub const FREEBSD: Self = Self(186);
    pub const USBMON: Self = Self(189);
    pub const USBMON_MMAP: Self = Self(220);
    pub const USBPCAP: Self = Self(249);
    pub const DARWIN: Self = Self(266);
    pub const BUS: Self = Self(288);
    pub const BUS_LOW_SPEED: Self = Self(293);
    pub const BUS_FULL_SPEED: Self = Self(294);
    pub const BUS_HIGH_SPEED: Self = Self(295);

    /// Whether this link type holds the packets on the wire, from a hardware sniffer.
    pub fn is_bus_level(self) -> bool {
        matches!(self, Self::BUS | Self::BUS_LOW_SPEED | Self::BUS_FULL_SPEED | Self::BUS_HIGH_SPEED)
    }

    pub fn name(self) -> String {
        let name = match self {
            Self::USBMON | Self::USBMON_MMAP => "Linux usbmon",
            Self::USBPCAP => "Windows USBPcap",
            Self::DARWIN => "macOS USB",
            Self::BUS => "bus-level USB",
            Self::BUS_LOW_SPEED => "bus-level USB, low speed",
            Self::BUS_FULL_SPEED => "bus-level USB, full speed",
            Self::BUS_HIGH_SPEED => "bus-level USB, high speed",
            Self(other) => match DataLink::from(u32::from(other)) {
                DataLink::ETHERNET => "Ethernet",
                DataLink::Unknown(_) => return format!("link type {other}"),
                known => return format!("{known:?} (link type {other})"),
            },
        };
        name.to_owned()
    }
}

/// One captured packet, borrowed from the read buffer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Packet<'a> {
    /// `None` for a simple packet block, which has no timestamp.
    pub timestamp: Option<Timestamp>,
    pub link: Link,
    /// The file's byte order, which some link types use for their own headers.
    pub order: ByteOrder,
    /// The interface's index in its section.
    pub interface: u32,
    /// Whether the section has other interfaces, which may have recorded the same event.
    pub has_siblings: bool,
    pub data: &'a [u8],
    /// The length before the snapshot length cut it.
    pub original_len: u32,
}

/// One line of a text file, without colour codes. Control characters and all whitespace
/// but the tab have become spaces.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line<'a> {
    pub number: u64,
    pub text: &'a str,
    /// False for a last line without its line break, which may have been cut off.
    pub terminated: bool,
    /// Whether the line had control characters that do not occur in text.
    pub looks_binary: bool,
}

/// Receives a file's records, in order.
pub(crate) trait Visitor {
    fn packet(&mut self, _packet: Packet<'_>) {}

    /// Called for a block that holds no packet, but that Wireshark gives a frame number.
    fn other_frame(&mut self) {}

    fn line(&mut self, _line: Line<'_>) -> Result<(), FileProblem> {
        Ok(())
    }
}

/// Rare kinds of block use a `dyn Visitor`, so that the visitor's code is not inlined for each of them.
impl Visitor for &mut (dyn Visitor + '_) {
    fn packet(&mut self, packet: Packet<'_>) {
        (**self).packet(packet);
    }

    fn other_frame(&mut self) {
        (**self).other_frame();
    }
}
