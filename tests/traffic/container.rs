//! Writes pcap and pcapng files, as their specifications describe them.

/// When every generated capture starts: 2026-01-01, in seconds since 1970.
pub const EPOCH: u64 = 1_767_225_600;

#[derive(Clone, Debug)]
pub struct Packet {
    pub micros: u64,
    pub data: Vec<u8>,
    pub original_len: usize,
    pub interface: u32,
}

impl Packet {
    pub fn new(micros: u64, data: Vec<u8>) -> Self {
        Self {
            micros,
            original_len: data.len(),
            data,
            interface: 0,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Container {
    pub is_pcapng: bool,
    pub is_big_endian: bool,
    pub has_nanoseconds: bool,
}

impl Container {
    pub const PCAPNG: Self = Self {
        is_pcapng: true,
        is_big_endian: false,
        has_nanoseconds: false,
    };
    pub const PCAP: Self = Self {
        is_pcapng: false,
        ..Self::PCAPNG
    };

    /// Encodes integers, each given as `(value, size in bytes)`, in this container's byte order.
    pub fn fields(self, fields: &[(u64, usize)]) -> Vec<u8> {
        let mut bytes = Vec::new();
        for &(value, size) in fields {
            let (big, little) = (value.to_be_bytes(), value.to_le_bytes());
            bytes.extend(if self.is_big_endian {
                &big[8 - size..]
            } else {
                &little[..size]
            });
        }
        bytes
    }

    pub fn file(self, link: u16, packets: &[Packet]) -> Vec<u8> {
        [self.header(link), self.packets(packets)].concat()
    }

    pub fn header(self, link: u16) -> Vec<u8> {
        if self.is_pcapng {
            let resolution = if self.has_nanoseconds {
                self.option(9, &[9])
            } else {
                Vec::new()
            };
            return [self.section(&[]), self.interface(link, &resolution)].concat();
        }
        let magic = if self.has_nanoseconds {
            0xa1b2_3c4d
        } else {
            0xa1b2_c3d4
        };
        self.fields(&[
            (magic, 4),
            (2, 2),
            (4, 2),
            (0, 8),
            (65535, 4),
            (link.into(), 4),
        ])
    }

    pub fn packets(self, packets: &[Packet]) -> Vec<u8> {
        packets
            .iter()
            .map(|packet| self.packet(packet))
            .collect::<Vec<_>>()
            .concat()
    }

    pub fn packet(self, packet: &Packet) -> Vec<u8> {
        let per_second = if self.has_nanoseconds {
            1_000_000_000
        } else {
            1_000_000
        };
        let ticks = EPOCH * per_second + packet.micros * (per_second / 1_000_000);
        if self.is_pcapng {
            return self.enhanced_packet(packet, ticks, &[]);
        }
        let header = [
            (ticks / per_second, 4),
            (ticks % per_second, 4),
            (packet.data.len() as u64, 4),
            (packet.original_len as u64, 4),
        ];
        [&self.fields(&header)[..], &packet.data].concat()
    }

    pub fn enhanced_packet(self, packet: &Packet, ticks: u64, options: &[u8]) -> Vec<u8> {
        let lengths = [
            (packet.data.len() as u64, 4),
            (packet.original_len as u64, 4),
        ];
        let header = self.fields(&[
            (packet.interface.into(), 4),
            (ticks >> 32, 4),
            (ticks, 4),
            lengths[0],
            lengths[1],
        ]);
        self.block(6, &[&header[..], &padded(&packet.data), options].concat())
    }

    pub fn section(self, options: &[u8]) -> Vec<u8> {
        self.block(
            0x0a0d_0d0a,
            &[
                &self.fields(&[(0x1a2b_3c4d, 4), (1, 2), (0, 2), (u64::MAX, 8)])[..],
                options,
            ]
            .concat(),
        )
    }

    pub fn interface(self, link: u16, options: &[u8]) -> Vec<u8> {
        self.block(
            1,
            &[
                &self.fields(&[(link.into(), 2), (0, 2), (0, 4)])[..],
                options,
            ]
            .concat(),
        )
    }

    pub fn option(self, code: u64, value: &[u8]) -> Vec<u8> {
        [
            self.fields(&[(code, 2), (value.len() as u64, 2)]),
            padded(value),
        ]
        .concat()
    }

    pub fn block(self, kind: u64, body: &[u8]) -> Vec<u8> {
        let body = padded(body);
        let length = (body.len() as u64 + 12, 4);
        [
            self.fields(&[(kind, 4), length]),
            body,
            self.fields(&[length]),
        ]
        .concat()
    }
}

fn padded(bytes: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes.resize(bytes.len().next_multiple_of(4), 0);
    bytes
}
