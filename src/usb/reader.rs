//! Reads one or more files as one capture, or a sequence's transfers in place of one.

use std::collections::VecDeque;
use std::time::Duration;

use super::decoder::Decoder;
use super::log::{LogReader, LogRecord};
use super::{EncodedPacket, Frame, LoggedTransfer, Summary, UsbRecord};
use crate::capture::{
    ByteReader, Error, FileKind, FileProblem, InputFile, Link, Packet, PacketReader, Position,
    ReadStatus, Unsupported,
};
use crate::text::{Remark, listed};
use crate::time::Time;

/// A chunk of a sequence has about as many transfers as a chunk of a file.
const TRANSFERS_PER_CHUNK: usize = 512;

/// One chunk of a capture, decoded. Its data is borrowed from the reader.
pub(crate) struct UsbChunk<'a> {
    pub records: Vec<UsbRecord<'a>>,
    /// After the end or an error, the records hold everything that was still under way.
    pub status: Result<ReadStatus, Error>,
    /// The packets that the records came from, and the first one's frame.
    pub packets: Vec<Option<Packet<'a>>>,
    pub first_frame: Frame,
}

impl<'a> UsbChunk<'a> {
    /// The packet with this frame number, if it is in the chunk.
    pub fn packet(&self, frame: Frame) -> Option<Packet<'a>> {
        *self
            .packets
            .get(usize::try_from(frame.0.checked_sub(self.first_frame.0)?).ok()?)?
    }
}

#[derive(Default)]
pub(crate) struct TransferReader {
    waiting: VecDeque<InputFile>,
    current: Option<OpenFile>,
    /// The name of the file that was opened last.
    name: String,
    /// The transfers of a sequence that have not been passed on yet.
    sequence: VecDeque<LoggedTransfer>,
    /// When the sequence ends, which can be after its last transfer.
    sequence_end: Option<Time>,
    is_live: bool,
    /// Whether a log's records are turned into usbmon packets, for a caller that copies packets.
    pub encodes_logs: bool,
    bytes_in_earlier_files: u64,
    decoder: Decoder,
    /// The last chunk of a log, which its records borrow from.
    logged: Vec<LogRecord>,
    encoded: Vec<EncodedPacket>,
}

struct OpenFile {
    reader: FileReader,
    /// Where the archive that holds the file is cut short, if it is.
    archive_cut: Option<(String, Position)>,
    /// How many of the summary's remarks were there before this file.
    earlier_remarks: usize,
    has_ended: bool,
}

enum FileReader {
    Packets(Box<PacketReader>),
    Log(Box<LogReader>),
}

impl TransferReader {
    /// Reads the files in the order given.
    pub fn of_files(files: Vec<InputFile>) -> Self {
        Self {
            is_live: InputFile::total_size(&files).is_none(),
            waiting: files.into(),
            ..Self::default()
        }
    }

    /// Gives a sequence's transfers, as a capture that lasts until `end`.
    pub fn of_sequence(transfers: impl Iterator<Item = LoggedTransfer>, end: Time) -> Self {
        let mut reader = Self {
            sequence: transfers.collect(),
            sequence_end: Some(end),
            ..Self::default()
        };
        reader.decoder.summary.format = "sequence";
        reader
    }

    /// Adds to what the user is told once the capture has been read.
    pub fn remark(&mut self, remarks: Vec<Remark>) {
        self.decoder.summary.remarks.extend(remarks);
    }

    /// Reads and decodes one more chunk, waiting at most `patience` for a live source.
    pub fn advance(&mut self, patience: Duration) -> UsbChunk<'_> {
        self.logged.clear();
        let mut status = if self.sequence_end.is_some() {
            Ok(self.take_from_sequence())
        } else {
            self.fill(patience)
        };

        // A log's lines have been parsed by now. Packets borrow the reader's buffer, so they are split only here.
        let (mut packets, first_frame) = (Vec::new(), Frame(self.decoder.summary.packets + 1));
        if let (
            Ok(_),
            Some(OpenFile {
                reader: FileReader::Packets(reader),
                has_ended: false,
                ..
            }),
        ) = (&status, &mut self.current)
        {
            status = reader.split(&mut packets).and(status);
        } else if self.encodes_logs {
            let origin = self.logged.first().and_then(LogRecord::origin);
            self.decoder.clock.origin = self.decoder.clock.origin.or(origin);
            self.encoded = self
                .logged
                .drain(..)
                .flat_map(LogRecord::into_packets)
                .collect();
            packets.extend(self.encoded.iter().map(|encoded| Some(encoded.as_packet())));
        }

