//! A captured packet, with its time and its link type.

use std::time::{Duration, SystemTime};

pub(crate) use nom::number::Endianness as ByteOrder;
use pcap_file::DataLink;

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

impl From<Time> for Timestamp {
    fn from(time: Time) -> Self {
        Self(time.as_micros().saturating_mul(1000))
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
        matches!(
            self,
            Self::BUS | Self::BUS_LOW_SPEED | Self::BUS_FULL_SPEED | Self::BUS_HIGH_SPEED
        )
    }

    pub fn is_usb(self) -> bool {
        match self {
            Self::USBMON | Self::USBMON_MMAP | Self::USBPCAP | Self::DARWIN => true,
            _ => self.is_bus_level(),
        }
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

impl Packet<'_> {
    /// The same packet, with its bytes kept somewhere else.
    pub fn with_data(self, data: &[u8]) -> Packet<'_> {
        Packet {
            timestamp: self.timestamp,
            link: self.link,
            order: self.order,
            interface: self.interface,
            has_siblings: self.has_siblings,
            data,
            original_len: self.original_len,
        }
    }

    /// Whether the snapshot length cut the packet short.
    pub fn is_cut(&self) -> bool {
        self.data.len() < self.original_len as usize
    }
}
