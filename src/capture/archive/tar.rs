//! Tar archives, which are listed by reading them from start to end.

use std::cell::Cell;
use std::io::{self, Read};

use tar::{Archive, EntryType};

use super::location::MemberLocation;
use super::member::{Contents, KindOf, Member, examine, member_name};
use crate::capture::signature::TAR_HEADER_BYTES;
use crate::capture::{FileProblem, Position};

/// The tar crate reads a long name or a pax header into memory whole, so it gets no more than
/// this between two members.
const MAX_HEADER_BYTES: u64 = 16 << 20;
const TYPE_OFFSET: usize = 156;
const VOLUME_LABEL: u8 = b'V';

#[derive(Default)]
struct TarPosition {
    offset: Cell<u64>,
    limit: Cell<u64>,
    has_ended: Cell<bool>,
    /// The first error of the file or its decompressor.
    failure: Cell<Option<io::Error>>,
}

/// A reader that enforces the limit and records why reading stopped, which the tar crate's errors do not say.
struct Tracked<'a, R> {
    inner: R,
    progress: &'a TarPosition,
}

impl<R: Read> Read for Tracked<'_, R> {
    fn read(&mut self, space: &mut [u8]) -> io::Result<usize> {
        let TarPosition {
            offset,
            limit,
            has_ended,
            failure,
        } = self.progress;
        if offset.get() > limit.get() {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        let count = match self.inner.read(space) {
            Ok(count) => count,
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => 0,
            Err(error) => {
                failure.set(failure.take().or(Some(error)));
                return Err(io::ErrorKind::InvalidData.into());
            }
        };
        has_ended.set(has_ended.get() || (count == 0 && !space.is_empty()));
        offset.set(offset.get() + count as u64);
        Ok(count)
    }
}

pub(super) fn list(mut bytes: impl Read, kind_of: KindOf<'_>) -> Result<Contents, FileProblem> {
    // `tar -V` starts with a label, whose header lacks the size that the tar crate insists on.
    let mut first = Vec::new();
    bytes
        .by_ref()
        .take(TAR_HEADER_BYTES as u64)
        .read_to_end(&mut first)?;
    let label_bytes = if first.get(TYPE_OFFSET) == Some(&VOLUME_LABEL) {
        first.len()
    } else {
        0
    };
    let (bytes, start) = (first[label_bytes..].chain(bytes), label_bytes as u64);

    let progress = TarPosition {
        offset: start.into(),
        limit: MAX_HEADER_BYTES.into(),
        ..TarPosition::default()
    };
    let (mut archive, mut contents) = (
        Archive::new(Tracked {
            inner: bytes,
            progress: &progress,
        }),
        Contents::default(),
    );
    let mut is_intact = true;
    for entry in archive.entries()? {
        let Ok(mut entry) = entry else {
            is_intact = false;
            break;
        };
        let (kind, offset, size) = (
            entry.header().entry_type(),
            start + entry.raw_file_position(),
            entry.size(),
        );
        let length = if kind.is_gnu_sparse() {
            entry.header().entry_size().unwrap_or(0)
        } else {
            size
        };
        progress.limit.set(
            offset
                .saturating_add(length)
                .saturating_add(MAX_HEADER_BYTES),
        );
        if matches!(kind, EntryType::Regular | EntryType::Continuous)
            && let Some(name) = member_name(&entry.path_bytes())
        {
            let place = MemberLocation {
                offset,
                length,
                ..MemberLocation::default()
            };
            contents.add(Member {
                name,
                place,
                size,
                kind: examine(&mut entry, kind_of),
            })?;
        }
    }
    let stop = Position::Byte(progress.offset.get());
    contents.cut = progress.has_ended.get().then_some(stop);
    if is_intact {
        // A compressor's checksum comes after the padding. A wrong one is noted as a failure.
        _ = io::copy(&mut archive.into_inner(), &mut io::sink());
    }
    match progress.failure.take() {
        Some(error) => Err(FileProblem::DamagedArchive(error.to_string())),
        None if is_intact || contents.cut.is_some() => Ok(contents),
        None => Err(FileProblem::DamagedArchive(format!(
            "the tar header before {stop} is wrong"
        ))),
    }
}
