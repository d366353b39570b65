//! Zip and tar archives: finds the capture in one, and reads it from there.
//!
//! - [`zip`]: lists a zip's entries.
//! - [`tar`]: lists a tar's entries.
//! - [`entry`]: one file in an archive, with its name and its kind.
//! - [`choice`]: picks the entries that are the capture.
//! - [`location`]: opens an entry's bytes.
//!
//! An entry's name is only ever compared and shown. It is never used as a path.

mod choice;
mod entry;
mod location;
mod tar;
mod zip;

use std::io::{self, Read};
use std::sync::Arc;

use self::entry::{Contents, Entry, KindOf};
use self::location::EntryLocation;
pub(crate) use self::zip::is_part_of_split_zip;
use super::source::{SourceKind, Stored};
use super::spool::Spool;
use super::{Compression, Error, FileKind, FileProblem, InputFile, Position, Source, Unsupported};
use crate::text::Inert;

struct Archive {
    stored: Stored,
    is_zip: bool,
    /// Whether the archive is compressed as a whole, as a tar.gz is.
    is_compressed: bool,
}

/// The files of the capture in an archive, or those that `wanted` names.
pub(crate) fn unpack(
    file: InputFile,
    wanted: Option<&str>,
    kind_of: KindOf<'_>,
) -> Result<Vec<InputFile>, Error> {
    // An archive must be listed before it can be read, which a pipe does not allow.
    let source = file.source.into_stored()?;
    let fail = |problem| Error::new(&source.name, problem);
    let mut archive = Archive::new(&source, file.kind).map_err(fail)?;
    let contents = archive.list(kind_of).map_err(fail)?;
    let entries = match (choice::choose(contents.entries, wanted), contents.cut) {
        (Ok(entries), _) => entries,
        (Err(FileProblem::NoCaptureInArchive(_)), Some(at)) => {
            return Err(fail(FileProblem::CutBeforePackets(at)));
        }
        (Err(problem), _) => return Err(fail(problem)),
    };
    if entries.len() > 1 {
        // Otherwise each entry would need everything before it to be decompressed again.
        archive.decompress().map_err(fail)?;
    }
    let archive = Arc::new(archive);
    entries
        .into_iter()
        .map(|entry| input_file(entry, Arc::clone(&archive), &source.name, contents.cut))
        .collect()
}

/// Makes an entry into a file that can be read. `cut` is where the archive is cut short, if it is.
fn input_file(
    entry: Entry,
    archive: Arc<Archive>,
    archive_name: &str,
    cut: Option<Position>,
) -> Result<InputFile, Error> {
    let name = format!("{archive_name}:{}", Inert(&entry.name));
    let kind = entry.kind.map_err(|problem| Error::new(&name, problem))?;
    let origin = SourceKind::Entry {
        open: Arc::new(move || archive.open(entry.location)),
        size: entry.size,
        archive_cut: cut.map(|at| (archive_name.to_owned(), at)),
    };
    Ok(InputFile::new(Source { name, origin }, kind))
}

impl Archive {
    fn new(source: &Source, kind: FileKind) -> Result<Self, FileProblem> {
        let SourceKind::Stored(stored) = &source.origin else {
            return Err(Unsupported::NestedArchive.into());
        };
        let (_, compression) = Compression::sniff(&mut stored.open()?)?;
        Ok(Self {
            stored: stored.clone(),
            is_zip: kind == FileKind::Zip,
            is_compressed: compression.is_some(),
        })
    }

    fn list(&mut self, kind_of: KindOf<'_>) -> Result<Contents, FileProblem> {
        if self.is_zip {
            self.decompress()?;
            zip::list(&self.stored, kind_of)
        } else {
            tar::list(self.bytes()?, kind_of)
        }
    }

    fn bytes(&self) -> io::Result<Box<dyn Read>> {
        let (bytes, _) = Compression::auto_decompress(self.stored.open()?)?;
        Ok(bytes)
    }

    /// Moves a compressed archive into a temporary file, where it can be read in any order.
    fn decompress(&mut self) -> Result<(), FileProblem> {
        if !self.is_compressed {
            return Ok(());
        }
        let mut spool = Spool::new()?;
        let copied = io::copy(&mut self.bytes()?, &mut spool);
        // An archive that is cut short is reported when it is listed, not here.
        if let Err(error) = copied
            && error.kind() != io::ErrorKind::UnexpectedEof
        {
            return Err(error.into());
        }
        self.stored = Stored::Spool(spool);
        self.is_compressed = false;
        Ok(())
    }

    fn open(&self, location: EntryLocation) -> io::Result<Box<dyn Read>> {
        if !self.is_compressed {
            return location.open(&self.stored);
        }
        // Compressed bytes allow no seeking, so the bytes before the entry are read and dropped.
        let mut bytes = self.bytes()?;
        io::copy(&mut bytes.by_ref().take(location.offset), &mut io::sink())?;
        Ok(Box::new(bytes.take(location.length)))
    }
}
