//! Zip archives, which are listed from the directory at their end.

use rawzip::{CompressionMethod, ErrorKind, MAX_CENTRAL_DIRECTORY_RECORD_SIZE, ZipArchive};

use super::location::{MemberLocation, Packing};
use super::member::{Contents, LogTest, Member, examine, member_name};
use crate::capture::source::Stored;
use crate::capture::{Fault, Unsupported};

pub(super) fn list(stored: &Stored, is_log: LogTest) -> Result<Contents, Fault> {
    let mut buffer = vec![0; MAX_CENTRAL_DIRECTORY_RECORD_SIZE];
    let archive = ZipArchive::from_seekable(stored.open()?, &mut buffer)?;
    let (mut entries, mut contents) = (archive.entries(&mut buffer), Contents::default());
    while let Some(entry) = entries.next_entry()? {
        let Some(name) = member_name(entry.file_path().as_bytes()) else { continue };
        let packing = match entry.compression_method() {
            _ if entry.flags().is_encrypted() => Err(Unsupported::Encrypted),
            CompressionMethod::STORE => Ok(Packing::Plain),
            CompressionMethod::DEFLATE => Ok(Packing::Deflate),
            CompressionMethod::ZSTD => Ok(Packing::Zstd),
            other => Err(Unsupported::ZipMethod(other.name().unwrap_or("of an unknown program"))),
        };
        let (place, fault) = match packing {
            Ok(packing) => {
                let (offset, end) = archive.get_entry(entry.wayfinder())?.compressed_data_range();
                let place = MemberLocation {
                    offset,
                    length: end.saturating_sub(offset),
                    packing,
                    crc: Some(entry.crc32()),
                };
                (place, examine(place.open(stored)?, is_log))
            }
            Err(form) => (MemberLocation::default(), Some(form.into())),
        };
        contents.add(Member { name, place, size: entry.uncompressed_size_hint(), fault })?;
    }
    Ok(contents)
}

impl From<rawzip::Error> for Fault {
    fn from(error: rawzip::Error) -> Self {
        Self::DamagedArchive(match error.kind() {
            ErrorKind::MissingEndOfCentralDirectory => {
                "the zip is cut short, and lacks its list of files".to_owned()
            }
            _ => format!("the zip's list of files is wrong: {error}"),
        })
    }
}
