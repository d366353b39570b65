use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::ValueHint;

use crate::capture::{ReadStatus, Source};
use crate::cli::captures::{Captures, is_standard_stream};
use crate::cli::flags::Scope;
use crate::cli::output::{refuse_if_input, refuse_if_occupied};
use crate::cli::pass::CapturePass;
use crate::cli::progress::Progress;
use crate::cli::{messages, signals};
use crate::export::{Extraction, KeptDevices, Survey};
use crate::identify::{Basis, Controller, Identification, Listing, ReadOptions};
use crate::text::{counted, name_of};
use crate::timeline::Filter;
use crate::usb;

/// The controller's packets alone, annotated for Wireshark and safe to share
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Nothing of any other device is kept, so keystrokes on the same bus stay private. With --from, the
descriptors and the payloads that give the state at that moment are kept too.

Examples:
  denshark extract everything.pcapng -o controller.pcapng
  denshark extract everything.pcapng -o braking.pcapng --from 1:30 --to 2:00")]
pub(in crate::cli) struct Extract {
    #[command(flatten)]
    captures: Captures,
    /// The pcapng file to write, or - for standard output
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// Overwrite the file if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    scope: Scope,
}

impl Extract {
    pub fn run(self) -> Result<()> {
        let (sources, window) = (self.captures.sources()?, self.scope.window()?);
        if !is_standard_stream(&self.output) {
            refuse_if_input(&self.output, &self.captures.paths)?;
        }
        refuse_if_occupied(&self.output, self.force)?;

        let (first_pass, second_pass) = Source::all_twice(sources)?;
        let mut survey = Survey::new(window);
        let filter = Filter { window, ..Filter::default() };
        let mut pass = CapturePass::quietly(
            first_pass,
            self.scope.selection(),
            filter,
            ReadOptions::STATUSES,
            |event| survey.push(event),
        )?;
        pass.require(|listing| listing.is_selected && listing.identification != Identification::Other)?;
        let (listings, packets) = (pass.reader.listings(), pass.reader.summary().packets);
        let holders = survey.finish(&listings, pass.reader.devices(), packets);
        ensure!(holders.keeps_any(), "{} has no controller between --from and --to", pass.name);

        let name = name_of(&self.output);
        match self.write(holders, second_pass) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => return Ok(()),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {
                return Err(signals::Interrupted.into());
            }
            written => {
                let written = written.with_context(|| format!("cannot write {name}"))?;
                messages::note(format_args!("wrote {written} of {} to {name}", counted(packets, "packet")));
            }
        }
        for Controller { address, model, basis, .. } in
            listings.iter().filter_map(Listing::selected_controller)
        {
            if basis != Basis::Descriptor {
                messages::note(format_args!(
                    "if {address} is not recognised in the extract, add --device {address} --model {model}"
                ));
            }
        }
        pass.conclude()
    }

    fn write(&self, holders: KeptDevices, sources: Vec<Source>) -> io::Result<u64> {
        if is_standard_stream(&self.output) {
            return copy(holders, sources, io::stdout());
        } else if self.output.exists() && !self.output.is_file() {
            return copy(holders, sources, File::create(&self.output)?);
        }
        // The file appears whole or not at all, and an interruption leaves nothing behind.
        signals::deferred(|_| {
            // A link stays a link, and its target is replaced.
            let path = self.output.canonicalize().or_else(|_| std::path::absolute(&self.output))?;
            let folder = path.parent().unwrap_or(&path);
            let file = tempfile::Builder::new()
                .prefix(".denshark")
                .make_in(folder, |path| File::create_new(path))?;
            let written = copy(holders, sources, file.as_file())?;
            file.as_file().sync_all()?;
            if self.force { file.persist(&path) } else { file.persist_noclobber(&path) }?;
            Ok(written)
        })
    }
}

fn copy(holders: KeptDevices, sources: Vec<Source>, out: impl Write) -> io::Result<u64> {
    let progress = Progress::new(&sources);
    let mut reader = usb::TransferReader::new(sources);
    let mut extraction = Extraction::new(holders, BufWriter::with_capacity(256 << 10, out));
    // The first pass met any damage too, and it is reported from there.
    while !ReadStatus::is_over(&reader.advance(Duration::MAX, &mut extraction)) && !extraction.has_failed() {
        signals::check().map_err(|_| io::ErrorKind::Interrupted)?;
        progress.show(reader.stored_bytes_read());
    }
    extraction.finish()
}
