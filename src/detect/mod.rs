//! Opens the files of one input, ready for the first stage.
//!
//! [`open`] works out each file's kind, unpacks archives, and puts a ring buffer's files in order.
//! Magic bytes show a binary file's kind. Telling texts apart takes the log parsers and the models'
//! channel names, which is why this is not part of `capture`.
//!
//! - [`text`]: tells logs, sequences and model files apart.
//! - [`tables`]: looks for the start of a sequence or a transfer log.
//! - [`paste`]: tells whether a text is pasted hex.
//! - [`hint`]: ranks the signs that do not decide.
//! - [`other_exports`]: recognises the exports of Wireshark that cannot be read.

mod hint;
mod other_exports;
mod paste;
mod tables;
mod text;

use std::collections::BTreeSet;
use std::io::Read;
use std::time::Duration;

use self::text::Finding;
use crate::capture::{
    self, Error, FileKind, FileProblem, FileStart, InputFile, PacketReader, ReadStatus, RingFile,
    Source, TextKind, Timestamp, Unsupported,
};
use crate::model::Catalogue;
use crate::text::Remark;

/// What a file is. Commands, the library and archives all ask this function. The catalogue's
/// channel names tell a sequence from other tables.
pub(crate) fn kind_of(
    content: &mut dyn Read,
    catalogue: Catalogue,
) -> Result<FileKind, FileProblem> {
    let mut start = FileStart::read(content)?;
    let kind = match start.binary_kind() {
        Ok(Some(binary)) => Ok(binary),
        Ok(None) => text::kind_of(&mut start, catalogue).map(|finding| {
            let (Finding::Declared(kind) | Finding::Guessed(kind)) = finding;
            FileKind::Text(kind, start.encoding())
        }),
        Err(problem) => Err(problem),
    };
    kind.map_err(|problem| start.blame(problem))
}

/// What a file declares itself to be.
pub(crate) enum Declared {
    Readable(FileKind),
    /// The file's magic bytes are those of an archive, a capture or a workbook that is not read.
    Unsupported,
}

/// Pasted hex and near misses declare nothing.
pub(crate) fn declared_kind(content: &mut dyn Read, catalogue: Catalogue) -> Option<Declared> {
    let mut start = FileStart::read(content).ok()?;
    match start.binary_kind() {
        Ok(Some(binary)) => return Some(Declared::Readable(binary)),
        Ok(None) => {}
        Err(FileProblem::Empty) => return None,
        Err(_) => return Some(Declared::Unsupported),
    }
    match text::kind_of(&mut start, catalogue).ok()? {
        Finding::Declared(kind) => Some(Declared::Readable(FileKind::Text(kind, start.encoding()))),
        Finding::Guessed(_) => None,
    }
}

/// The files of one input, in the order in which they are to be read. `entry` chooses within
/// archives.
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
    let last = numbers.last()?;
    let is_before_gap = |number: &&u64| *number < last && !numbers.contains(&(*number + 1));
    let missing = numbers.iter().find(is_before_gap)? + 1;
    Some(Remark::warning(format_args!(
        "file {missing} of the ring buffer is not among these, so the capture has a gap"
    )))
}

/// Sorts files by their first packet's time, if they all have one that can be looked up.
fn in_time_order(files: Vec<InputFile>) -> Vec<InputFile> {
    if files.len() < 2 {
        return files;
    }
    let starts: Option<Vec<Timestamp>> = files.iter().map(first_timestamp).collect();
    let Some(starts) = starts else {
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
