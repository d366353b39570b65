//! Zip and tar archives: finds the capture in one, and reads it from there.
//!
//! [`zip`] and [`tar`] list an archive's [`member`]s, [`choice`] picks those that are the capture, and
//! a member's [`location`] opens its bytes.
//!
//! A member's name is only ever compared and shown. It is never used as a path.

mod choice;
mod location;
mod member;
mod tar;
mod zip;

use std::io::{self, Read};
use std::sync::Arc;

use self::location::MemberLocation;
use self::member::{Contents, KindOf, Member};
pub(crate) use self::zip::is_part_of_split_zip;
use super::source::{SourceKind, Stored};
use super::spool::Spool;
use super::{Compression, Error, FileKind, FileProblem, InputFile, Source, Unsupported};
use crate::text::Inert;

struct Archive {
    stored: Stored,
    is_zip: bool,
    /// Whether the archive is compressed as a whole, as a tar.gz is.
    is_compressed: bool,
}

/// The files of the capture in an archive, or those that `entry` names.
pub(crate) fn unpack(
    file: InputFile,
    entry: Option<&str>,
    kind_of: KindOf<'_>,
) -> Result<Vec<InputFile>, Error> {
    // An archive must be listed before it can be read, which a pipe does not allow.
    let source = file.source.into_stored()?;
    let fail = |problem| Error::new(&source.name, problem);
    let mut archive = Archive::new(&source, file.kind).map_err(fail)?;
    let contents = archive.list(kind_of).map_err(fail)?;
    let members = match (choice::choose(contents.members, entry), contents.cut) {
        (Err(FileProblem::NoCaptureInArchive(_)), Some(at)) => {
            Err(FileProblem::CutBeforePackets(at))
        }
        (chosen, _) => chosen,
    };
    let members = members.map_err(fail)?;
    if members.len() > 1 {
        // Otherwise each member would need everything before it to be decompressed again.
        archive.decompress().map_err(fail)?;
    }
    let archive = Arc::new(archive);
    let as_file = |Member {
                       name,
                       place,
                       size,
                       kind,
                   }| {
        let name = format!("{}:{}", source.name, Inert(&name));
        let kind = kind.map_err(|problem| Error::new(&name, problem))?;
        let (archive, archive_cut) = (
            Arc::clone(&archive),
            contents.cut.map(|at| (source.name.clone(), at)),
        );
        let origin = SourceKind::Member {
            open: Arc::new(move || archive.open(place)),
            size,
            archive_cut,
        };
        Ok(InputFile::new(Source { name, origin }, kind))
    };
    members.into_iter().map(as_file).collect()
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
        Ok(Compression::auto_decompress(self.stored.open()?)?.0)
    }

    /// Moves a compressed archive into a temporary file, where it can be read in any order.
    fn decompress(&mut self) -> Result<(), FileProblem> {
        if self.is_compressed {
            let mut spool = Spool::new()?;
            // An archive that is cut short is reported when it is listed, not here.
            if let Err(error) = io::copy(&mut self.bytes()?, &mut spool)
                && error.kind() != io::ErrorKind::UnexpectedEof
            {
                return Err(error.into());
            }
            (self.stored, self.is_compressed) = (Stored::Spool(spool), false);
        }
        Ok(())
    }

    fn open(&self, place: MemberLocation) -> io::Result<Box<dyn Read>> {
        if !self.is_compressed {
            return place.open(&self.stored);
        }
        let mut bytes = self.bytes()?;
        io::copy(&mut bytes.by_ref().take(place.offset), &mut io::sink())?;
        Ok(Box::new(bytes.take(place.length)))
    }
}
