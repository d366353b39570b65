//! Zip and tar archives: finds the capture in one, and reads it from there.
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
use self::member::{Contents, LogTest, Member};
use super::signature::Signature;
use super::source::{SourceKind, Stored};
use super::spool::Spool;
use super::{Compression, Error, Fault, Source};
use crate::text::Inert;

struct Archive {
    stored: Stored,
    is_zip: bool,
    /// Whether the whole of it is compressed, as a tar.gz is.
    is_compressed: bool,
}

/// The files of the capture in a stored archive. Any other source is returned as it is.
pub(crate) fn unpack(source: Source, is_log: LogTest) -> Result<Vec<Source>, Error> {
    let Some(mut archive) = Archive::recognise(&source) else { return Ok(vec![source]) };
    let fail = |fault| Error::new(&source.name, fault);
    let contents = archive.list(is_log).map_err(fail)?;
    let members = match (choice::choose(contents.members, source.options.entry.as_deref()), contents.cut) {
        (Err(Fault::NoCaptureInArchive(_)), Some(at)) => Err(Fault::CutBeforePackets(at)),
        (chosen, _) => chosen,
    };
    let members = members.map_err(fail)?;
    if members.len() > 1 {
        // Otherwise all that comes before a member would be decompressed again for each.
        archive.decompress().map_err(fail)?;
    }
    let archive = Arc::new(archive);
    let as_source = |Member { name, place, size, fault }| {
        let name = format!("{}:{}", source.name, Inert(&name));
        // Text that was asked for by name may be a sequence, or a log that starts late.
        if let Some(fault) = fault.filter(|fault| !matches!(fault, Fault::NotACapture)) {
            return Err(Error::new(&name, fault));
        }
        let (archive, archive_cut) = (Arc::clone(&archive), contents.cut.map(|at| (source.name.clone(), at)));
        let origin = SourceKind::Member { open: Arc::new(move || archive.open(place)), size, archive_cut };
        Ok(Source { name, origin, options: source.options.clone() })
    };
    members.into_iter().map(as_source).collect()
}

impl Archive {
    /// A file that cannot be read is no archive here. Its error comes when it is read as a capture.
    fn recognise(source: &Source) -> Option<Self> {
        let SourceKind::Stored(stored) = &source.origin else { return None };
        let (mut bytes, compression) = stored.open().and_then(Compression::undo).ok()?;
        let signature = Signature::read(&mut bytes, &mut Vec::new()).ok()?;
        matches!(signature, Signature::Zip | Signature::Tar).then(|| Self {
            stored: stored.clone(),
            is_zip: signature == Signature::Zip,
            is_compressed: compression.is_some(),
        })
    }

    fn list(&mut self, is_log: LogTest) -> Result<Contents, Fault> {
        if self.is_zip {
            self.decompress()?;
            zip::list(&self.stored, is_log)
        } else {
            tar::list(self.bytes()?, is_log)
        }
    }

    fn bytes(&self) -> io::Result<Box<dyn Read>> {
        Ok(Compression::undo(self.stored.open()?)?.0)
    }

    /// Moves a compressed archive into a temporary file, where it can be read in any order.
    fn decompress(&mut self) -> Result<(), Fault> {
        if self.is_compressed {
            let mut spool = Spool::new()?;
            // The listing reports a cut.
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
