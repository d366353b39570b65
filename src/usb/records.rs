//! Passes a file's packets to the decoder. A log's lines go through the log's parser first.

use super::Sink;
use super::decoder::Decoder;
use super::log::{Log, LogRecord};
use super::usbmon::{self, UsbmonEvent};
use crate::capture::{FileProblem, Line, Packet, Position, Visitor};

pub(super) struct RecordDecoder<'a, S> {
    pub decoder: &'a mut Decoder,
    /// `None` for a binary capture.
    pub log: Option<&'a mut Log>,
    pub rows_as_packets: bool,
    /// A reusable buffer for a packet that is made from a log's record.
    pub scratch: Vec<u8>,
    pub sink: &'a mut S,
}

impl<S: Sink> RecordDecoder<'_, S> {
    /// Decodes the end of a log, and returns where it is cut off, if it is.
    pub fn end_log(&mut self) -> Option<Position> {
        let (log, mut decode) = self.log_and_decoder()?;
        log.end_file(&mut decode)
    }

    fn log_and_decoder(&mut self) -> Option<(&mut Log, impl FnMut(LogRecord<'_>))> {
        let Self { decoder, log, rows_as_packets, scratch, sink } = self;
        let decode = |record: LogRecord<'_>| match record {
            LogRecord::Event(timestamp, event) => decoder.any_packet(event.encode(timestamp, scratch), *sink),
            LogRecord::Answer(timestamp, setup, answer) if *rows_as_packets => {
                let submit = UsbmonEvent {
                    kind: usbmon::SUBMIT,
                    setup: Some(setup),
                    status: -usbmon::EINPROGRESS,
                    data: &[],
                    ..answer
                };
                for event in [submit, answer] {
                    decoder.any_packet(event.encode(timestamp, scratch), *sink);
                }
            }
            LogRecord::Answer(timestamp, setup, answer) => {
                decoder.answer(&answer.encode(timestamp, scratch), setup, *sink)
            }
            LogRecord::Transfer(row, data) if *rows_as_packets => {
                decoder.row_as_packets(&row, data, scratch, *sink)
            }
            LogRecord::Transfer(row, data) => decoder.row(&row, data, *sink),
        };
        Some((log.as_deref_mut()?, decode))
    }
}

impl<S: Sink> Visitor for RecordDecoder<'_, S> {
    #[inline(always)]
    fn packet(&mut self, packet: Packet<'_>) {
        self.decoder.packet(packet, self.sink);
    }

    fn other_frame(&mut self) {
        self.decoder.summary.packets += 1;
    }

    fn line(&mut self, line: Line<'_>) -> Result<(), FileProblem> {
        self.log_and_decoder().map_or(Ok(()), |(log, mut decode)| log.line(line, &mut decode))
    }
}
