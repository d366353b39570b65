use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use clap::ValueHint;

use crate::capture::{InputFile, ReadStatus};
use crate::cli::flags::{Captures, Scope};
use crate::cli::messages::{self, Progress, say};
use crate::cli::overwrite::check_new_capture;
use crate::cli::reading;
use crate::export::{Extraction, KeptDevices, Survey};
use crate::identify::{Basis, Controller, Devices, IdentifiedDevice, ReadOptions};
use crate::input::{Input, is_standard_stream};
use crate::signals;
use crate::text::{counted, name_of};
use crate::timeline::Filter;
use crate::usb::{self, Frame};

/// The controller's packets alone, annotated for Wireshark, for sharing
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Devices at other addresses are left out. So is what does not look like the controller's at its own
address, such as a keyboard that had the address before or after it; a warning counts that. This
goes by looks, so list the result with `transfers` before you share a sensitive capture.

With --from, the descriptors and the payloads that give the state at that moment are kept too.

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
    /// Keep payloads at the controller's address that may be another device's, such as keystrokes
    #[arg(long)]
    keep_unmatched: bool,
    #[command(flatten)]
    scope: Scope,
}

impl Extract {
    pub fn run(self) -> Result<()> {
        let (inputs, window) = (self.captures.resolve()?, self.scope.window()?);
        let selection = self.scope.selection().with_unknown_as_raw();
        check_new_capture(&self.output, &inputs.paths, &[selection.model], self.force)?;

        let first_pass = inputs.open_for_copying(selection)?;
        let second_pass = first_pass.iter().filter_map(InputFile::again).collect();
        let interruption = signals::take();

        let mut survey = Survey::new(window, self.keep_unmatched);
        let (input, filter) =
            (Input::capture(first_pass, selection)?, Filter { window, ..Filter::default() });
        // Statuses are needed so that a transfer at the edge of the window is kept with its completion.
        let options = ReadOptions {
            statuses: !window.is_everything(),
            logs_as_packets: true,
            ..ReadOptions::default()
        };
        let mut pass = input.into_pass(filter, options);
        reading::read(&mut pass, |chunk| chunk.events.iter().for_each(|event| survey.push(event)))?;
        pass.require_controller(say)?;
        let (all_identified, packets) = (pass.reader.identified_devices(), pass.reader.summary().packets);
        let mut controllers = all_identified.iter().filter_map(IdentifiedDevice::selected_controller);
        if let Some(Controller { address, model, .. }) =
            controllers.find(|controller| pass.reader.overflowed(controller.id))
        {
            bail!(
                "{address} took too long to recognise for all of its traffic to be vetted; add --device {address} --model {model}"
            );
        }
        let kept =
            survey.finish(&all_identified, pass.reader.devices(), selection.catalogue(), Frame(packets));
        ensure!(kept.keeps_any(), "{} has no controller between --from and --to", pass.name);
        warn_about_omissions(&kept, pass.reader.devices());

        let name = if is_standard_stream(&self.output) {
            "standard output".to_owned()
        } else {
            name_of(&self.output)
        };
        match self.write(kept, second_pass) {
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
            all_identified.iter().filter_map(IdentifiedDevice::selected_controller)
        {
            if basis != Basis::Descriptor && !model.is_raw() {
                messages::note(format_args!(
                    "if {address} is not recognised in the extract, add --device {address} --model {model}"
                ));
            }
        }
        pass.finish(say)?;
        Ok(interruption?)
    }

    fn write(&self, kept: KeptDevices, files: Vec<InputFile>) -> io::Result<u64> {
        if is_standard_stream(&self.output) {
            return copy(kept, files, io::stdout());
        } else if self.output.exists() && !self.output.is_file() {
            return copy(kept, files, File::create(&self.output)?);
        }
        // The file appears whole or not at all, and an interruption leaves nothing behind.
        signals::deferred(|| {
            // A link stays a link, and its target is replaced.
            let path = self.output.canonicalize().or_else(|_| std::path::absolute(&self.output))?;
            let folder = path.parent().unwrap_or(&path);
            let file = tempfile::Builder::new()
                .prefix(".denshark")
                .make_in(folder, |path| File::create_new(path))?;
            let written = copy(kept, files, file.as_file())?;
            file.as_file().sync_all()?;
            if self.force { file.persist(&path) } else { file.persist_noclobber(&path) }?;
            Ok(written)
        })
    }
}

fn warn_about_omissions(kept: &KeptDevices, devices: &Devices) {
    for (address, payloads, frame) in &kept.unmatched {
        messages::warning(format_args!(
            "{address}: left out {} that may be another device's, first in frame {frame}; --keep-unmatched keeps them",
            counted(*payloads, "payload")
        ));
    }
    for device in kept.strangers.iter().map(|id| &devices[*id]) {
        messages::warning(format_args!(
            "{}: left out the device that had this address from frame {}, whose descriptor says that it is another",
            device.address, device.first.frame
        ));
    }
}

fn copy(kept: KeptDevices, files: Vec<InputFile>, out: impl Write) -> io::Result<u64> {
    let (progress, size) = (Progress::start(), InputFile::total_size(&files));
    let mut reader = usb::TransferReader::of_files(files);
    reader.encodes_logs = true;
    let mut extraction = Extraction::new(kept, BufWriter::with_capacity(256 << 10, out));
    loop {
        let chunk = reader.advance(Duration::MAX);
        extraction.push(&chunk);
        // The first pass has already found any damage, and reports it.
        if ReadStatus::is_over(&chunk.status) || extraction.has_failed() {
            return extraction.finish();
        }
        signals::check().map_err(|_| io::ErrorKind::Interrupted)?;
        progress.show(reader.stored_bytes_read(), size);
    }
}
