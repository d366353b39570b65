//! Zip archives, which are listed from the directory at their end.

use std::io::{self, Read, SeekFrom};

use rawzip::extra_fields::{ExtraFieldId, ExtraFields};
use rawzip::{CompressionMethod, ErrorKind, MAX_CENTRAL_DIRECTORY_RECORD_SIZE, ZipArchive};

use super::location::{MemberLocation, Packing};
use super::member::{Contents, KindOf, Member, examine, member_name};
use crate::capture::source::{SourceKind, Stored};
use crate::capture::{FileProblem, Source, Unsupported};
use crate::text::is_digits;

/// The size of the record that ends a zip, if the zip has no comment.
const END_RECORD_BYTES: usize = 22;

pub(super) fn list(stored: &Stored, kind_of: KindOf<'_>) -> Result<Contents, FileProblem> {
    let mut buffer = vec![0; MAX_CENTRAL_DIRECTORY_RECORD_SIZE];
    let archive = ZipArchive::from_seekable(stored.open()?, &mut buffer)?;
    let (mut entries, mut contents) = (archive.entries(&mut buffer), Contents::default());
    while let Some(entry) = entries.next_entry()? {
        let path = entry.file_path();
        let name = unicode_name(entry.extra_fields(), path.as_bytes()).unwrap_or(path.as_bytes());
        let Some(name) = member_name(name) else {
            continue;
        };
        let packing = match entry.compression_method() {
            _ if entry.flags().is_encrypted() => Err(Unsupported::Encrypted),
            CompressionMethod::STORE => Ok(Packing::Plain),
            CompressionMethod::DEFLATE => Ok(Packing::Deflate),
            CompressionMethod::ZSTD => Ok(Packing::Zstd),
            other => Err(Unsupported::ZipMethod(
                other.name().unwrap_or("of an unknown program"),
            )),
        };
        let (place, kind) = match packing {
            Ok(packing) => {
                let (offset, end) = archive
                    .get_entry(entry.wayfinder())?
                    .compressed_data_range();
                let place = MemberLocation {
                    offset,
                    length: end.saturating_sub(offset),
                    packing,
                    crc: Some(entry.crc32()),
                };
                (place, examine(&mut place.open(stored)?, kind_of))
            }
            Err(form) => (MemberLocation::default(), Err(form.into())),
        };
        contents.add(Member {
            name,
            place,
            size: entry.uncompressed_size_hint(),
            kind,
        })?;
    }
    Ok(contents)
}

/// Windows writes a name in its code page, and often again in UTF-8. The second name is out of date
/// if its checksum of the first is wrong.
fn unicode_name<'a>(mut fields: ExtraFields<'a>, first_name: &[u8]) -> Option<&'a [u8]> {
    let (_, field) = fields.find(|(id, _)| *id == ExtraFieldId::INFO_ZIP_UNICODE_PATH)?;
    let ([_version, checksum @ ..], name) = field.split_first_chunk::<5>()?;
    (u32::from_le_bytes(*checksum) == rawzip::crc32(first_name) && !name.is_empty()).then_some(name)
}

/// Whether a file belongs to a zip that was split into `name.z01`, `name.z02` and `name.zip`. Only
/// the first and the last part show that in their content.
pub(crate) fn is_part_of_split_zip(source: &Source) -> bool {
    let SourceKind::Stored(stored) = &source.origin else {
        return false;
    };
    let ends = || {
        let (mut file, mut start, mut end) = (stored.open()?, [0; 4], [0; END_RECORD_BYTES]);
        file.read_exact(&mut start)?;
        file.seek(SeekFrom::End(-(END_RECORD_BYTES as i64)))?;
        io::Result::Ok((start, file.read_exact(&mut end).map(|()| end)?))
    };
    match ends() {
        Ok((_, [b'P', b'K', 5, 6, low, high, ..])) => {
            !matches!(u16::from_le_bytes([low, high]), 0 | u16::MAX)
        }
        Ok(([b'P', b'K', 7, 8], _)) => true,
        _ => source
            .name
            .to_ascii_lowercase()
            .rsplit_once(".z")
            .is_some_and(|(_, number)| is_digits(number)),
    }
}

impl From<rawzip::Error> for FileProblem {
    fn from(error: rawzip::Error) -> Self {
        Self::DamagedArchive(match error.kind() {
            ErrorKind::MissingEndOfCentralDirectory => {
                "the zip is cut short, and lacks its list of files".to_owned()
            }
            _ => format!("the zip's list of files is wrong: {error}"),
        })
    }
}
