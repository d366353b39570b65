//! The magic bytes that binary files start with.

use std::ops::Range;

use super::pcap::Pcap;
use super::pcapng::PcapNg;
use super::{FileKind, Unsupported};

pub(super) const TAR_HEADER_BYTES: usize = 512;
const TAR_CHECKSUM: Range<usize> = 148..156;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Signature {
    Known(FileKind),
    Unsupported(Unsupported),
    /// Text, or something else without magic bytes.
    None,
}

impl Signature {
    pub fn of(head: &[u8]) -> Self {
        let Some(&magic) = head.first_chunk() else {
            return Self::None;
        };
        match magic {
            _ if PcapNg::has_magic(magic) => Self::Known(FileKind::PcapNg),
            _ if Pcap::has_magic(magic) => Self::Known(FileKind::Pcap),
            // These start a zip's first entry, an empty zip and a split zip.
            [b'P', b'K', 3, 4] | [b'P', b'K', 5, 6] | [b'P', b'K', 7, 8] => {
                Self::Known(FileKind::Zip)
            }
            _ if is_tar_header(head) => Self::Known(FileKind::Tar),
            [b'7', b'z', 0xbc, 0xaf] => Self::Unsupported(Unsupported::SevenZip),
            [b'R', b'a', b'r', b'!'] => Self::Unsupported(Unsupported::Rar),
            [0xfd, b'7', b'z', b'X'] => Self::Unsupported(Unsupported::Xz),
            [b'B', b'Z', b'h', b'1'..=b'9'] => Self::Unsupported(Unsupported::Bzip2),
            // Excel's old .xls, and an .xlsx with a password, start like this.
            [0xd0, 0xcf, 0x11, 0xe0] => Self::Unsupported(Unsupported::Workbook),
            // This is pcapng saved as UTF-16: a byte-order mark, then the line breaks that pcapng
            // starts with.
            [0xff, 0xfe, b'\r' | b'\n', 0] if has_pcapng_mark_as_utf16(head) => {
                Self::Unsupported(Unsupported::Reencoded)
            }
            // FreeBSD's `usbdump -w` writes this.
            [0x0e, 0x00, 0x90, 0x9a] => Self::Unsupported(Unsupported::FreeBsd),
            _ => Self::None,
        }
    }
}

/// Whether pcapng's own byte-order mark, whose bytes start with `M<+`, is near the start as UTF-16.
fn has_pcapng_mark_as_utf16(head: &[u8]) -> bool {
    head.windows(6).take(32).any(|units| units == b"M\0<\0+\0")
}

/// Whether more bytes could change the detected signature or encoding. A tar header holds no line
/// break, so a live log need not wait for a full header's length once a line has ended.
pub(super) fn needs_more(head: &[u8]) -> bool {
    let may_be_tar =
        head.len() < TAR_HEADER_BYTES && !head.contains(&b'\n') && !head.contains(&b'\r');
    Signature::of(head) == Signature::None && (head.len() <= 4 || may_be_tar)
}

/// Old tar files have no magic, but each header has a checksum.
fn is_tar_header(head: &[u8]) -> bool {
    let Some(header) = head.first_chunk::<TAR_HEADER_BYTES>() else {
        return false;
    };
    if !header.contains(&0) {
        return false;
    }
    let stated = tar::Header::from_byte_slice(header).cksum();
    stated.is_ok_and(|stated| stated == tar_checksum(*header))
}

/// The sum of a header's bytes, in which the checksum's own field counts as spaces.
fn tar_checksum(mut header: [u8; TAR_HEADER_BYTES]) -> u32 {
    header[TAR_CHECKSUM].fill(b' ');
    header.into_iter().map(u32::from).sum()
}
