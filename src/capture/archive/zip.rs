//! Zip archives, which are listed from the directory at their end.

use std::io::{self, Read, SeekFrom};

use rawzip::extra_fields::{ExtraFieldId, ExtraFields};
use rawzip::{
    CompressionMethod, ErrorKind, MAX_CENTRAL_DIRECTORY_RECORD_SIZE, ZipArchive,
    ZipFileHeaderRecord,
};

use super::entry::{Contents, Entry, KindOf, entry_name, examine};
use super::location::{EntryLocation, Packing};
use crate::capture::source::{SourceKind, Stored};
use crate::capture::{FileProblem, Source, Unsupported};
use crate::text::is_digits;

/// The size of the record that ends a zip, if the zip has no comment.
const END_RECORD_BYTES: usize = 22;

pub(super) fn list(stored: &Stored, kind_of: KindOf<'_>) -> Result<Contents, FileProblem> {
    let mut buffer = vec![0; MAX_CENTRAL_DIRECTORY_RECORD_SIZE];
    let archive = ZipArchive::from_seekable(stored.open()?, &mut buffer)?;
    let mut directory = archive.entries(&mut buffer);
    let mut contents = Contents::default();
    while let Some(header) = directory.next_entry()? {
        let Some(name) = name_in(&header) else {
            continue;
        };
        let (location, kind) = match packing_of(&header) {
            Ok(packing) => {
                let packed = archive.get_entry(header.wayfinder())?;
                let (offset, end) = packed.compressed_data_range();
                let location = EntryLocation {
                    offset,
                    length: end.saturating_sub(offset),
                    packing,
                    crc: Some(header.crc32()),
                };
                let kind = examine(&mut location.open(stored)?, kind_of);
                (location, kind)
            }
            Err(unsupported) => (EntryLocation::default(), Err(unsupported.into())),
        };
        contents.add(Entry {
            name,
            location,
            size: header.uncompressed_size_hint(),
            kind,
        })?;
    }
    Ok(contents)
}

fn packing_of(header: &ZipFileHeaderRecord<'_>) -> Result<Packing, Unsupported> {
    if header.flags().is_encrypted() {
        return Err(Unsupported::Encrypted);
    }
    match header.compression_method() {
        CompressionMethod::STORE => Ok(Packing::Plain),
        CompressionMethod::DEFLATE => Ok(Packing::Deflate),
        CompressionMethod::ZSTD => Ok(Packing::Zstd),
        other => {
            let method = other.name().unwrap_or("of an unknown program");
            Err(Unsupported::ZipMethod(method))
        }
    }
}

/// The entry's name, or `None` for a folder or a metadata file.
fn name_in(header: &ZipFileHeaderRecord<'_>) -> Option<String> {
    let path = header.file_path();
    let first_name = path.as_bytes();
    entry_name(unicode_name(header.extra_fields(), first_name).unwrap_or(first_name))
}

/// Windows writes a name in its code page, and often again in UTF-8. The second name is out of date
/// if its checksum of the first is wrong.
fn unicode_name<'a>(mut fields: ExtraFields<'a>, first_name: &[u8]) -> Option<&'a [u8]> {
    let (_, field) = fields.find(|(id, _)| *id == ExtraFieldId::INFO_ZIP_UNICODE_PATH)?;
    let ([_version, checksum @ ..], name) = field.split_first_chunk::<5>()?;
    let is_current = u32::from_le_bytes(*checksum) == rawzip::crc32(first_name);
    (is_current && !name.is_empty()).then_some(name)
}

/// Whether a file belongs to a zip that was split into `name.z01`, `name.z02` and `name.zip`. Only
/// the first and the last part show the split in their content.
pub(crate) fn is_part_of_split_zip(source: &Source) -> bool {
    let SourceKind::Stored(stored) = &source.origin else {
        return false;
    };
    match first_and_last_bytes(stored) {
        // The end record has the number of its part.
        Ok((_, [b'P', b'K', 5, 6, low, high, ..])) => {
            let part = u16::from_le_bytes([low, high]);
            !matches!(part, 0 | u16::MAX)
        }
        // The first part starts with this marker.
        Ok(([b'P', b'K', 7, 8], _)) => true,
        _ => is_named_like_part(&source.name),
    }
}

fn first_and_last_bytes(stored: &Stored) -> io::Result<([u8; 4], [u8; END_RECORD_BYTES])> {
    let mut file = stored.open()?;
    let mut first = [0; 4];
    file.read_exact(&mut first)?;
    let mut last = [0; END_RECORD_BYTES];
    file.seek(SeekFrom::End(-(END_RECORD_BYTES as i64)))?;
    file.read_exact(&mut last)?;
    Ok((first, last))
}

/// Whether a name ends like `name.z01`.
fn is_named_like_part(name: &str) -> bool {
    name.to_ascii_lowercase()
        .rsplit_once(".z")
        .is_some_and(|(_, number)| is_digits(number))
}

impl From<rawzip::Error> for FileProblem {
    fn from(error: rawzip::Error) -> Self {
        let cause = match error.kind() {
            ErrorKind::MissingEndOfCentralDirectory => {
                "the zip is cut short, and lacks its list of files".to_owned()
            }
            _ => format!("the zip's list of files is wrong: {error}"),
        };
        Self::DamagedArchive(cause)
    }
}
