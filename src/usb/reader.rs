//! Reads a capture's files, or a sequence's transfers in place of them, a chunk at a time.

use std::time::Duration;

use super::decoder::Decoder;
use super::files::Files;
use super::log::LogRecord;
use super::{EncodedPacket, Frame, LoggedTransfer, Summary, UsbRecord};
use crate::capture::{Error, InputFile, Packet, ReadStatus};
use crate::text::Remark;
use crate::time::Time;

/// A chunk of a sequence has about as many transfers as a chunk of a file.
const TRANSFERS_PER_CHUNK: usize = 512;

/// One chunk of a capture, decoded. Its data is borrowed from the reader.
pub(crate) struct UsbChunk<'a> {
    pub records: Vec<UsbRecord<'a>>,
    /// After the end or an error, the records hold everything that was still under way.
    pub status: Result<ReadStatus, Error>,
    /// The packets that the records came from.
    pub packets: Vec<Option<Packet<'a>>>,
    /// The frame of the first of the packets.
    pub first_frame: Frame,
}

impl<'a> UsbChunk<'a> {
    /// The packet with this frame number, if it is in the chunk.
    pub fn packet(&self, frame: Frame) -> Option<Packet<'a>> {
        let place = frame.0.checked_sub(self.first_frame.0)?;
        let place = usize::try_from(place).ok()?;
        *self.packets.get(place)?
    }
}

pub(crate) struct TransferReader {
    source: TransferSource,
    decoder: Decoder,
    /// The last chunk of a log or a sequence, which the chunk's transfers borrow from.
    logged: Vec<LogRecord>,
}

enum TransferSource {
    /// Binary files give packets, and logs give their records.
    Files(Files),
    /// Logs give packets too, as usbmon would have captured them.
    FilesAsPackets {
        files: Files,
        /// The packets of a log's last chunk.
        encoded: Vec<EncodedPacket>,
    },
    Sequence {
        transfers: Box<dyn Iterator<Item = LoggedTransfer> + Send>,
        /// A sequence can end later than its last transfer.
        end: Time,
    },
}

impl TransferReader {
    /// Reads the files in the order given.
    pub fn of_files(files: Vec<InputFile>) -> Self {
        Self::new(TransferSource::Files(Files::new(files)))
    }

    /// Reads the files for a caller that copies packets. A log's frames are then numbered by its
    /// packets, and not by its rows.
    pub fn of_files_as_packets(files: Vec<InputFile>) -> Self {
        Self::new(TransferSource::FilesAsPackets {
            files: Files::new(files),
            encoded: Vec::new(),
        })
    }

    /// Gives a sequence's transfers, as a capture that lasts until `end`.
    pub fn of_sequence(
        transfers: impl Iterator<Item = LoggedTransfer> + Send + 'static,
        end: Time,
    ) -> Self {
        let transfers = Box::new(transfers);
        let mut reader = Self::new(TransferSource::Sequence { transfers, end });
        reader.decoder.summary.format = "sequence";
        reader
    }

    fn new(source: TransferSource) -> Self {
        Self {
            source,
            decoder: Decoder::default(),
            logged: Vec::new(),
        }
    }

    /// Adds to what the user is told once the capture has been read.
    pub fn remark(&mut self, remarks: Vec<Remark>) {
        self.decoder.summary.remarks.extend(remarks);
    }

    /// Reads and decodes one more chunk, waiting at most `patience` for a live source.
    pub fn advance(&mut self, patience: Duration) -> UsbChunk<'_> {
        let summary = &mut self.decoder.summary;
        let first_frame = Frame(summary.packets + 1);
        let mut packets = Vec::new();
        self.logged.clear();
        let status = match &mut self.source {
            TransferSource::Files(files) => {
                files.read(patience, summary, &mut self.logged, &mut packets)
            }
            TransferSource::FilesAsPackets { files, encoded } => {
                let status = files.read(patience, summary, &mut self.logged, &mut packets);
                let clock = &mut self.decoder.clock;
                if clock.origin.is_none() {
                    clock.origin = self.logged.first().and_then(LogRecord::origin);
                }
                encoded.clear();
                encoded.extend(self.logged.drain(..).flat_map(LogRecord::into_packets));
                packets.extend(encoded.iter().map(|encoded| Some(encoded.as_packet())));
                status
            }
            TransferSource::Sequence { transfers, end } => {
                let chunk = transfers.by_ref().take(TRANSFERS_PER_CHUNK);
                self.logged.extend(chunk.map(LogRecord::Transfer));
                if self.logged.is_empty() {
                    summary.latest = summary.latest.max(*end);
                    Ok(ReadStatus::End)
                } else {
                    Ok(ReadStatus::More)
                }
            }
        };

        let mut records = Vec::with_capacity(2 * packets.len() + 3 * self.logged.len());
        self.decoder.decode_packets(&packets, &mut records);
        self.decoder.decode_log(&self.logged, &mut records);
        if ReadStatus::is_over(&status) {
            self.decoder.finish(&mut records);
        }
        UsbChunk {
            records,
            status,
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
        self.files().is_some_and(|files| files.is_live)
    }

    pub fn file_name(&self) -> &str {
        self.files().map_or("", |files| &files.name)
    }

    pub fn summary(&self) -> &Summary {
        &self.decoder.summary
    }

    pub fn stored_bytes_read(&self) -> u64 {
        self.files().map_or(0, Files::stored_bytes_read)
    }

    fn files(&self) -> Option<&Files> {
        match &self.source {
            TransferSource::Files(files) | TransferSource::FilesAsPackets { files, .. } => {
                Some(files)
            }
            TransferSource::Sequence { .. } => None,
        }
    }
}
