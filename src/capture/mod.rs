//! Bytes into records: compression, the pcap and pcapng containers, and the lines of text logs.

mod buffer;
mod compression;
mod error;
mod framing;
mod lines;
mod pcap;
mod pcapng;
mod reader;
mod record;
mod source;
mod stream;
mod writer;

pub(crate) use compression::Compression;
pub use error::Error;
pub(crate) use error::{Fault, Position};
pub(crate) use reader::{Container, RecordReader, is_capture_file};
pub(crate) use record::{ByteOrder, Line, Link, Packet, Record, Timestamp};
pub(crate) use source::Source;
pub(crate) use stream::ReadStatus;
pub(crate) use writer::Writer;
