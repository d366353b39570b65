//! An input that is ready to be read as events, whether it was a capture or a sequence.

use std::io::Read;
use std::sync::Arc;

use anyhow::{Context, Result, bail};

use super::{CaptureOrSequence, InputPaths};
use crate::capture::{Error, FileKind, FileProblem, InputFile, Source, TextKind};
use crate::detect::missing_ring_file;
use crate::identify::{Controller, EventReader, ReadOptions, Selection};
use crate::model::{Model, PairOrder, TimedRequest};
use crate::replay::{Script, Show};
use crate::scan::Scan;
use crate::sequence::{Drive, Notes, Playing, Sequence};
use crate::text::{Remark, listed};
use crate::time::Time;
use crate::timeline::Filter;
use crate::usb::{DeviceAddress, Direction, LoggedTransfer, TransferReader};

/// An input that is ready to be read as events.
pub(crate) struct Input {
    pub name: String,
    /// What a sequence's author wrote beside the values. A capture has none.
    pub notes: Arc<Notes>,
    selection: Selection,
    content: InputBody,
    /// The warnings and notes from opening the input. The reader passes them on with its own
    /// remarks.
    remarks: Vec<Remark>,
}

enum InputBody {
    Capture(Vec<InputFile>),
    /// A capture whose logs are read as the packets that `extract` writes for them.
    CaptureAsPackets(Vec<InputFile>),
    /// What playing a show would send.
    Show(Script),
    Drive(Arc<Drive>),
}

impl Input {
    pub fn open(paths: &InputPaths, selection: Selection) -> Result<Self> {
        CaptureOrSequence::new(paths.open(selection)?, selection)?
            .into_input(&[], PairOrder::default())
    }

    /// Opens the files as a capture and refuses a sequence, for commands that cannot use one.
    pub fn capture(files: Vec<InputFile>, selection: Selection) -> Result<Self> {
        let name = match &files[..] {
            [only] if is_sequence(only) => {
                return Err(Error::new(only.name(), FileProblem::Sequence).into());
            }
            [only] => only.name().to_owned(),
            [first, rest @ ..] => format!("{} (and {} more)", first.name(), rest.len()),
            [] => String::new(),
        };
        let remarks = Vec::from_iter(missing_ring_file(&files));
        Self {
            name,
            notes: Arc::default(),
            selection,
            content: InputBody::Capture(files),
            remarks,
        }
        .with_raw_device()
    }

