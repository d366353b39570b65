//! Writes scripted USB traffic in every capture format, for tests, samples and benchmarks.
//!
//! It shares no code with the crate, so a test cannot pass because both misunderstand a format
//! alike.

// The tests, the benchmark and the sample generator each use only a part of this module.
#![allow(dead_code)]

pub mod bus;
pub mod container;
pub mod hid;
pub mod host;
pub mod samples;
pub mod text;

use container::{Container, Packet};

/// Parses hex digits, which may have spaces between them.
pub fn hex(digits: &str) -> Vec<u8> {
    let digits = digits.replace(' ', "");
    (0..digits.len())
        .step_by(2)
        .map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap())
        .collect()
}

pub const SHINKANSEN_OUTPUT: &str = "40 09 0103 0000 0800";
pub const TYPE2_OUTPUT: &str = "41 09 0102 0000 0200";

/// How a transfer ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Ok,
    Stall,
    Cancelled,
    Gone,
    /// The capture lacks the outcome.
    Unseen,
}

#[derive(Clone, Debug)]
pub enum Action {
    /// The setup packet is in wire order.
    Control {
        setup: Vec<u8>,
        data: Vec<u8>,
    },
    Interrupt {
        endpoint: u8,
        data: Vec<u8>,
    },
    Bulk(Vec<u8>),
}

#[derive(Clone, Debug)]
pub struct Step {
    pub micros: u64,
    pub bus: u8,
    pub address: u8,
    pub action: Action,
    pub end: End,
}

/// Transfers in order. Each takes under a millisecond, and the next comes 10 ms later.
#[derive(Clone, Debug, Default)]
pub struct Traffic {
    pub steps: Vec<Step>,
    micros: u64,
    bus: Option<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Usbmon48,
    Usbmon,
    /// USBPcap, with control OUT data in a DATA stage that is marked as coming from the device.
    UsbpcapOld,
    /// USBPcap, with control OUT data in a DATA stage that is marked as going to the device.
    UsbpcapMid,
    /// USBPcap, with control OUT data appended to the SETUP stage.
    UsbpcapNew,
    Darwin32,
    Darwin40,
    Bus,
    /// A sniffer's capture of a device behind a full-speed hub, with PRE packets, NAKs and lost
    /// ACKs.
    BusRough,
    /// A sniffer's capture of a device behind a high-speed hub, with split transactions.
    BusSplit,
    UsbmonText,
}

impl Format {
    pub const ALL: [Self; 11] = [
        Self::Usbmon48,
        Self::Usbmon,
        Self::UsbpcapOld,
        Self::UsbpcapMid,
        Self::UsbpcapNew,
        Self::Darwin32,
        Self::Darwin40,
        Self::Bus,
        Self::BusRough,
        Self::BusSplit,
        Self::UsbmonText,
    ];

    pub fn link(self) -> u16 {
        match self {
            Self::Usbmon48 => 189,
            Self::Usbmon | Self::UsbmonText => 220,
            Self::UsbpcapOld | Self::UsbpcapMid | Self::UsbpcapNew => 249,
            Self::Darwin32 | Self::Darwin40 => 266,
            Self::Bus => 293,
            Self::BusRough => 288,
            Self::BusSplit => 295,
        }
    }
}

impl Traffic {
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the time of the next transfer.
    pub fn at(mut self, millis: u64) -> Self {
        self.micros = millis * 1000;
        self
    }

    pub fn on_bus(mut self, bus: u8) -> Self {
        self.bus = Some(bus);
        self
    }

    pub fn act(mut self, address: u8, action: Action) -> Self {
        self.steps.push(Step {
            micros: self.micros,
            bus: self.bus.unwrap_or(1),
            address,
            action,
            end: End::Ok,
        });
        self.micros += 10_000;
        self
    }

    /// Changes how the last transfer ended.
    pub fn ending(mut self, end: End) -> Self {
        self.steps.last_mut().unwrap().end = end;
        self
    }

    pub fn control(self, address: u8, setup: &str, data: &str) -> Self {
        self.act(
            address,
            Action::Control {
                setup: hex(setup),
                data: hex(data),
            },
        )
    }

