//! Reports what the first scan leaves out, and runs the second scan.

use std::io::{self, BufWriter, Write};
use std::time::Duration;

use anyhow::{Result, ensure};

use super::copy::Extraction;
use super::kept::KeptDevices;
use super::survey::Survey;
use crate::capture::{InputFile, ReadStatus};
use crate::identify::Controller;
use crate::scan::Scan;
use crate::signals;
use crate::text::{Remark, counted};
use crate::usb::TransferReader;

const WRITE_BUFFER_BYTES: usize = 256 << 10;

impl Survey {
    /// Decides what to keep, and says what is left out. It fails if that cannot be decided, or is
    /// nothing.
    pub fn decide(self, scan: &Scan, mut say: impl FnMut(Remark)) -> Result<KeptDevices> {
        let reader = &scan.reader;
        for Controller {
            id, address, model, ..
        } in scan.controllers()
        {
            ensure!(
                !reader.overflowed(id),
                "{address} took too long to recognise for all of its traffic to be vetted; \
                 add --device {address} --model {model}"
            );
        }
        let catalogue = scan.selection.catalogue();
        let kept = self.finish(
            &reader.device_summaries(),
            reader.devices(),
            catalogue,
            reader.summary(),
        );
        ensure!(
            kept.keeps_any(),
            "{} has no controller between --from and --to",
            scan.name
        );
        for left_out in &kept.left_out {
            say(Remark::warning(format_args!(
                "{}: left out {} that may be another device's, first in frame {}; \
                 --keep-unmatched keeps them",
                left_out.address,
                counted(left_out.count, "payload"),
                left_out.first_frame
            )));
        }
        for id in &kept.strangers {
            let device = &reader.devices()[*id];
            say(Remark::warning(format_args!(
                "{}: left out the device that had this address from frame {}, \
                 whose descriptor says that it is another",
                device.address, device.first.frame
            )));
        }
        Ok(kept)
    }
}

impl KeptDevices {
    /// Copies the kept packets, and returns how many there were. `progress` is given the bytes read
    /// so far.
    pub fn copy(
        self,
        files: Vec<InputFile>,
        out: impl Write,
        progress: impl Fn(u64),
    ) -> io::Result<u64> {
        let mut reader = TransferReader::of_files_as_packets(files);
        let out = BufWriter::with_capacity(WRITE_BUFFER_BYTES, out);
        let mut extraction = Extraction::new(self, out);
        loop {
            let chunk = reader.advance(Duration::MAX);
            extraction.push(&chunk);
            // The first scan has already found any damage, and reports it.
            if ReadStatus::is_over(&chunk.status) || extraction.has_failed() {
                return extraction.finish();
            }
            signals::check().map_err(|_| io::ErrorKind::Interrupted)?;
            progress(reader.stored_bytes_read());
        }
    }
}
