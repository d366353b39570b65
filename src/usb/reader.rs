//! Reads one or more files as one capture, or a sequence's transfers in place of one.

use std::collections::VecDeque;
use std::time::Duration;

use super::decoder::Decoder;
use super::log::Log;
use super::records::RecordDecoder;
use super::{Devices, LoggedTransfer, Sink, Summary};
use crate::capture::{
    Error, FileProblem, InputFile, Link, Position, ReadStatus, RecordReader, TextKind, Unsupported,
};
use crate::text::{Remark, listed};
use crate::time::Time;

const MAX_DEVICES: usize = 1 << 14;
/// A chunk of a sequence has about as many transfers as a chunk of a file.
const TRANSFERS_PER_CHUNK: usize = 2048;

#[derive(Default)]
pub(crate) struct TransferReader {
    waiting: VecDeque<InputFile>,
    current: Option<CurrentFile>,
    /// The transfers of a sequence that have not been delivered yet, each with its data.
    listed: VecDeque<(LoggedTransfer, Vec<u8>)>,
    /// When the sequence ends, which can be after its last transfer.
    listed_until: Time,
    is_live: bool,
    bytes_in_earlier_files: u64,
    decoder: Decoder,
    /// The parser of the last file, if that was a log, and the kind of log.
    log: Option<(TextKind, Log)>,
}

struct CurrentFile {
    name: String,
    records: RecordReader,
    rows_as_packets: bool,
    /// Where the archive that holds the file is cut short, if it is.
    archive_cut: Option<(String, Position)>,
    /// How many of the summary's remarks were there before this file.
    earlier_remarks: usize,
}

impl TransferReader {
    /// Reads the files in the order given.
    pub fn of_files(files: Vec<InputFile>) -> Self {
        Self { is_live: InputFile::total_size(&files).is_none(), waiting: files.into(), ..Self::default() }
    }

    /// Delivers a sequence's transfers, as a capture that lasts until `end`.
    pub fn of_sequence(transfers: impl Iterator<Item = (LoggedTransfer, Vec<u8>)>, end: Time) -> Self {
        let mut reader = Self { listed: transfers.collect(), listed_until: end, ..Self::default() };
        reader.decoder.summary.format = "sequence";
        reader
    }

    /// Adds to what the user is told once the capture has been read.
    pub fn remark(&mut self, remarks: Vec<Remark>) {
        self.decoder.summary.remarks.extend(remarks);
    }

    /// Decodes one more chunk. After the end or an error, the sink has been given everything.
    pub fn advance(&mut self, patience: Duration, sink: &mut impl Sink) -> Result<ReadStatus, Error> {
        let status =
            if self.listed.is_empty() { self.read_chunk(patience, sink) } else { Ok(self.list_chunk(sink)) };
        if ReadStatus::is_over(&status) {
            self.stop(sink);
        }
        status
    }

    /// Reads no further, and delivers the transfers that were under way.
    pub fn stop(&mut self, sink: &mut impl Sink) {
        self.waiting.clear();
        self.listed.clear();
        self.current = None;
        self.decoder.finish(sink);
    }

    pub fn is_live(&self) -> bool {
        self.is_live
    }

    pub fn devices(&self) -> &Devices {
        &self.decoder.devices
    }

    pub fn summary(&self) -> &Summary {
        &self.decoder.summary
    }

    pub fn stored_bytes_read(&self) -> u64 {
        self.bytes_in_earlier_files + self.current.as_ref().map_or(0, |file| file.records.stored_bytes_read())
    }

    fn list_chunk(&mut self, sink: &mut impl Sink) -> ReadStatus {
        for (transfer, data) in self.listed.drain(..TRANSFERS_PER_CHUNK.min(self.listed.len())) {
            self.decoder.row(&transfer, &data, sink);
        }
        if self.listed.is_empty() {
            self.decoder.summary.latest = self.decoder.summary.latest.max(self.listed_until);
        }
        ReadStatus::More
    }

    fn read_chunk(&mut self, patience: Duration, sink: &mut impl Sink) -> Result<ReadStatus, Error> {
        if self.current.is_none()
            && let Some(file) = self.waiting.pop_front()
        {
            let name = file.name().to_owned();
            self.current = Some(self.start_file(file).map_err(|problem| Error::new(&name, problem))?);
        }
        let Self { current: Some(file), decoder, log, .. } = self else { return Ok(ReadStatus::End) };
        let (log, rows_as_packets) = (log.as_mut().map(|(_, log)| log), file.rows_as_packets);
        let mut visitor = RecordDecoder { decoder, log, rows_as_packets, scratch: Vec::new(), sink };
        let status = file.records.advance(patience, &mut visitor);

        let summary = &mut visitor.decoder.summary;
        summary.compression = summary.compression.or(file.records.compression());
        if let Some(log) = &visitor.log {
            summary.remarks.truncate(file.earlier_remarks);
            summary.remarks.extend(log.remarks(&file.name));
        }
        let log_cut = if matches!(status, Ok(ReadStatus::End)) { visitor.end_log() } else { None };
        if let Some(format) =
            visitor.log.and_then(|log| log.format()).filter(|_| decoder.summary.format.is_empty())
        {
            decoder.summary.format = format;
        }
        let name = file.name.clone();
        let status = match status {
            Ok(_) if decoder.devices.all().len() > MAX_DEVICES => {
                Err(FileProblem::TooMany { limit: MAX_DEVICES, what: "device plug-ins" })
            }
            Ok(ReadStatus::End) => self.end_file(log_cut),
            other => other,
        };
        status.map_err(|problem| Error::new(&name, problem))
    }

    fn start_file(&mut self, file: InputFile) -> Result<CurrentFile, FileProblem> {
        if self.log.as_ref().map(|(kind, _)| *kind) != file.text_kind() {
            self.log = file.text_kind().map(|kind| Log::new(kind).map(|log| (kind, log))).transpose()?;
        }
        self.decoder.devices.ignores_set_address = false;
        self.decoder.summary.note_file(file.kind);
        Ok(CurrentFile {
            name: file.name().to_owned(),
            rows_as_packets: file.rows_as_packets,
            archive_cut: file.source.archive_cut(),
            earlier_remarks: self.decoder.summary.remarks.len(),
            records: RecordReader::open(file)?,
        })
    }

    fn end_file(&mut self, log_cut: Option<Position>) -> Result<ReadStatus, FileProblem> {
        self.bytes_in_earlier_files = self.stored_bytes_read();
        let Some(file) = self.current.take() else { return Ok(ReadStatus::End) };
        let (summary, cut) = (&mut self.decoder.summary, log_cut.or(file.records.cut()));
        // Each file of a ring buffer repeats the count since the capture began.
        summary.dropped_packets = summary.dropped_packets.max(file.records.dropped());
        let status = match cut {
            _ if !self.waiting.is_empty() => ReadStatus::More,
            _ if summary.has_usb => ReadStatus::End,
            _ if summary.links.contains(&Link::FREEBSD) => return Err(Unsupported::FreeBsd.into()),
            _ if !summary.links.is_empty() => {
                return Err(FileProblem::NotUsb(listed(summary.links.iter().map(|link| link.name()), "and")));
            }
            Some(at) => return Err(FileProblem::CutBeforePackets(at)),
            None => return Err(FileProblem::NoPackets),
        };
        let cut = cut.map(|at| (file.name, at)).or(file.archive_cut);
        summary.cuts.extend(cut.filter(|cut| !summary.cuts.contains(cut)));
        Ok(status)
    }
}
