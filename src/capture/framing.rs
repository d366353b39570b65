//! What the binary containers share: splitting a stream of bytes into records.

use super::buffer::Buffer;
use super::{FileProblem, Position, Visitor};

/// The largest record that is read, which is also Wireshark's limit for USB.
const MAX_RECORD_BYTES: usize = 128 << 20;

/// The bytes after a record, or `None` until all of the record has arrived.
pub(super) type Framed<'a> = Result<Option<&'a [u8]>, FileProblem>;

/// Splits the front of the unread bytes into records.
pub(super) trait Framing {
    /// Visits the first record, which starts at the offset `at` of the file.
    fn next<'a>(&mut self, unread: &'a [u8], at: Position, visitor: &mut impl Visitor) -> Framed<'a>;

    /// Whether the bytes left at the end of a file are a record with a wrong length, not a cut one.
    fn is_damaged_tail(&self, tail: &[u8]) -> bool;
}

/// Visits the whole records in the buffer. At the end, returns where a cut record starts.
#[inline(never)]
pub(super) fn frame(
    framing: &mut impl Framing,
    buffer: &mut Buffer,
    at_end: bool,
    visitor: &mut impl Visitor,
) -> Result<Option<Position>, FileProblem> {
    let mut unread = buffer.unread();
    let end = buffer.offset() + unread.len() as u64;
    while let Some(rest) = framing.next(unread, Position::Byte(end - unread.len() as u64), visitor)? {
        unread = rest;
    }
    buffer.consume(buffer.unread().len() - unread.len());
    let at = Position::Byte(buffer.offset());
    match buffer.unread() {
        tail if !at_end || tail.is_empty() => Ok(None),
        tail if framing.is_damaged_tail(tail) => {
            Err(FileProblem::damaged(at, "a record's length is wrong and points past the end of the file"))
        }
        _ => Ok(Some(at)),
    }
}

/// Refuses a record whose length field is past the limit, before waiting for its bytes.
pub(super) fn check_record_size(size: usize, at: Position) -> Result<(), FileProblem> {
    if size > MAX_RECORD_BYTES {
        let limit = MAX_RECORD_BYTES >> 20;
        return Err(FileProblem::damaged(
            at,
            format!("a record claims {size} bytes, past the limit of {limit} MiB"),
        ));
    }
    Ok(())
}
