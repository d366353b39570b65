//! Makes Ctrl-C end a live source instead of the program.

use std::io::{self, Cursor, Read};
use std::time::{Duration, Instant};

use crate::capture::{Error, Pump, Pumped, Source};
use crate::signals;

/// The program that feeds the pipe gets the same Ctrl-C, and has this long to write what it has
/// left.
const GRACE: Duration = Duration::from_millis(500);
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Wraps a live source, which must then be read while signals are deferred. A stored source is
/// returned as it is.
pub(super) fn until_interrupted(source: Source) -> Result<Source, Error> {
    if source.size().is_some() {
        return Ok(source);
    }
    let name = source.name().to_owned();
    let pump = Pump::start(|| source.open()).map_err(|error| Error::new(&name, error))?;
    let reader = UntilInterrupted {
        pump,
        chunk: Cursor::default(),
        interrupted_at: None,
    };
    Ok(Source::reader(&name, reader))
}

struct UntilInterrupted {
    pump: Pump,
    chunk: Cursor<Vec<u8>>,
    interrupted_at: Option<Instant>,
}

impl Read for UntilInterrupted {
    fn read(&mut self, space: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.chunk.read(space)?;
            if signals::check().is_err() {
                self.interrupted_at.get_or_insert_with(Instant::now);
            }
            let is_over = self.interrupted_at.is_some_and(|at| at.elapsed() > GRACE);
            if count > 0 || is_over {
                return Ok(count);
            }
            match self.pump.next_chunk(POLL_INTERVAL)? {
                Pumped::Bytes(bytes) => self.chunk = Cursor::new(bytes),
                Pumped::Idle => {}
                Pumped::End => return Ok(0),
            }
        }
    }
}
