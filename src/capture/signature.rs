//! What a file is, by its first bytes.

use std::io::{self, Read};
use std::ops::Range;

use super::pcap::Pcap;
use super::pcapng::PcapNg;
use super::{Compression, Unsupported};

const TAR_HEADER_BYTES: usize = 512;
const TAR_CHECKSUM: Range<usize> = 148..156;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Signature {
    Pcap,
    PcapNg,
    Compressed(Compression),
    Zip,
    Tar,
    Unsupported(Unsupported),
    /// Text, or something else without magic bytes.
    Unknown,
}

impl Signature {
    pub fn of(head: &[u8]) -> Self {
        let Some(&magic) = head.first_chunk() else { return Self::Unknown };
        match magic {
            _ if PcapNg::has_magic(magic) => Self::PcapNg,
            _ if Pcap::has_magic(magic) => Self::Pcap,
            // A member, the directory of an empty archive, or the start of a split one.
            [b'P', b'K', 3, 4] | [b'P', b'K', 5, 6] | [b'P', b'K', 7, 8] => Self::Zip,
            _ if is_tar_header(head) => Self::Tar,
            [b'7', b'z', 0xbc, 0xaf] => Self::Unsupported(Unsupported::SevenZip),
            [b'R', b'a', b'r', b'!'] => Self::Unsupported(Unsupported::Rar),
            [0xfd, b'7', b'z', b'X'] => Self::Unsupported(Unsupported::Xz),
            [b'B', b'Z', b'h', b'1'..=b'9'] => Self::Unsupported(Unsupported::Bzip2),
            // A byte-order mark, and then the line breaks that pcapng starts with.
            [0xff, 0xfe, b'\r' | b'\n', 0] if head.windows(6).take(32).any(|units| units == b"M\0<\0+\0") => {
                Self::Unsupported(Unsupported::Reencoded)
            }
            // What `usbdump -w` writes.
            [0x0e, 0x00, 0x90, 0x9a] => Self::Unsupported(Unsupported::FreeBsd),
            _ => Compression::by_magic(&magic).map_or(Self::Unknown, Self::Compressed),
        }
    }

    /// `None` while more bytes could change the answer. A live log need not wait for a whole tar
    /// header's worth of them, because that holds no line break.
    pub fn of_partial(head: &[u8]) -> Option<Self> {
        let signature = Self::of(head);
        let may_be_tar = head.len() < TAR_HEADER_BYTES && !head.contains(&b'\n') && !head.contains(&b'\r');
        (signature != Self::Unknown || (head.len() >= 4 && !may_be_tar)).then_some(signature)
    }

    /// Appends enough of the reader's bytes to `head` to tell what they are.
    pub fn read(reader: &mut impl Read, head: &mut Vec<u8>) -> io::Result<Self> {
        reader.take(TAR_HEADER_BYTES as u64).read_to_end(head)?;
        Ok(Self::of(head))
    }
}

/// Old tar files have no magic, but each header has a checksum, which counts itself as spaces.
fn is_tar_header(head: &[u8]) -> bool {
    head.first_chunk::<TAR_HEADER_BYTES>().is_some_and(|header| {
        let counted = |(at, &byte)| u32::from(if TAR_CHECKSUM.contains(&at) { b' ' } else { byte });
        let sum: u32 = header.iter().enumerate().map(counted).sum();
        header.contains(&0) && tar::Header::from_byte_slice(header).cksum().is_ok_and(|stated| stated == sum)
    })
}

/// Whether a file that starts like this is a binary capture or an archive.
pub(crate) fn is_binary(head: &[u8]) -> bool {
    Signature::of(head) != Signature::Unknown
}
