//! The first stage: from a file's bytes to its packets, or to its lines if it is text.
//!
//! Nothing here knows what a packet holds; that is the work of `usb`.
//!
//! Finding out what a file is:
//!
//! - [`source`]: names a file, a pipe or an entry of an archive.
//! - [`file_start`]: reads a file's first bytes, so that `detect` can say what kind it is.
//! - [`signature`]: the magic bytes of binary files.
//! - [`kind`]: the kinds of file that are read.
//! - [`unsupported`]: the formats that are recognised, but not read.
//! - [`archive`]: finds the capture in a zip or tar.
//! - [`ring`]: the names of a ring buffer's files.
//!
//! Reading it:
//!
//! - [`byte_reader`]: gives a source's bytes, a chunk at a time.
//! - [`pump`]: the thread that reads a pipe or a compressed file for it.
//! - [`compression`]: undoes gzip, zstd and lz4.
//! - [`spool`]: a temporary file, for bytes that must be read more than once.
//! - [`packet_reader`]: splits each chunk into packets.
//! - [`pcap`] and [`pcapng`]: the rules of the two containers.
//! - [`packet`]: one packet, with its time and its link type.
//! - [`lines`]: splits text into lines.
//! - [`error`]: why a file cannot be read.
//!
//! The other way:
//!
//! - [`writer`]: writes packets as pcapng.

mod archive;
mod byte_reader;
mod compression;
mod error;
mod file_start;
mod kind;
mod lines;
mod packet;
mod packet_reader;
mod pcap;
mod pcapng;
mod pump;
mod ring;
mod signature;
mod source;
mod spool;
mod unsupported;
mod writer;

pub(crate) use archive::{is_part_of_split_zip, unpack};
pub(crate) use byte_reader::{ByteReader, ReadStatus};
pub(crate) use compression::Compression;
pub use error::Error;
pub(crate) use error::{FileProblem, Position};
pub(crate) use file_start::FileStart;
pub(crate) use kind::{FileKind, InputFile, TextKind};
pub(crate) use lines::{Line, LineReader};
pub(crate) use packet::{ByteOrder, Link, Packet, Timestamp};
pub(crate) use packet_reader::PacketReader;
pub(crate) use pump::{Pump, Pumped};
pub(crate) use ring::RingFile;
pub(crate) use source::{Source, read_uninterrupted};
pub(crate) use unsupported::Unsupported;
pub(crate) use writer::Writer;
