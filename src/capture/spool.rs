//! A temporary file without a name, for bytes that must be read more than once.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex, PoisonError};

/// Each clone has its own read position, so that readers on several threads do not disturb each
/// other. Writing always appends.
#[derive(Clone)]
pub(super) struct Spool {
    file: Arc<Mutex<File>>,
    size: u64,
    position: u64,
}

impl Spool {
    pub fn new() -> io::Result<Self> {
        let file = tempfile::tempfile().map_err(explain)?;
        Ok(Self {
            file: Arc::new(Mutex::new(file)),
            size: 0,
            position: 0,
        })
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    /// Reads or writes at an offset, while no other clone can move the file's position.
    fn at(
        &self,
        offset: u64,
        act: impl FnOnce(&mut File) -> io::Result<usize>,
    ) -> io::Result<usize> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(offset))?;
        act(&mut file)
    }
}

/// Without this, a full or missing temporary folder would look like a fault of the capture.
fn explain(error: io::Error) -> io::Error {
    io::Error::other(format!("it needs room in the temporary folder ({error})"))
}

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self
            .at(self.size, |file| file.write(bytes))
            .map_err(explain)?;
        self.size += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Spool {
    fn read(&mut self, space: &mut [u8]) -> io::Result<usize> {
        let count = self.at(self.position, |file| file.read(space))?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Spool {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::End(offset) => self.size.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
