//! Bytes into records: archives, compression, pcap and pcapng, and the lines of text logs.

mod archive;
mod buffer;
mod compression;
mod error;
mod framing;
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
mod unsupported;
mod writer;

pub(crate) use archive::unpack;
pub(crate) use compression::Compression;
pub use error::Error;
pub(crate) use error::{Fault, Position};
pub(crate) use lines::Lines;
pub(crate) use reader::{Container, RecordReader};
pub(crate) use record::{ByteOrder, Line, Link, Packet, Record, Timestamp, Visitor};
pub(crate) use ring::RingFile;
pub(crate) use signature::is_binary;
pub(crate) use source::{Source, SourceOptions};
pub(crate) use stream::ReadStatus;
pub(crate) use unsupported::Unsupported;
pub(crate) use writer::Writer;
