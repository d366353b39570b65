//! Where a capture's bytes come from.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::signature::Signature;
use super::spool::Spool;
use super::{Error, Fault, Position};
use crate::text::name_of;

/// Text could be anything, and must not fill the disk before that is found out.
const MAX_PIPED_TEXT_MIB: u64 = 256;

/// A capture that has been named but not yet opened.
pub(crate) struct Source {
    pub(super) name: String,
    pub(super) origin: SourceKind,
    pub options: SourceOptions,
}

/// How a source is to be read. An archive passes them on to its members.
#[derive(Clone, Debug, Default)]
pub(crate) struct SourceOptions {
    /// Which capture is meant, if the source is an archive.
    pub entry: Option<String>,
    /// Numbers a transfer log's packets from 1, whatever its `frame` column says. Frames then
    /// ascend and end at the count of packets, as in any other capture.
    pub renumbers_frames: bool,
}

pub(super) enum SourceKind {
    Stored(Stored),
    /// A file in an archive, or bytes in memory.
    Member {
        open: Arc<dyn Fn() -> io::Result<Box<dyn Read>> + Send + Sync>,
        size: u64,
        /// The archive's name, and where it is cut short, if it is.
        archive_cut: Option<(String, Position)>,
    },
    /// Bytes that arrive in their own time. Opening can block too, as a FIFO's does.
    Live(Box<dyn FnOnce() -> io::Result<Box<dyn Read>> + Send>),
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
            return Err(Error::new(&name, Fault::Directory));
        } else if metadata.is_file() {
            SourceKind::Stored(Stored::File { path, size: metadata.len() })
        } else {
            SourceKind::Live(Box::new(move || Ok(Box::new(File::open(path)?))))
        };
        Ok(Self { name, origin, options: SourceOptions::default() })
    }

    pub fn reader(name: &str, reader: impl Read + Send + 'static) -> Self {
        let origin = SourceKind::Live(Box::new(move || Ok(Box::new(reader))));
        Self { name: name.to_owned(), origin, options: SourceOptions::default() }
    }

    /// Bytes that are at hand, and so can be read more than once.
    pub fn bytes(name: &str, bytes: Vec<u8>) -> Self {
        let (size, bytes) = (bytes.len() as u64, Arc::<[u8]>::from(bytes));
        let open = Arc::new(move || Ok(Box::new(io::Cursor::new(Arc::clone(&bytes))) as Box<dyn Read>));
        Self {
            name: name.to_owned(),
            origin: SourceKind::Member { open, size, archive_cut: None },
            options: SourceOptions::default(),
        }
    }

    /// The name for messages, safe to print.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The stored size, which a live source does not have.
    pub fn size(&self) -> Option<u64> {
        match &self.origin {
            SourceKind::Stored(Stored::File { size, .. }) | SourceKind::Member { size, .. } => Some(*size),
            SourceKind::Stored(Stored::Spool(spool)) => Some(spool.size()),
            SourceKind::Live(_) => None,
        }
    }

    /// `None` if any of the sources is live.
    pub fn total_size(sources: &[Self]) -> Option<u64> {
        sources.iter().try_fold(0_u64, |total, source| Some(total.saturating_add(source.size()?)))
    }

    /// For a member of an archive that is cut short: the archive's name, and the place.
    pub fn archive_cut(&self) -> Option<(String, Position)> {
        if let SourceKind::Member { archive_cut, .. } = &self.origin { archive_cut.clone() } else { None }
    }

    /// A second source of the same bytes, unless they are live.
    pub fn again(&self) -> Option<Self> {
        let origin = match &self.origin {
            SourceKind::Stored(stored) => SourceKind::Stored(stored.clone()),
            SourceKind::Member { open, size, archive_cut } => {
                SourceKind::Member { open: Arc::clone(open), size: *size, archive_cut: archive_cut.clone() }
            }
            SourceKind::Live(_) => return None,
        };
        Some(Self { name: self.name.clone(), origin, options: self.options.clone() })
    }

    /// Sources for two passes. A live one is first read to its end, into a temporary file.
    pub fn all_twice(sources: Vec<Self>) -> Result<(Vec<Self>, Vec<Self>), Error> {
        sources.into_iter().map(Self::twice).collect()
    }

    fn twice(self) -> Result<(Self, Self), Error> {
        if let Some(second) = self.again() {
            return Ok((self, second));
        }
        let (name, options) = (self.name.clone(), self.options.clone());
        let spool = self.spool().map_err(|fault| Error::new(&name, fault))?;
        Self { name, origin: SourceKind::Stored(Stored::Spool(spool)), options }.twice()
    }

    fn spool(self) -> Result<Spool, Fault> {
        let (mut reader, mut spool, mut head) = (self.open()?, Spool::new()?, Vec::new());
        let is_text = Signature::read(&mut reader, &mut head)? == Signature::Unknown;
        let limit = if is_text { MAX_PIPED_TEXT_MIB << 20 } else { u64::MAX };
        if io::copy(&mut head.chain(reader).take(limit), &mut spool)? == limit {
            return Err(Fault::EndlessText(MAX_PIPED_TEXT_MIB));
        }
        Ok(spool)
    }

    /// The file's own bytes, compressed or not.
    pub fn open(self) -> io::Result<Box<dyn Read>> {
        match self.origin {
            SourceKind::Stored(stored) => Ok(stored.open()?),
            SourceKind::Member { open, .. } => open(),
            SourceKind::Live(open) => open(),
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
