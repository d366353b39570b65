//! Reads one or more files as one capture.

use std::collections::VecDeque;
use std::time::Duration;

use super::decoder::Decoder;
use super::log::{Emit, Log};
use super::{Devices, Sink, Summary};
use crate::capture::{self, Container, Error, Fault, ReadStatus, Record, Source, Timestamp};
use crate::text::listed;

const MAX_DEVICES: usize = 1 << 14;

pub(crate) struct TransferReader {
    waiting: VecDeque<Source>,
    file: Option<capture::RecordReader>,
    /// The name of the file being read.
    name: String,
    bytes_in_earlier_files: u64,
    decoder: Decoder,
    log: Log,
    lines: u64,
    scratch: Vec<u8>,
}

impl TransferReader {
    /// The files of a ring buffer may be given in any order.
    pub fn new(sources: Vec<Source>) -> Self {
        Self {
            waiting: in_time_order(sources),
            file: None,
            name: String::new(),
            bytes_in_earlier_files: 0,
            decoder: Decoder::default(),
            log: Log::default(),
            lines: 0,
            scratch: Vec::new(),
        }
    }

    /// Decodes one more chunk. After the end or an error, the sink has been given everything.
    pub fn advance(&mut self, patience: Duration, sink: &mut impl Sink) -> Result<ReadStatus, Error> {
        let status = self.read_chunk(patience, sink);
        if ReadStatus::is_over(&status) {
            self.stop(sink);
        }
        status.map_err(|fault| Error::new(&self.name, fault))
    }

    /// Reads no further, and delivers the transfers that were under way.
    pub fn stop(&mut self, sink: &mut impl Sink) {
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

    fn read_chunk(&mut self, patience: Duration, sink: &mut impl Sink) -> Result<ReadStatus, Fault> {
        if self.file.is_none()
            && let Some(source) = self.waiting.pop_front()
        {
            source.name().clone_into(&mut self.name);
            self.file = Some(capture::RecordReader::open(source)?);
        }
        let Self { file: Some(file), decoder, log, lines, scratch, .. } = self else {
            return Ok(ReadStatus::End);
        };
        let status = file.advance(
            patience,
            #[inline(always)]
            |record| {
                match record {
                    Record::Packet(packet) => decoder.packet(&packet, sink),
                    Record::Line(line) => {
                        *lines = line.number;
                        log.line(line, &mut as_packets(decoder, scratch, sink))?;
                    }
                    Record::OtherFrame => decoder.summary.packets += 1,
                    Record::Bookkeeping => {}
                }
                Ok(())
            },
        );
        let summary = &mut decoder.summary;
        summary.container = summary.container.or(file.container());
        summary.compression = summary.compression.or(file.compression());
        summary.log_format = log.format();
        let is_text_without_records = file.container() == Some(Container::Text) && log.format().is_none();
        match status {
            Ok(ReadStatus::End) | Err(Fault::Damaged { .. }) if is_text_without_records => {
                Err(Fault::NotACapture)
            }
            Ok(_) if decoder.devices.all().len() > MAX_DEVICES => {
                Err(Fault::TooMany { limit: MAX_DEVICES, what: "device plug-ins" })
            }
            Ok(ReadStatus::End) => self.end_file(sink),
            other => other,
        }
    }

    fn end_file(&mut self, sink: &mut impl Sink) -> Result<ReadStatus, Fault> {
        let log_cut =
            self.log.finish(self.lines, &mut as_packets(&mut self.decoder, &mut self.scratch, sink));
        self.bytes_in_earlier_files = self.stored_bytes_read();
        let summary = &mut self.decoder.summary;
        let file = self.file.take();
        let cut = log_cut.or(file.as_ref().and_then(capture::RecordReader::cut));
        // Each file of a ring buffer repeats the count since the capture began.
        summary.dropped_packets = summary.dropped_packets.max(file.map_or(0, |file| file.dropped()));
        let status = match cut {
            _ if !self.waiting.is_empty() => ReadStatus::More,
            _ if summary.has_usb => ReadStatus::End,
            _ if !summary.links.is_empty() => {
                return Err(Fault::NotUsb(listed(summary.links.iter().map(|link| link.name()), "and")));
            }
            Some(at) => return Err(Fault::CutBeforePackets(at)),
            None => return Err(Fault::NoPackets),
        };
        summary.cuts.extend(cut.map(|at| (self.name.clone(), at)));
        Ok(status)
    }
}

fn as_packets(decoder: &mut Decoder, scratch: &mut Vec<u8>, sink: &mut impl Sink) -> impl Emit {
    |timestamp, event: &super::usbmon::Event<'_>| decoder.packet(&event.encode(timestamp, scratch), sink)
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
        let status = file.advance(Duration::MAX, |record| {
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
