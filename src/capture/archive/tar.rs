//! Tar archives, which are listed by reading them from start to end.

use std::cell::Cell;
use std::io::{self, Read};

use tar::{Archive, EntryType};

use super::entry::{Contents, Entry, KindOf, entry_name, examine};
use super::location::EntryLocation;
use crate::capture::signature::TAR_HEADER_BYTES;
use crate::capture::{FileProblem, Position};

/// The tar crate reads a long name or a pax header into memory whole, so the crate may read at most
/// this many bytes between two entries.
const MAX_HEADER_BYTES: u64 = 16 << 20;
const TYPE_OFFSET: usize = 156;
const VOLUME_LABEL: u8 = b'V';

/// How far the reading has got. The progress is shared, because the tar crate owns the reader.
#[derive(Default)]
struct Progress {
    offset: Cell<u64>,
    /// The offset past which reading fails.
    limit: Cell<u64>,
    has_ended: Cell<bool>,
    /// The first error of the file or its decompressor.
    failure: Cell<Option<io::Error>>,
}

/// A reader that enforces the limit and records why reading stopped, which the tar crate's errors
/// do not say.
struct Tracked<'a, R> {
    inner: R,
    progress: &'a Progress,
}

impl<R: Read> Read for Tracked<'_, R> {
    fn read(&mut self, space: &mut [u8]) -> io::Result<usize> {
        let progress = self.progress;
        if progress.offset.get() > progress.limit.get() {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        let count = match self.inner.read(space) {
            Ok(count) => count,
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => 0,
            Err(error) => {
                let first_failure = progress.failure.take().unwrap_or(error);
                progress.failure.set(Some(first_failure));
                return Err(io::ErrorKind::InvalidData.into());
            }
        };
        if count == 0 && !space.is_empty() {
            progress.has_ended.set(true);
        }
        progress.offset.set(progress.offset.get() + count as u64);
        Ok(count)
    }
}

pub(super) fn list(mut bytes: impl Read, kind_of: KindOf<'_>) -> Result<Contents, FileProblem> {
    let mut first_header = Vec::new();
    bytes
        .by_ref()
        .take(TAR_HEADER_BYTES as u64)
        .read_to_end(&mut first_header)?;
    let label_bytes = volume_label_bytes(&first_header);
    let start = label_bytes as u64;
    let progress = Progress {
        offset: start.into(),
        limit: MAX_HEADER_BYTES.into(),
        ..Progress::default()
    };
    let mut archive = Archive::new(Tracked {
        inner: first_header[label_bytes..].chain(bytes),
        progress: &progress,
    });

    let mut contents = Contents::default();
    let mut has_sound_headers = true;
    for entry in archive.entries()? {
        let Ok(mut entry) = entry else {
            has_sound_headers = false;
            break;
        };
        let location = locate(&entry, start);
        let end = location.offset.saturating_add(location.length);
        progress.limit.set(end.saturating_add(MAX_HEADER_BYTES));
        if is_file(entry.header())
            && let Some(name) = entry_name(&entry.path_bytes())
        {
            contents.add(Entry {
                name,
                location,
                size: entry.size(),
                kind: examine(&mut entry, kind_of),
            })?;
        }
    }

    let stop = Position::Byte(progress.offset.get());
    contents.cut = progress.has_ended.get().then_some(stop);
    if has_sound_headers {
        // A compressor's checksum comes after the padding. A wrong checksum is noted as a failure.
        _ = io::copy(&mut archive.into_inner(), &mut io::sink());
    }
    match progress.failure.take() {
        Some(error) => Err(FileProblem::DamagedArchive(error.to_string())),
        None if has_sound_headers || contents.cut.is_some() => Ok(contents),
        None => Err(FileProblem::DamagedArchive(format!(
            "the tar header before {stop} is wrong"
        ))),
    }
}

/// How many bytes to skip at the start. `tar -V` starts with a label, whose header lacks the size
/// that the tar crate insists on.
fn volume_label_bytes(first_header: &[u8]) -> usize {
    if first_header.get(TYPE_OFFSET) == Some(&VOLUME_LABEL) {
        first_header.len()
    } else {
        0
    }
}

/// Where an entry's bytes are. `start` is the offset at which the tar crate began to read.
fn locate(entry: &tar::Entry<'_, impl Read>, start: u64) -> EntryLocation {
    let length = if entry.header().entry_type().is_gnu_sparse() {
        entry.header().entry_size().unwrap_or(0)
    } else {
        entry.size()
    };
    EntryLocation {
        offset: start + entry.raw_file_position(),
        length,
        ..EntryLocation::default()
    }
}

fn is_file(header: &tar::Header) -> bool {
    matches!(
        header.entry_type(),
        EntryType::Regular | EntryType::Continuous
    )
}