    pub(super) fn of_show(
        show: &Show,
        preferred: &[&'static Model],
        order: PairOrder,
    ) -> Result<Self> {
        let (model, note) = choose_model(&show.name, show.models(), preferred);
        let content = InputBody::Show(show.script(model, order)?);
        let mut input = Self::of_sequence(&show.name, model, content);
        input.notes = show.notes();
        input.remarks.extend(show.remarks());
        input.remarks.extend(note);
        Ok(input)
    }

    pub(super) fn of_drive(
        name: &str,
        sequence: &Sequence,
        preferred: &[&'static Model],
    ) -> Result<Self> {
        let (model, note) = choose_model(name, &sequence.models, preferred);
        let drive = sequence.drive(model).context(name.to_owned())?;
        let mut input = Self::of_sequence(name, model, InputBody::Drive(Arc::new(drive)));
        input.notes = Arc::clone(&sequence.notes);
        let mut remarks = sequence.remarks.clone();
        remarks.extend(sequence.doubts(Playing::default()));
        input.remarks.extend(Remark::in_file(name, remarks));
        input.remarks.extend(note);
        Ok(input)
    }

    fn of_sequence(name: &str, model: &'static Model, content: InputBody) -> Self {
        let direction = match content {
            InputBody::Drive(_) => Direction::Input,
            _ => Direction::Output,
        };
        let selection = Selection {
            device: Some(DeviceAddress::UNNAMED),
            model: Some(model),
            sequence_of: Some(direction),
            ..Selection::default()
        };
        Self {
            name: name.to_owned(),
            notes: Arc::default(),
            selection,
            content,
            remarks: Vec::new(),
        }
    }

    pub(super) fn with_doubts_of(mut self, show: &Show) -> Self {
        if let InputBody::Show(script) = &self.content {
            self.remarks.extend(show.doubts_without_flags(script));
        }
        self
    }

    pub fn with_logs_as_packets(mut self) -> Self {
        if let InputBody::Capture(files) = self.content {
            self.content = InputBody::CaptureAsPackets(files);
        }
        self
    }

    /// A pcapng capture that is still being written.
    pub fn live(name: &str, bytes: impl Read + Send + 'static, selection: Selection) -> Self {
        let content = InputBody::Capture(vec![InputFile::new(
            Source::reader(name, bytes),
            FileKind::PcapNg,
        )]);
        Self {
            name: name.to_owned(),
            notes: Arc::default(),
            selection,
            content,
            remarks: Vec::new(),
        }
    }

    /// The time at which a sequence ends, if that is later than its last output.
    pub fn end_of_closing_pause(&self) -> Option<Time> {
        let InputBody::Show(script) = &self.content else {
            return None;
        };
        let has_pause = script.last_output_time()? < script.end();
        has_pause.then(|| script.end())
    }

    pub fn into_scan(self, filter: Filter, options: ReadOptions) -> Scan {
        let Self {
            name,
            selection,
            content,
            remarks,
            ..
        } = self;
        let (size, mut transfers) = match content {
            InputBody::Capture(files) => (
                InputFile::total_size(&files),
                TransferReader::of_files(files),
            ),
            InputBody::CaptureAsPackets(files) => (
                InputFile::total_size(&files),
                TransferReader::of_files_as_packets(files),
            ),
            InputBody::Show(script) => (Some(0), transfers_of(script)),
            InputBody::Drive(drive) => (Some(0), reports_of(drive)),
        };
        transfers.remark(remarks);
        let reader = EventReader::new(transfers, selection, options);
        Scan {
            name,
            size,
            reader,
            selection,
            filter,
            error: None,
            is_abandoned: false,
        }
    }

    /// The models of the controllers that reading will find. The list is empty for a live source.
    pub fn models_ahead(&self) -> Vec<&'static Model> {
        let controllers = self
            .read_ahead(self.selection)
            .map(|scan| scan.controllers());
        controllers
            .iter()
            .flatten()
            .map(|controller| controller.model)
            .collect()
    }

    /// Reads the input through once, if it can be read again afterwards.
    fn read_ahead(&self, selection: Selection) -> Option<Scan> {
        let content = match &self.content {
            InputBody::Capture(files) | InputBody::CaptureAsPackets(files) => {
                InputBody::Capture(files.iter().map(InputFile::again).collect::<Option<_>>()?)
            }
            InputBody::Show(script) => InputBody::Show(script.clone()),
            InputBody::Drive(drive) => InputBody::Drive(Arc::clone(drive)),
        };
        let again = Self {
            name: self.name.clone(),
            notes: Arc::default(),
            selection,
            content,
            remarks: Vec::new(),
        };
        let mut scan = again.into_scan(Filter::default(), ReadOptions::default());
        scan.read_all(|_| {}, |_| {});
        Some(scan)
    }

    /// Chooses the device for `--model raw` or `--model hid`. They need `--device` unless there is
    /// only one candidate.
    fn with_raw_device(mut self) -> Result<Self> {
        if !self.selection.is_tableless() || self.selection.device.is_some() {
            return Ok(self);
        }
        let Some(scan) = self.read_ahead(Selection::default().with_unknown_as_raw()) else {
            self.remarks.push(Remark::note(format_args!(
                "{} cannot be read ahead to choose a device, so every known controller in it is \
                 read, and nothing else; --device BUS.ADDRESS chooses one",
                self.name
            )));
            return Ok(self);
        };
        let groups = scan.attachment_groups();
        if groups.len() > 1 {
            let describe =
                |group: &Vec<Controller>| format!("{} ({})", group[0].address, group[0].model);
            let devices = listed(groups.iter().map(describe), "and");
            bail!(
                "{} has {devices}; add --device BUS.ADDRESS to say which is to be read",
                self.name
            );
        }
        if groups.is_empty()
            && let [only] = &scan.reader.device_summaries()[..]
            && only.device.stated_ids.is_none()
        {
            self.selection.device = Some(only.device.address);
        }
        Ok(self)
    }
}

pub(super) fn is_sequence(file: &InputFile) -> bool {
    matches!(file.text_kind(), Some(TextKind::Sequence { .. }))
}

/// The first of a sequence's models that is preferred, with a note if the choice was free.
fn choose_model(
    name: &str,
    models: &[&'static Model],
    preferred: &[&'static Model],
) -> (&'static Model, Option<Remark>) {
    let is_preferred = |model: &&Model| model.is_named_among(preferred.iter().copied());
    let model = models
        .iter()
        .copied()
        .find(is_preferred)
        .unwrap_or(models[0]);
    if models.len() == 1 || !preferred.is_empty() {
        return (model, None);
    }
    let note = Remark::note(format_args!(
        "{name} fits several models, and is read as a {model}'s; --model chooses another"
    ));
    (model, Some(note))
}

fn reports_of(drive: Arc<Drive>) -> TransferReader {
    let end = drive.end();
    let reports = (0..drive.len()).map(move |position| drive.transfer(position));
    TransferReader::of_sequence(reports, end)
}

/// The transfers that playing a script would make, with the script's own times and frames.
fn transfers_of(script: Script) -> TransferReader {
    let end = script.end();
    let positions = 0..script.outputs().len();
    let logged = move |position| {
        let TimedRequest { stamp, request } = script.outputs().get(position);
        let mut transfer = LoggedTransfer::new(
            stamp.time,
            request.endpoint(),
            request.control_setup(),
            request.data(),
        );
        transfer.frame = Some(stamp.frame);
        transfer
    };
    TransferReader::of_sequence(positions.map(logged), end)
}
