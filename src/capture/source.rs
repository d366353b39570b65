//! Where a capture's bytes come from.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::spool::Spool;
use super::{Error, FileProblem, Position};
use crate::text::name_of;

/// A file or a pipe that has been named but not yet opened.
pub(crate) struct Source {
    pub(super) name: String,
    pub(super) origin: SourceKind,
}

pub(super) enum SourceKind {
    Stored(Stored),
    /// A file in an archive.
    Entry {
        open: Arc<dyn Fn() -> io::Result<Box<dyn Read>> + Send + Sync>,
        size: u64,
        /// The archive's name, and where it is cut short, if it is.
        archive_cut: Option<(String, Position)>,
    },
    /// A pipe or device, whose bytes may arrive at any time. Opening can block too, as it does for
    /// a FIFO.
    Live(Box<dyn FnOnce() -> io::Result<Box<dyn Read + Send>> + Send>),
}

/// Bytes that can be read in any order, and more than once.
#[derive(Clone)]
pub(super) enum Stored {
    File { path: PathBuf, size: u64 },
    Spool(Spool),
}

pub(super) trait ReadSeek: Read + Seek + Send {}

impl<T: Read + Seek + Send> ReadSeek for T {}

impl Source {
    /// A file, FIFO or device.
    pub fn path(path: &Path) -> Result<Self, Error> {
        let name = name_of(path);
        let metadata = path.metadata().map_err(|error| Error::new(&name, error))?;
        let path = path.to_owned();
        let origin = if metadata.is_dir() {
            return Err(Error::new(&name, FileProblem::Directory));
        } else if metadata.is_file() {
            SourceKind::Stored(Stored::File {
                path,
                size: metadata.len(),
            })
        } else {
            SourceKind::Live(Box::new(move || Ok(Box::new(File::open(path)?))))
        };
        Ok(Self { name, origin })
    }

    pub fn reader(name: &str, reader: impl Read + Send + 'static) -> Self {
        let origin = SourceKind::Live(Box::new(move || Ok(Box::new(reader))));
        Self {
            name: name.to_owned(),
            origin,
        }
    }

    /// The name for messages, safe to print.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The stored size, which a live source does not have.
    pub fn size(&self) -> Option<u64> {
        match &self.origin {
            SourceKind::Stored(Stored::File { size, .. }) | SourceKind::Entry { size, .. } => {
                Some(*size)
            }
            SourceKind::Stored(Stored::Spool(spool)) => Some(spool.size()),
            SourceKind::Live(_) => None,
        }
    }

    /// For an entry of an archive that is cut short: the archive's name, and the place.
    pub fn archive_cut(&self) -> Option<(String, Position)> {
        if let SourceKind::Entry { archive_cut, .. } = &self.origin {
            archive_cut.clone()
        } else {
            None
        }
    }

    /// A second source of the same bytes, unless they are live.
    pub fn again(&self) -> Option<Self> {
        let origin = match &self.origin {
            SourceKind::Stored(stored) => SourceKind::Stored(stored.clone()),
            SourceKind::Entry {
                open,
                size,
                archive_cut,
            } => SourceKind::Entry {
                open: Arc::clone(open),
                size: *size,
                archive_cut: archive_cut.clone(),
            },
            SourceKind::Live(_) => return None,
        };
        Some(Self {
            name: self.name.clone(),
            origin,
        })
    }

    /// A source that can be read more than once. A live one is read to its end, into a temporary
    /// file.
    pub fn into_stored(self) -> Result<Self, Error> {
        let SourceKind::Live(open) = self.origin else {
            return Ok(self);
        };
        let save = || {
            let mut spool = Spool::new()?;
            io::copy(&mut open()?, &mut spool)?;
            io::Result::Ok(spool)
        };
        let spool = save().map_err(|error| Error::new(&self.name, error))?;
        Ok(Self {
            name: self.name,
            origin: SourceKind::Stored(Stored::Spool(spool)),
        })
    }

    /// Lets `look` read the start of the source, and returns a source that still has all of its
    /// bytes.
    pub fn peek<T>(self, look: impl FnOnce(&mut dyn Read) -> T) -> io::Result<(Self, T)> {
        let found = match self.origin {
            SourceKind::Stored(ref stored) => look(&mut stored.open()?),
            SourceKind::Entry { ref open, .. } => look(&mut open()?),
            SourceKind::Live(open) => {
                let mut tee = Tee {
                    inner: open()?,
                    seen: Vec::new(),
                    has_ended: false,
                };
                let found = look(&mut tee);
                // Do not read past the end again, because a terminal would wait for more input.
                let rest = tee.inner.take(if tee.has_ended { 0 } else { u64::MAX });
                let whole = io::Cursor::new(tee.seen).chain(rest);
                return Ok((Self::reader(&self.name, whole), found));
            }
        };
        Ok((self, found))
    }

    /// The file's own bytes, compressed or not.
    pub fn open(self) -> io::Result<Box<dyn Read>> {
        match self.origin {
            SourceKind::Stored(stored) => Ok(stored.open()?),
            SourceKind::Entry { open, .. } => open(),
            SourceKind::Live(open) => Ok(open()?),
        }
    }
}

impl Stored {
    pub fn open(&self) -> io::Result<Box<dyn ReadSeek>> {
        Ok(match self {
            Self::File { path, .. } => Box::new(File::open(path)?),
            Self::Spool(spool) => Box::new(spool.clone()),
        })
    }
}

/// Reads once, and tries again if a signal interrupted the read.
pub(crate) fn read_uninterrupted(reader: &mut impl Read, space: &mut [u8]) -> io::Result<usize> {
    loop {
        match reader.read(space) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

/// Keeps a copy of what is read through it.
struct Tee<R> {
    inner: R,
    seen: Vec<u8>,
    has_ended: bool,
}

impl<R: Read> Read for Tee<R> {
    fn read(&mut self, space: &mut [u8]) -> io::Result<usize> {
        let count = if self.has_ended {
            0
        } else {
            read_uninterrupted(&mut self.inner, space)?
        };
        self.seen.extend(&space[..count]);
        self.has_ended |= count == 0 && !space.is_empty();
        Ok(count)
    }
}
