//! What a command is to read: a capture, or a sequence.

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use super::captures::InputPaths;
use crate::capture::{Error, FileProblem, InputFile, ReadStatus, TextKind};
use crate::identify::{Controller, EventReader, ReadOptions, Selection, attachment_groups};
use crate::model::{Model, PairOrder};
use crate::open::missing_ring_file;
use crate::replay::{Script, Sequence, TimedRequest};
use crate::text::{Remark, listed};
use crate::time::Time;
use crate::usb::{DeviceAddress, LoggedTransfer, TransferReader};

/// An input that is ready to be read as events. Opening it prints nothing, since the browser may be using the
/// screen.
pub(super) struct Input {
    pub name: String,
    pub selection: Selection,
    content: InputBody,
    /// The warnings and notes from opening the input. The reader passes them on with its own remarks.
    remarks: Vec<Remark>,
}

enum InputBody {
    Capture(Vec<InputFile>),
    /// What playing a sequence would send.
    Sequence(Script),
}

pub(super) enum CaptureOrSequence {
    Capture(Input),
    Sequence(NamedSequence),
}

pub(super) struct NamedSequence {
    pub name: String,
    pub sequence: Sequence,
}

impl Input {
    pub fn open(paths: &InputPaths, selection: Selection) -> Result<Self> {
        CaptureOrSequence::new(paths.open(selection)?, selection)?.into_input(&[], PairOrder::default())
    }

    /// Opens the files as a capture and refuses a sequence, for commands that cannot use one.
    pub fn capture(files: Vec<InputFile>, selection: Selection) -> Result<Self> {
        let name = match &files[..] {
            [only] if is_sequence(only) => return Err(Error::new(only.name(), FileProblem::Sequence).into()),
            [only] => only.name().to_owned(),
            [first, rest @ ..] => format!("{} (and {} more)", first.name(), rest.len()),
            [] => String::new(),
        };
        let remarks = Vec::from_iter(missing_ring_file(&files));
        Self { name, selection, content: InputBody::Capture(files), remarks }.with_raw_device()
    }

    /// The total size of the input's files, or `None` for a live source.
    pub fn size(&self) -> Option<u64> {
        match &self.content {
            InputBody::Capture(files) => InputFile::total_size(files),
            InputBody::Sequence(_) => Some(0),
        }
    }

    /// The time at which a sequence ends, if that is later than its last output.
    pub fn end_of_closing_pause(&self) -> Option<Time> {
        let InputBody::Sequence(script) = &self.content else { return None };
        script.outputs.last().filter(|last| last.stamp.time < script.end()).map(|_| script.end())
    }

    pub fn into_reader(self, options: ReadOptions) -> EventReader {
        let mut transfers = match self.content {
            InputBody::Capture(files) => TransferReader::of_files(files),
            InputBody::Sequence(script) => transfers_of(&script),
        };
        transfers.remark(self.remarks);
        EventReader::new(transfers, self.selection, options)
    }

    /// Reads the input through once, if it can be read again afterwards.
    pub fn preread(&self, selection: Selection) -> Option<EventReader> {
        let transfers = match &self.content {
            InputBody::Capture(files) => {
                TransferReader::of_files(files.iter().map(InputFile::again).collect::<Option<_>>()?)
            }
            InputBody::Sequence(script) => transfers_of(script),
        };
        let mut reader = EventReader::new(transfers, selection, ReadOptions::default());
        while !ReadStatus::is_over(&reader.advance(Duration::MAX).status) {}
        Some(reader)
    }

    /// Chooses the device for `--model raw` or `--model hid`. They need `--device` unless there is only one
    /// candidate.
    fn with_raw_device(mut self) -> Result<Self> {
        let is_open = self.selection.is_raw() && self.selection.device.is_none();
        let Some(reader) =
            is_open.then(|| self.preread(Selection::default().with_unknown_as_raw())).flatten()
        else {
            return Ok(self);
        };
        let all_identified = reader.identified_devices();
        match (&attachment_groups(&all_identified)[..], &all_identified[..]) {
            ([], [only]) if only.device.identity.is_none() => {
                self.selection.device = Some(only.device.address)
            }
            (groups @ [_, _, ..], _) => {
                let describe = |group: &Vec<Controller>| format!("{} ({})", group[0].address, group[0].model);
                let (name, devices) = (self.name, listed(groups.iter().map(describe), "and"));
                bail!("{name} has {devices}; add --device BUS.ADDRESS to say which is to be read");
            }
            _ => {}
        }
        Ok(self)
    }
}

impl CaptureOrSequence {
    pub fn new(mut files: Vec<InputFile>, selection: Selection) -> Result<Self> {
        let Some(file) = files.pop_if(|file| is_sequence(file)) else {
            return Input::capture(files, selection).map(Self::Capture);
        };
        let name = file.name().to_owned();
        ensure!(
            !selection.is_raw(),
            "{name} is a sequence, which has no bytes to read; leave out --model {}",
            selection.model.map(Model::name).unwrap_or_default()
        );
        let sequence = Sequence::read(file, selection).context(name.clone())?;
        Ok(Self::Sequence(NamedSequence { name, sequence }))
    }

    /// The models that have all of the sequence's channels. The list is empty for a capture.
    pub fn models(&self) -> &[&'static Model] {
        if let Self::Sequence(named) = self { &named.sequence.models } else { &[] }
    }

    /// If a sequence fits several models, this uses the first of them that is in `preferred`.
    pub fn into_input(self, preferred: &[&'static Model], order: PairOrder) -> Result<Input> {
        let named = match self {
            Self::Capture(input) => return Ok(input),
            Self::Sequence(named) => named,
        };
        let (mut remarks, NamedSequence { name, sequence }) = (named.warnings(), named);
        let model =
            *sequence.models.iter().find(|model| preferred.contains(model)).unwrap_or(&sequence.models[0]);
        if sequence.models.len() > 1 && preferred.is_empty() {
            remarks.push(Remark::note(format_args!(
                "{name} fits several models, and is read as a {model}'s; --model chooses another"
            )));
        }
        let content = InputBody::Sequence(sequence.script(model, order).context(name.clone())?);
        let device = Some(DeviceAddress::UNNAMED);
        let selection = Selection { device, model: Some(model), is_sequence: true, ..Selection::default() };
        Ok(Input { name, selection, content, remarks })
    }
}

impl NamedSequence {
    pub fn warnings(&self) -> Vec<Remark> {
        let name = &self.name;
        self.sequence
            .warnings
            .iter()
            .map(|warning| Remark::warning(format_args!("{name}: {warning}")))
            .collect()
    }
}

fn is_sequence(file: &InputFile) -> bool {
    matches!(file.text_kind(), Some(TextKind::Sequence { .. }))
}

/// The transfers that playing a script would make, with the script's own times and frames.
fn transfers_of(script: &Script) -> TransferReader {
    let logged = |TimedRequest { stamp, request }: &TimedRequest| {
        let mut transfer =
            LoggedTransfer::new(stamp.time, request.endpoint(), request.control_setup(), request.data());
        transfer.frame = Some(stamp.frame);
        transfer
    };
    TransferReader::of_sequence(script.outputs.iter().map(logged), script.end())
}
