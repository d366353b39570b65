//! Hands each of a file's records to the decoder, and lines by way of their log's parser.

use super::Sink;
use super::decoder::Decoder;
use super::log::{Log, LogRecord};
use crate::capture::{Fault, Position, Record, Visitor};

pub(super) struct RecordDecoder<'a, S> {
    pub decoder: &'a mut Decoder,
    pub log: &'a mut Log,
    pub scratch: &'a mut Vec<u8>,
    pub renumbers: bool,
    pub sink: &'a mut S,
}

impl<S: Sink> RecordDecoder<'_, S> {
    /// Decodes the end of a log, and returns where it is cut off, if it is.
    pub fn finish_log(&mut self) -> Option<Position> {
        let (log, mut decode) = self.log_and_decoder();
        log.finish(&mut decode)
    }

    fn log_and_decoder(&mut self) -> (&mut Log, impl FnMut(LogRecord<'_>)) {
        let Self { decoder, log, scratch, renumbers, sink } = self;
        let decode = |record: LogRecord<'_>| match record {
            LogRecord::Event(timestamp, event) => decoder.packet(&event.encode(timestamp, scratch), *sink),
            LogRecord::Transfer(row) => decoder.row(&row, *renumbers, scratch, *sink),
        };
        (log, decode)
    }
}

impl<S: Sink> Visitor for RecordDecoder<'_, S> {
    #[inline(always)]
    fn record(&mut self, record: Record<'_>) -> Result<(), Fault> {
        match record {
            Record::Packet(packet) => self.decoder.packet(&packet, self.sink),
            Record::Line(line) => {
                let (log, mut decode) = self.log_and_decoder();
                log.line(line, &mut decode)?;
            }
            Record::OtherFrame => self.decoder.summary.packets += 1,
            Record::Bookkeeping => {}
        }
        Ok(())
    }
}