    pub fn report(self, address: u8, data: &str) -> Self {
        self.act(
            address,
            Action::Interrupt {
                endpoint: 0x81,
                data: hex(data),
            },
        )
    }

    pub fn reports(self, address: u8, reports: &[&str]) -> Self {
        reports
            .iter()
            .fold(self, |traffic, data| traffic.report(address, data))
    }

    pub fn panel(self, address: u8, data: &str) -> Self {
        self.control(address, SHINKANSEN_OUTPUT, data)
    }

    /// Adds a read of the device descriptor. `ids` is `vid:pid` or `vid:pid:release`.
    pub fn descriptor(self, address: u8, ids: &str) -> Self {
        let swapped: String = format!("{ids}:0100")
            .split(':')
            .take(3)
            .map(|word| format!("{}{}", &word[2..], &word[..2]))
            .collect();
        self.control(
            address,
            "80 06 0001 0000 1200",
            &format!("12 01 1001 ff 00 00 08 {swapped} 01 02 03 01"),
        )
    }

    /// Adds the requests that a host makes once a device has its address.
    pub fn configure(self, address: u8, ids: &str) -> Self {
        self.descriptor(address, ids)
            .control(
                address,
                "80 06 0002 0000 1900",
                "09021900010100a0fa 090400000103000000 07058103080014",
            )
            .control(address, "00 09 0100 0000 0000", "")
    }

    /// Adds a whole enumeration, which starts at address 0.
    pub fn plug(self, address: u8, ids: &str) -> Self {
        self.control(0, "80 06 0001 0000 0800", "12 01 1001 ff 00 00 08")
            .control(0, &format!("00 05 {address:02x}00 0000 0000"), "")
            .configure(address, ids)
    }

    pub fn packets(&self, format: Format, big_endian: bool) -> Vec<Packet> {
        let mut encoder = Encoder::new(format, big_endian);
        self.steps
            .iter()
            .flat_map(|step| encoder.packets(step))
            .collect()
    }

    pub fn write(&self, format: Format, container: Container) -> Vec<u8> {
        if format == Format::UsbmonText {
            return text::usbmon(&self.steps).into_bytes();
        }
        container.file(
            format.link(),
            &self.packets(format, container.is_big_endian),
        )
    }

    /// The traffic as usbmon packets in a pcapng file, which is what dumpcap writes.
    pub fn pcapng(&self) -> Vec<u8> {
        self.write(Format::Usbmon, Container::PCAPNG)
    }
}

/// Turns steps into one format's packets, a step at a time.
pub struct Encoder {
    format: Format,
    big_endian: bool,
    ids: std::collections::HashMap<u8, Vec<u8>>,
    wire: bus::Wire,
}

impl Encoder {
    pub fn new(format: Format, big_endian: bool) -> Self {
        Self {
            format,
            big_endian,
            ids: Default::default(),
            wire: bus::Wire::new(format),
        }
    }

    pub fn packets(&mut self, step: &Step) -> Vec<Packet> {
        let records = match self.format {
            Format::Usbmon48 => host::usbmon(step, 48, self.big_endian),
            Format::Usbmon | Format::UsbmonText => host::usbmon(step, 64, self.big_endian),
            Format::UsbpcapOld | Format::UsbpcapMid | Format::UsbpcapNew => {
                host::usbpcap(step, self.format)
            }
            Format::Darwin32 => host::darwin(step, None),
            Format::Darwin40 => {
                if let Action::Control { data, .. } = &step.action
                    && data.len() == 18
                {
                    self.ids.insert(step.address, data[8..12].to_vec());
                }
                host::darwin(
                    step,
                    Some(self.ids.get(&step.address).map_or(&[0; 4], |ids| ids)),
                )
            }
            Format::Bus | Format::BusRough | Format::BusSplit => self.wire.transfer(step),
        };
        records
            .into_iter()
            .zip(0..)
            .map(|(data, index)| Packet::new(step.micros + 10 * index, data))
            .collect()
    }
}
