//! Device addresses, directions and endpoints.

use std::fmt;

/// A device's bus and address. It displays as `1.2`; the bus is 0 where the format has none.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DeviceAddress(
    /// The bus is in the upper half.
    u32,
);

impl DeviceAddress {
    /// Stands in for the address in a log that names none.
    pub(crate) const UNNAMED: Self = Self::new(0, 1);

    /// The device with this address on this bus.
    pub const fn new(bus: u16, address: u16) -> Self {
        Self((bus as u32) << 16 | address as u32)
    }

    /// The bus number.
    pub const fn bus(self) -> u16 {
        (self.0 >> 16) as u16
    }

    /// The address on the bus.
    pub const fn address(self) -> u16 {
        self.0 as u16
    }

    /// Address 0 belongs to whichever device is being enumerated.
    pub(crate) const fn is_default(self) -> bool {
        self.address() == 0
    }

    pub(crate) const fn on_same_bus(self, address: u16) -> Self {
        Self::new(self.bus(), address)
    }
}

impl fmt::Display for DeviceAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}.{}", self.bus(), self.address()))
    }
}

impl fmt::Debug for DeviceAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "DeviceAddress({self})")
    }
}

/// Reads `1.2`, or `001:002` as lsusb prints it.
pub(crate) fn parse_address(text: &str) -> Result<DeviceAddress, &'static str> {
    const EXPECTED: &str = "expected BUS.ADDRESS, such as 1.2";
    let (bus, address) = text.trim().split_once(['.', ':']).ok_or(EXPECTED)?;
    match (bus.parse(), address.parse()) {
        (Ok(bus), Ok(address)) => Ok(DeviceAddress::new(bus, address)),
        _ => Err(EXPECTED),
    }
}

/// Which way data travels. USB names directions as the host sees them, and so do channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u32)]
pub enum Direction {
    /// What the driver did: from the controller to the game.
    Input,
    /// What the game showed: from the game to the controller.
    Output,
}

impl Direction {
    pub(crate) const BOTH: [Self; 2] = [Self::Input, Self::Output];

    /// Endpoint addresses and request types both keep the direction in their top bit.
    pub(crate) const fn from_top_bit(byte: u8) -> Self {
        if byte & 0x80 == 0 {
            Self::Output
        } else {
            Self::Input
        }
    }

    pub(crate) const fn opposite(self) -> Self {
        match self {
            Self::Input => Self::Output,
            Self::Output => Self::Input,
        }
    }

    /// `input` or `output`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Output => "output",
        }
    }

    /// `in` or `out`, as a list of transfers has it.
    pub(crate) const fn short_name(self) -> &'static str {
        match self {
            Self::Input => "in",
            Self::Output => "out",
        }
    }
}

/// An endpoint address: its number, and its direction in the top bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Endpoint(pub u8);

impl Endpoint {
    pub const fn new(number: u8, direction: Direction) -> Self {
        let top_bit = match direction {
            Direction::Input => 0x80,
            Direction::Output => 0,
        };
        Self(top_bit | (number & 0x7f))
    }

    pub const fn number(self) -> u8 {
        self.0 & 0x7f
    }

    pub const fn direction(self) -> Direction {
        Direction::from_top_bit(self.0)
    }
}
