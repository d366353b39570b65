//! Splits a file into records. This covers archives, compression, pcap, pcapng, and text lines and cells.

mod archive;
mod buffer;
mod compression;
mod error;
mod framing;
mod kind;
mod lines;
mod pcap;
mod pcapng;
mod reader;
mod record;
mod ring;
mod signature;
mod source;
mod spool;
mod stream;
mod table;
mod unsupported;
mod writer;

pub(crate) use archive::{is_part_of_split_zip, unpack};
pub(crate) use compression::Compression;
pub use error::Error;
pub(crate) use error::{FileProblem, Position};
pub(crate) use kind::{FileKind, InputFile, TextExaminer, TextKind};
pub(crate) use reader::RecordReader;
pub(crate) use record::{ByteOrder, Line, Link, Packet, Timestamp, Visitor};
pub(crate) use ring::RingFile;
pub(crate) use source::Source;
pub(crate) use stream::{ReadStatus, read_uninterrupted};
pub(crate) use table::{Author, Cells, DELIMITERS, TimeColumn, Titles};
pub(crate) use unsupported::Unsupported;
pub(crate) use writer::Writer;
