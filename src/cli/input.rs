//! What a command is to read: a capture, or a sequence.

use std::io::{self, BufRead, Read};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use super::captures::STANDARD_INPUT;
use super::messages;
use crate::capture::{self, ReadStatus, Source, is_binary};
use crate::identify::{Controller, EventReader, ReadOptions, Selection, plug_in_groups};
use crate::model::{Model, PairOrder};
use crate::replay::{Sequence, write_transfer_log};
use crate::text::listed;
use crate::usb::{DeviceAddress, is_plain_text};

/// Far more than the title and notes above a sequence's header.
const HEAD_BYTES: u64 = 256 << 10;
/// A sequence has no device, so its outputs are shown at an address of their own.
const SEQUENCE_ADDRESS: DeviceAddress = DeviceAddress::new(0, 1);

/// A capture that is ready to be read. A sequence has become the capture of its own replay.
pub(super) struct Input {
    pub name: String,
    pub sources: Vec<Source>,
    pub selection: Selection,
    /// Whether the command would also have taken a sequence.
    pub may_be_sequence: bool,
}

pub(super) enum CaptureOrSequence {
    Capture(Input),
    /// With the file's name.
    Sequence(String, Sequence),
}

impl Input {
    pub fn open(sources: Vec<Source>, selection: Selection) -> Result<Self> {
        CaptureOrSequence::open(sources, selection)?.into_input(&[], PairOrder::default())
    }

    /// For a command that a sequence means nothing to.
    pub fn capture(sources: Vec<Source>, selection: Selection) -> Result<Self> {
        let name = match &sources[..] {
            [only] => only.name().to_owned(),
            [first, rest @ ..] => format!("{} (and {} more)", first.name(), rest.len()),
            [] => String::new(),
        };
        Self { name, sources, selection, may_be_sequence: false }.with_raw_device()
    }

    /// Reads it through once, if it is stored and so can be read again.
    pub fn preread(&self, selection: Selection) -> Option<EventReader> {
        let sources = self.sources.iter().map(Source::again).collect::<Option<_>>()?;
        let mut reader = EventReader::new(sources, selection, ReadOptions::default());
        while !ReadStatus::is_over(&reader.advance(Duration::MAX, &mut |_| {})) {}
        Some(reader)
    }

    /// `--model raw` needs `--device`, unless only one device can be meant.
    fn with_raw_device(mut self) -> Result<Self> {
        let is_open = self.selection.is_raw() && self.selection.device.is_none();
        let Some(reader) =
            is_open.then(|| self.preread(Selection::default().with_unknown_as_raw())).flatten()
        else {
            return Ok(self);
        };
        let listings = reader.listings();
        match (&plug_in_groups(&listings)[..], &listings[..]) {
            ([], [only]) if only.device.identity.is_none() => {
                self.selection.device = Some(only.device.address)
            }
            (groups @ [_, _, ..], _) => {
                let describe = |group: &Vec<Controller>| format!("{} ({})", group[0].address, group[0].model);
                let (name, devices) = (self.name, listed(groups.iter().map(describe), "and"));
                bail!("{name} has {devices}; add --device BUS.ADDRESS to say which is to be read raw");
            }
            _ => {}
        }
        Ok(self)
    }
}

impl CaptureOrSequence {
    pub fn open(sources: Vec<Source>, selection: Selection) -> Result<Self> {
        Self::open_within(sources, selection, Duration::MAX)
    }

    /// Standard input counts as a capture if it stays silent for longer than `patience`.
    pub fn open_within(mut sources: Vec<Source>, selection: Selection, patience: Duration) -> Result<Self> {
        let is_sequence = matches!(&sources[..], [only] if head(only, patience).is_some_and(|head| starts_sequence(&head, selection)));
        let Some(source) = sources.pop_if(|_| is_sequence) else {
            return Ok(Self::Capture(Input { may_be_sequence: true, ..Input::capture(sources, selection)? }));
        };
        let (name, mut bytes) = (source.name().to_owned(), Vec::new());
        ensure!(
            !selection.is_raw(),
            "{name} is a sequence, which has no bytes to read raw; leave out --model raw"
        );
        let read = source.open().and_then(|file| file.take(Sequence::MAX_BYTES + 1).read_to_end(&mut bytes));
        read.map_err(|error| capture::Error::new(&name, error))?;
        let sequence = Sequence::parse(&bytes, selection).context(name.clone())?;
        sequence.warnings.iter().for_each(|warning| messages::warning(format_args!("{name}: {warning}")));
        Ok(Self::Sequence(name, sequence))
    }

    /// For a sequence, those that it can be for.
    pub fn models(&self) -> &[&'static Model] {
        if let Self::Sequence(_, sequence) = self { &sequence.models } else { &[] }
    }

    /// A sequence that fits several models is for the first of them that is among `preferred`.
    pub fn into_input(self, preferred: &[&'static Model], order: PairOrder) -> Result<Input> {
        let (name, sequence) = match self {
            Self::Capture(input) => return Ok(input),
            Self::Sequence(name, sequence) => (name, sequence),
        };
        let model =
            *sequence.models.iter().find(|model| preferred.contains(model)).unwrap_or(&sequence.models[0]);
        if sequence.models.len() > 1 && preferred.is_empty() {
            messages::note(format_args!(
                "{name} fits several models, and is read as a {model}'s; --model chooses another"
            ));
        }
        let mut log = Vec::new();
        write_transfer_log(&sequence.script(model, order).context(name.clone())?, SEQUENCE_ADDRESS, &mut log);
        let selection = Selection {
            device: Some(SEQUENCE_ADDRESS),
            model: Some(model),
            is_sequence: true,
            ..Selection::default()
        };
        Ok(Input { sources: vec![Source::bytes(&name, log)], name, selection, may_be_sequence: true })
    }
}

/// The first bytes, which are left to be read again.
fn head(source: &Source, patience: Duration) -> Option<Vec<u8>> {
    if let Some(stored) = source.again() {
        let mut head = Vec::new();
        return stored
            .open()
            .and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut head))
            .ok()
            .map(|_| head);
    }
    let (sender, receiver) = mpsc::channel();
    (source.name() == STANDARD_INPUT)
        .then(|| thread::spawn(move || sender.send(io::stdin().lock().fill_buf().map(<[u8]>::to_vec))))?;
    receiver.recv_timeout(patience).ok()?.ok()
}

fn starts_sequence(head: &[u8], selection: Selection) -> bool {
    !is_binary(head) && Sequence::has_header(head, selection.catalogue()) && is_plain_text(head)
}
