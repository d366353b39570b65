//! The first stage: from a file's bytes to its packets, or to its lines if it is text.
//!
//! A [`Source`] names a file, a pipe or a member of an [`archive`]. [`FileStart`] looks at its first
//! bytes, so that `detect` can say what kind of file it is. A [`stream`] then gives its bytes a chunk at
//! a time, after undoing any [`compression`]. The [`PacketReader`] splits each chunk into [`Packet`]s,
//! by the rules of [`pcap`] or [`pcapng`], and the [`LineReader`] splits text into [`Line`]s, whose
//! cells [`table`] finds. Nothing here knows what a packet holds; that is the work of `usb`.
//!
//! The [`Writer`] goes the other way, and writes packets as pcapng.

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
