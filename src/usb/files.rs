//! The files of one capture, read one after the other.

use std::collections::VecDeque;
use std::time::Duration;

use super::Summary;
use super::log::{LogReader, LogRecord};
use crate::capture::{
    ByteReader, Error, FileKind, FileProblem, InputFile, Link, Packet, PacketReader, Position,
    ReadStatus, Unsupported,
};
use crate::text::listed;

pub(super) struct Files {
    waiting: VecDeque<InputFile>,
    current: Option<OpenFile>,
    /// The name of the file that was opened last.
    pub name: String,
    pub is_live: bool,
    bytes_in_earlier_files: u64,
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

impl Files {
    pub fn new(files: Vec<InputFile>) -> Self {
        Self {
            is_live: InputFile::total_size(&files).is_none(),
            waiting: files.into(),
            current: None,
            name: String::new(),
            bytes_in_earlier_files: 0,
        }
    }

    pub fn stored_bytes_read(&self) -> u64 {
        let in_current = match &self.current {
            Some(file) => file.bytes().stored_bytes_read(),
            None => 0,
        };
        self.bytes_in_earlier_files + in_current
    }

    /// Reads one more chunk. A log's records are appended to `logged`, and a binary file's packets
    /// to `packets`.
    pub fn read<'a>(
        &'a mut self,
        patience: Duration,
        summary: &mut Summary,
        logged: &mut Vec<LogRecord>,
        packets: &mut Vec<Option<Packet<'a>>>,
    ) -> Result<ReadStatus, Error> {
        let mut status = self.fill(patience, summary, logged);
        // Packets borrow the reader's buffer, so they are split last.
        if status.is_ok()
            && let Some(file) = &mut self.current
            && let FileReader::Packets(reader) = &mut file.reader
            && !file.has_ended
        {
            status = reader.split(packets).and(status);
        }
        status.map_err(|problem| Error::new(&self.name, problem))
    }

    /// Reads a chunk of the current file, or moves on from a file that has ended.
    fn fill(
        &mut self,
        patience: Duration,
        summary: &mut Summary,
        logged: &mut Vec<LogRecord>,
    ) -> Result<ReadStatus, FileProblem> {
        let Some(file) = self.current.as_mut().filter(|file| !file.has_ended) else {
            return self.next_file(summary);
        };
        let status = match &mut file.reader {
            FileReader::Packets(reader) => reader.fill(patience),
            FileReader::Log(log) => {
                let status = log.read(patience, logged);
                summary.remarks.truncate(file.earlier_remarks);
                summary.remarks.extend(log.remarks(&self.name));
                summary.note_text_format(log.format().unwrap_or_default());
                status
            }
        };
        summary.compression = summary.compression.or(file.bytes().compression());
        if let Ok(ReadStatus::End) = status {
            // Another file may follow, so only `next_file` ends the capture.
            file.has_ended = true;
            return Ok(ReadStatus::More);
        }
        status
    }

    fn next_file(&mut self, summary: &mut Summary) -> Result<ReadStatus, FileProblem> {
        self.bytes_in_earlier_files = self.stored_bytes_read();
        let earlier_log = match self.current.take() {
            Some(ended) => self.close(ended, summary)?,
            None => None,
        };
        let Some(file) = self.waiting.pop_front() else {
            return Ok(ReadStatus::End);
        };
        self.name = file.name().to_owned();
        let archive_cut = file.source.archive_cut();
        let reader = if let FileKind::Text(kind, encoding) = file.kind {
            let log = LogReader::open(file.source, kind, encoding, earlier_log)?;
            FileReader::Log(Box::new(log))
        } else {
            let is_pcap = file.kind == FileKind::Pcap;
            summary.note_binary_format(if is_pcap { "pcap" } else { "pcapng" });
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

    /// Notes how a file ended, and returns its reader if it is a log, which the next file may
    /// continue. After the last file, this fails if the capture had no USB packets.
    fn close(
        &self,
        file: OpenFile,
        summary: &mut Summary,
    ) -> Result<Option<LogReader>, FileProblem> {
        let (cut_at, log) = match file.reader {
            FileReader::Packets(reader) => {
                // Each file of a ring buffer repeats the count since the capture began.
                summary.dropped_packets = summary.dropped_packets.max(reader.dropped());
                (reader.finish()?, None)
            }
            FileReader::Log(log) => (log.cut(), Some(*log)),
        };
        if self.waiting.is_empty() && !summary.has_usb {
            return Err(lack_of_usb(&summary.links, cut_at));
        }
        let own_cut = cut_at.map(|at| (self.name.clone(), at));
        if let Some(cut) = own_cut.or(file.archive_cut)
            && !summary.cuts.contains(&cut)
        {
            summary.cuts.push(cut);
        }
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

/// Says why a capture with these link types has no USB packets.
fn lack_of_usb(links: &[Link], cut_at: Option<Position>) -> FileProblem {
    match (links, cut_at) {
        ([], Some(at)) => FileProblem::CutBeforePackets(at),
        ([], None) => FileProblem::NoPackets,
        _ if links.contains(&Link::FREEBSD) => Unsupported::FreeBsd.into(),
        _ => FileProblem::NotUsb(listed(links.iter().map(|link| link.name()), "and")),
    }
}
