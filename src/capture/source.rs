//! Where a capture's bytes come from.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::reader::sniff_binary;
use super::{Error, Fault};
use crate::text::name_of;

/// Text could be anything, and must not fill the disk before that is found out.
const MAX_PIPED_TEXT_MIB: u64 = 256;

/// A capture that has been named but not yet opened.
pub(crate) struct Source {
    name: String,
    pub(super) origin: Origin,
}

pub(super) enum Origin {
    File {
        path: PathBuf,
        size: u64,
    },
    /// A pipe's contents, saved so that they can be read twice.
    Spool {
        file: Arc<File>,
        size: u64,
    },
    /// Bytes that arrive in their own time. Opening can block too, as a FIFO's does.
    Live(Box<dyn FnOnce() -> io::Result<Box<dyn Read>> + Send>),
}

impl Source {
    /// A file, FIFO or device.
    pub fn path(path: &Path) -> Result<Self, Error> {
        let name = name_of(path);
        let metadata = path.metadata().map_err(|error| Error::new(&name, error))?;
        let path = path.to_owned();
        let origin = if metadata.is_dir() {
            return Err(Error::new(&name, Fault::Directory));
        } else if metadata.is_file() {
            Origin::File { path, size: metadata.len() }
        } else {
            Origin::Live(Box::new(move || Ok(Box::new(File::open(path)?))))
        };
        Ok(Self { name, origin })
    }

    pub fn reader(name: &str, reader: impl Read + Send + 'static) -> Self {
        Self { name: name.to_owned(), origin: Origin::Live(Box::new(move || Ok(Box::new(reader)))) }
    }

    /// The name for messages, safe to print.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The stored size, which a live source does not have.
    pub fn size(&self) -> Option<u64> {
        match self.origin {
            Origin::File { size, .. } | Origin::Spool { size, .. } => Some(size),
            Origin::Live(_) => None,
        }
    }

    /// `None` if any of the sources is live.
    pub fn total_size(sources: &[Self]) -> Option<u64> {
        sources.iter().map(Self::size).sum()
    }

    /// A second way to the same bytes, to be used before or after this one, if they are stored.
    pub fn again(&self) -> Option<Self> {
        let origin = match &self.origin {
            Origin::File { path, size } => Origin::File { path: path.clone(), size: *size },
            Origin::Spool { file, size } => Origin::Spool { file: Arc::clone(file), size: *size },
            Origin::Live(_) => return None,
        };
        Some(Self { name: self.name.clone(), origin })
    }

    /// Sources for two passes. A live one is first read to its end, into a temporary file.
    pub fn all_twice(sources: Vec<Self>) -> Result<(Vec<Self>, Vec<Self>), Error> {
        sources.into_iter().map(Self::twice).collect()
    }

    fn twice(self) -> Result<(Self, Self), Error> {
        if let Some(second) = self.again() {
            return Ok((self, second));
        }
        let name = self.name.clone();
        let origin = self.spool().map_err(|fault| Error::new(&name, fault))?;
        Self { name, origin }.twice()
    }

    fn spool(self) -> Result<Origin, Fault> {
        let (mut reader, mut file) = (self.open()?, tempfile::tempfile().map_err(Fault::Unreadable)?);
        let (magic, is_binary) = sniff_binary(&mut reader)?;
        let limit = if is_binary { u64::MAX } else { MAX_PIPED_TEXT_MIB << 20 };
        let size = io::copy(&mut magic.chain(reader).take(limit), &mut file)?;
        if size == limit {
            return Err(Fault::EndlessText(MAX_PIPED_TEXT_MIB));
        }
        Ok(Origin::Spool { file: Arc::new(file), size })
    }

    /// The bytes as they are stored, compressed or not.
    pub fn open(self) -> io::Result<Box<dyn Read>> {
        match self.origin {
            Origin::Live(open) => open(),
            stored => Ok(Box::new(stored.open_stored()?)),
        }
    }
}

impl Origin {
    pub(super) fn open_stored(&self) -> io::Result<File> {
        match self {
            Self::File { path, .. } => File::open(path),
            Self::Spool { file, .. } => {
                let mut file = file.try_clone()?;
                file.rewind()?;
                Ok(file)
            }
            Self::Live(_) => Err(io::ErrorKind::NotSeekable.into()),
        }
    }
}
