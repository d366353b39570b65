//! Reads one or more files as one capture.

use std::collections::VecDeque;
use std::time::Duration;

use super::decoder::Decoder;
use super::log::Log;
use super::records::RecordDecoder;
use super::{Devices, Sink, Summary};
use crate::capture::{
    self, Container, Error, Fault, Link, Position, ReadStatus, Record, Source, Timestamp, Unsupported,
};
use crate::text::listed;

const MAX_DEVICES: usize = 1 << 14;

/// The files of the capture in a stored archive. Any other source is returned as it is.
pub(crate) fn capture_files(source: Source) -> Result<Vec<Source>, Error> {
    capture::unpack(source, Log::recognise)
}

/// Whether the start of a text is no log's, and does not even look like a faulty one's.
pub(crate) fn is_plain_text(head: &[u8]) -> bool {
    matches!(Log::recognise(head), Err(Fault::NotACapture))
}

pub(crate) struct TransferReader {
    /// Sources that may be archives, and are not yet in order.
    unsorted: Vec<Source>,
    waiting: VecDeque<Source>,
    file: Option<capture::RecordReader>,
    /// The name of the file being read.
    name: String,
    bytes_in_earlier_files: u64,
    decoder: Decoder,
    log: Log,
    /// Where the archive that holds the file being read is cut short, if it is.
    archive_cut: Option<(String, Position)>,
    scratch: Vec<u8>,
}

impl TransferReader {
    /// The files of a ring buffer may be given in any order.
    pub fn new(sources: Vec<Source>) -> Self {
        Self {
            unsorted: sources,
            waiting: VecDeque::new(),
            file: None,
            name: String::new(),
            bytes_in_earlier_files: 0,
            decoder: Decoder::default(),
            log: Log::default(),
            archive_cut: None,
            scratch: Vec::new(),
        }
    }

    /// Decodes one more chunk. After the end or an error, the sink has been given everything.
    pub fn advance(&mut self, patience: Duration, sink: &mut impl Sink) -> Result<ReadStatus, Error> {
        let status = self
            .sort_sources()
            .and_then(|()| self.read_chunk(patience, sink).map_err(|fault| Error::new(&self.name, fault)));
        if ReadStatus::is_over(&status) {
            self.stop(sink);
        }
        status
    }

    /// Reads no further, and delivers the transfers that were under way.
    pub fn stop(&mut self, sink: &mut impl Sink) {
        self.unsorted.clear();
        self.waiting.clear();
        self.file = None;
        self.decoder.finish(sink);
    }

    pub fn devices(&self) -> &Devices {
        &self.decoder.devices
    }

    pub fn summary(&self) -> &Summary {
        &self.decoder.summary
    }

    pub fn stored_bytes_read(&self) -> u64 {
        self.bytes_in_earlier_files + self.file.as_ref().map_or(0, capture::RecordReader::stored_bytes_read)
    }

    fn sort_sources(&mut self) -> Result<(), Error> {
        if !self.unsorted.is_empty() {
            let mut files = Vec::new();
            for source in self.unsorted.drain(..) {
                files.extend(capture_files(source)?);
            }
            files.extend(self.waiting.drain(..));
            self.waiting = in_time_order(files);
        }
        Ok(())
    }

    fn read_chunk(&mut self, patience: Duration, sink: &mut impl Sink) -> Result<ReadStatus, Fault> {
        if self.file.is_none()
            && let Some(source) = self.waiting.pop_front()
        {
            source.name().clone_into(&mut self.name);
            self.archive_cut = source.archive_cut();
            self.file = Some(capture::RecordReader::open(source)?);
        }
        let Self { file: Some(file), decoder, log, scratch, .. } = self else {
            return Ok(ReadStatus::End);
        };
        let renumbers = file.options().renumbers_frames;
        let mut visitor = RecordDecoder { decoder, log, scratch, renumbers, sink };
        let status = file.advance(patience, &mut visitor);
        let is_text = file.container() == Some(Container::Text);
        let log_cut =
            if is_text && matches!(status, Ok(ReadStatus::End)) { visitor.finish_log() } else { None };
        let summary = &mut decoder.summary;
        if file.container().is_some() {
            summary.container = summary.container.or(file.container());
            summary.compression = summary.compression.or(file.compression());
        }
        (summary.log_format, summary.log_notes) = (log.format(), log.notes());
        match (status, log.refusal().filter(|_| is_text)) {
            (Ok(ReadStatus::End) | Err(Fault::Damaged { .. }), Some(refusal)) => Err(refusal),
            (Ok(_), _) if decoder.devices.all().len() > MAX_DEVICES => {
                Err(Fault::TooMany { limit: MAX_DEVICES, what: "device plug-ins" })
            }
            (Ok(ReadStatus::End), _) => self.end_file(log_cut),
            (other, _) => other,
        }
    }

    fn end_file(&mut self, log_cut: Option<Position>) -> Result<ReadStatus, Fault> {
        self.bytes_in_earlier_files = self.stored_bytes_read();
        let Some(file) = self.file.take() else { return Ok(ReadStatus::End) };
        if let Some(archive) = file.saved_archive() {
            self.unsorted.push(archive);
            return Ok(ReadStatus::More);
        }
        let (summary, cut) = (&mut self.decoder.summary, log_cut.or(file.cut()));
        // Each file of a ring buffer repeats the count since the capture began.
        summary.dropped_packets = summary.dropped_packets.max(file.dropped());
        let status = match cut {
            _ if !self.waiting.is_empty() => ReadStatus::More,
            _ if summary.has_usb => ReadStatus::End,
            _ if summary.links.contains(&Link::FREEBSD) => return Err(Unsupported::FreeBsd.into()),
            _ if !summary.links.is_empty() => {
                return Err(Fault::NotUsb(listed(summary.links.iter().map(|link| link.name()), "and")));
            }
            Some(at) => return Err(Fault::CutBeforePackets(at)),
            None => return Err(Fault::NoPackets),
        };
        let cut = cut.map(|at| (self.name.clone(), at)).or(self.archive_cut.take());
        summary.cuts.extend(cut.filter(|cut| !summary.cuts.contains(cut)));
        Ok(status)
    }
}

/// Sorts files by their first packet's time, if they all have one that can be looked up.
fn in_time_order(sources: Vec<Source>) -> VecDeque<Source> {
    let starts = (sources.len() > 1).then(|| sources.iter().map(first_timestamp).collect::<Option<Vec<_>>>());
    let Some(starts) = starts.flatten() else { return sources.into() };
    let mut timed: Vec<_> = starts.into_iter().zip(sources).collect();
    timed.sort_by_key(|(start, _)| *start);
    timed.into_iter().map(|(_, source)| source).collect()
}

fn first_timestamp(source: &Source) -> Option<Timestamp> {
    let mut file = capture::RecordReader::open(source.again()?).ok()?;
    let mut first = None;
    loop {
        let status = file.advance(Duration::MAX, &mut |record: Record<'_>| {
            if let Record::Packet(packet) = record {
                first = first.or(packet.timestamp);
            }
            Ok(())
        });
        match status {
            _ if first.is_some() || file.container() == Some(Container::Text) => return first,
            Ok(ReadStatus::More | ReadStatus::Idle) => {}
            // A file without packets changes nothing, and an error is best met last.
            Ok(ReadStatus::End) | Err(_) => return Some(Timestamp(i64::MAX)),
        }
    }
}
