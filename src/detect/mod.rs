//! Opens the files of one input, ready for the first stage.
//!
//! [`detect`] works out each file's kind, unpacks archives, and puts a ring buffer's files in order.
//! Magic bytes show a binary file's kind. Telling texts apart takes the log parsers and the models'
//! channel names, which is why this is not part of `capture`.
//!
//! - [`text`]: tells logs, sequences and model files apart.
//! - [`other_exports`]: recognises the exports of Wireshark that cannot be read.

mod other_exports;
mod text;

use std::collections::BTreeSet;
use std::io::Read;
use std::time::Duration;

use crate::capture::{
    self, Error, FileKind, FileProblem, FileStart, InputFile, PacketReader, ReadStatus, RingFile,
    Source, TextKind, Timestamp, Unsupported,
};
use crate::model::Catalogue;
use crate::text::Remark;

/// What a file is. Commands, the library, archives and the check before overwriting all ask this function.
/// The catalogue's channel names tell a sequence from other tables.
pub(crate) fn kind_of(
    content: &mut dyn Read,
    catalogue: Catalogue,
) -> Result<FileKind, FileProblem> {
    let mut start = FileStart::read(content)?;
    let kind = match start.binary_kind() {
        Ok(Some(binary)) => Ok(binary),
        Ok(None) => {
            text::kind_of(&mut start, catalogue).map(|kind| FileKind::Text(kind, start.encoding()))
        }
        Err(problem) => Err(problem),
    };
    kind.map_err(|problem| start.blame(problem))
}

/// The kind that a file declares itself to be. Pasted hex and near misses declare nothing.
pub(crate) fn declared_kind(content: &mut dyn Read, catalogue: Catalogue) -> Option<FileKind> {
    let mut start = FileStart::read(content).ok()?;
    if let Some(binary) = start.binary_kind().ok()? {
        return Some(binary);
    }
    let kind = text::declared_kind(&mut start, catalogue)?;
    Some(FileKind::Text(kind, start.encoding()))
}

/// The files of one input, in the order in which they are to be read. `entry` chooses within archives.
pub(crate) fn open(
    sources: Vec<Source>,
    entry: Option<&str>,
    catalogue: Catalogue,
) -> Result<Vec<InputFile>, Error> {
    let kind_of = |content: &mut dyn Read| kind_of(content, catalogue);
    let mut files: Vec<InputFile> = Vec::new();
    for source in sources {
        let name = source.name().to_owned();
        let (source, kind) = source
            .peek(kind_of)
            .map_err(|error| Error::new(&name, error))?;
        let kind = match (kind, files.last()) {
            (Ok(FileKind::Zip) | Err(FileProblem::NotACapture), _)
                if capture::is_part_of_split_zip(&source) =>
            {
                Err(Unsupported::SplitZip.into())
            }
            // The later parts of a log that was split have no header.
            (Err(problem), Some(last))
                if problem.is_unknown_content()
                    && last.text_kind() == Some(TextKind::TransferLog) =>
            {
                Ok(last.kind)
            }
            (kind, _) => kind,
        };
        let file = InputFile::new(source, kind.map_err(|problem| Error::new(&name, problem))?);
        match file.kind {
            FileKind::Zip | FileKind::Tar => files.extend(capture::unpack(file, entry, &kind_of)?),
            _ => files.push(file),
        }
    }
    for file in &files {
        match file.text_kind() {
            Some(TextKind::ModelFile) => {
                return Err(Error::new(file.name(), FileProblem::ModelFile));
            }
            Some(TextKind::Sequence { .. }) if files.len() > 1 => {
                return Err(Error::new(file.name(), FileProblem::SequenceAmongOthers));
            }
            _ => {}
        }
    }
    Ok(in_time_order(files))
}

/// A warning if these are files of a ring buffer, and one in the middle is missing.
pub(crate) fn missing_ring_file(files: &[InputFile]) -> Option<Remark> {
    let numbers: BTreeSet<u64> = files
        .iter()
        .filter_map(|file| Some(RingFile::parse(file.name())?.number))
        .collect();
    let (before, _) = numbers
        .iter()
        .zip(numbers.iter().skip(1))
        .find(|(before, after)| **after - **before > 1)?;
    let missing = before + 1;
    Some(Remark::warning(format_args!(
        "file {missing} of the ring buffer is not among these, so the capture has a gap"
    )))
}

/// Sorts files by their first packet's time, if they all have one that can be looked up.
fn in_time_order(files: Vec<InputFile>) -> Vec<InputFile> {
    let starts = (files.len() > 1).then(|| {
        files
            .iter()
            .map(first_timestamp)
            .collect::<Option<Vec<_>>>()
    });
    let Some(starts) = starts.flatten() else {
        return files;
    };
    let mut timed: Vec<_> = starts.into_iter().zip(files).collect();
    timed.sort_by_key(|(start, _)| *start);
    timed.into_iter().map(|(_, file)| file).collect()
}

fn first_timestamp(file: &InputFile) -> Option<Timestamp> {
    let mut reader = PacketReader::open(file.again()?).ok()?;
    while let Ok(ReadStatus::More) = reader.fill(Duration::MAX) {
        let mut packets = Vec::new();
        let is_damaged = reader.split(&mut packets).is_err();
        match packets.iter().flatten().find_map(|packet| packet.timestamp) {
            None if is_damaged => break,
            None => {}
            first => return first,
        }
    }
    // A file without packets, or with an error, sorts last, so that the other files are read first.
    Some(Timestamp(i64::MAX))
}