        let mut records = Vec::with_capacity(2 * packets.len() + 3 * self.logged.len());
        self.decoder.decode_packets(&packets, &mut records);
        self.decoder.decode_log(&self.logged, &mut records);
        if ReadStatus::is_over(&status) {
            self.decoder.finish(&mut records);
        }
        UsbChunk {
            records,
            status: status.map_err(|problem| Error::new(&self.name, problem)),
            packets,
            first_frame,
        }
    }

    /// Reads no further, and returns the transfers that were under way.
    pub fn stop(&mut self) -> Vec<UsbRecord<'static>> {
        let mut records = Vec::new();
        self.decoder.finish(&mut records);
        records
    }

    pub fn is_live(&self) -> bool {
        self.is_live
    }

    pub fn file_name(&self) -> &str {
        &self.name
    }

    pub fn summary(&self) -> &Summary {
        &self.decoder.summary
    }

    pub fn stored_bytes_read(&self) -> u64 {
        self.bytes_in_earlier_files
            + self
                .current
                .as_ref()
                .map_or(0, |file| file.bytes().stored_bytes_read())
    }

    fn take_from_sequence(&mut self) -> ReadStatus {
        let count = TRANSFERS_PER_CHUNK.min(self.sequence.len());
        self.logged
            .extend(self.sequence.drain(..count).map(LogRecord::Transfer));
        if count > 0 {
            return ReadStatus::More;
        }
        let latest = &mut self.decoder.summary.latest;
        *latest = self.sequence_end.unwrap_or_default().max(*latest);
        ReadStatus::End
    }

    /// Reads a chunk of the current file, or moves on from a file that has ended.
    fn fill(&mut self, patience: Duration) -> Result<ReadStatus, FileProblem> {
        let Some(file) = self.current.as_mut().filter(|file| !file.has_ended) else {
            return self.next_file();
        };
        let summary = &mut self.decoder.summary;
        let status = match &mut file.reader {
            FileReader::Packets(reader) => reader.fill(patience),
            FileReader::Log(log) => {
                let status = log.read(patience, &mut self.logged);
                summary.remarks.truncate(file.earlier_remarks);
                summary.remarks.extend(log.remarks(&self.name));
                summary.note_format(log.format().unwrap_or_default(), false);
                status
            }
        };
        summary.compression = summary.compression.or(file.bytes().compression());
        // Another file may follow, so only `next_file` ends the capture. The next call goes there.
        file.has_ended = matches!(status, Ok(ReadStatus::End));
        if file.has_ended {
            Ok(ReadStatus::More)
        } else {
            status
        }
    }

    fn next_file(&mut self) -> Result<ReadStatus, FileProblem> {
        self.bytes_in_earlier_files = self.stored_bytes_read();
        let earlier_log = self
            .current
            .take()
            .map(|ended| self.close(ended))
            .transpose()?
            .flatten();
        let Some(file) = self.waiting.pop_front() else {
            return Ok(ReadStatus::End);
        };
        self.name = file.name().to_owned();
        let (summary, archive_cut) = (&mut self.decoder.summary, file.source.archive_cut());
        let reader = if let FileKind::Text(kind, encoding) = file.kind {
            FileReader::Log(Box::new(LogReader::open(
                file.source,
                kind,
                encoding,
                earlier_log,
            )?))
        } else {
            summary.note_format(
                if file.kind == FileKind::Pcap {
                    "pcap"
                } else {
                    "pcapng"
                },
                true,
            );
            FileReader::Packets(Box::new(PacketReader::open(file)?))
        };
        self.current = Some(OpenFile {
            reader,
            archive_cut,
            earlier_remarks: summary.remarks.len(),
            has_ended: false,
        });
        Ok(ReadStatus::More)
    }

    /// Notes how a file ended, and returns its reader if it is a log, which the next file may continue.
    /// After the last file, this fails if the capture had no USB packets.
    fn close(&mut self, file: OpenFile) -> Result<Option<LogReader>, FileProblem> {
        let summary = &mut self.decoder.summary;
        let (cut, log) = match file.reader {
            FileReader::Packets(reader) => {
                // Each file of a ring buffer repeats the count since the capture began.
                summary.dropped_packets = summary.dropped_packets.max(reader.dropped());
                (reader.finish()?, None)
            }
            FileReader::Log(log) => (log.cut(), Some(*log)),
        };
        if self.waiting.is_empty() && !summary.has_usb {
            return Err(match (&summary.links[..], cut) {
                ([], Some(at)) => FileProblem::CutBeforePackets(at),
                ([], None) => FileProblem::NoPackets,
                (links, _) if links.contains(&Link::FREEBSD) => Unsupported::FreeBsd.into(),
                (links, _) => {
                    FileProblem::NotUsb(listed(links.iter().map(|link| link.name()), "and"))
                }
            });
        }
        let cut = cut.map(|at| (self.name.clone(), at)).or(file.archive_cut);
        summary
            .cuts
            .extend(cut.filter(|cut| !summary.cuts.contains(cut)));
        Ok(log)
    }
}

impl OpenFile {
    fn bytes(&self) -> &ByteReader {
        match &self.reader {
            FileReader::Packets(reader) => &reader.bytes,
            FileReader::Log(log) => &log.lines.bytes,
        }
    }
}
