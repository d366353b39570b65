//! An input that may be a capture or a sequence.

use std::io::Read;

use anyhow::{Context, Result};

use super::messages;
use super::pass::CapturePass;
use crate::capture::{self, Fault, Source};
use crate::identify::{Event, ReadOptions, Selection};
use crate::replay::Sequence;
use crate::text::Quoted;
use crate::timeline::Filter;

pub(super) enum CaptureOrSequence {
    Capture(Box<CapturePass>),
    /// With the file's name.
    Sequence(String, Sequence),
}

impl CaptureOrSequence {
    /// Reads a capture through `visit`, or a sequence if that is what the input is.
    pub fn read(
        sources: Vec<Source>,
        selection: Selection,
        filter: Filter,
        visit: impl FnMut(&Event<'_>),
    ) -> Result<Self> {
        let (sources, mut again) = Source::all_twice(sources)?;
        let pass = CapturePass::quietly(sources, selection, filter, ReadOptions::default(), visit)?;
        let is_no_capture =
            pass.error.as_ref().is_some_and(|error| matches!(error.fault(), Fault::NotACapture));
        let (true, Some(source), []) = (is_no_capture, again.pop(), &again[..]) else {
            return Ok(Self::Capture(Box::new(pass)));
        };
        let (name, mut bytes) = (pass.name, Vec::new());
        let read = source.open().and_then(|file| file.take(Sequence::MAX_BYTES + 1).read_to_end(&mut bytes));
        read.map_err(|error| capture::Error::new(&name, error))?;
        let sequence = Sequence::parse(&bytes).context(name.clone())?;
        if let Some((line, channel)) = sequence.first_overridden() {
            messages::warning(format_args!(
                "{name}: line {line}: a later row sets {} at the same time, and wins",
                Quoted(channel)
            ));
        }
        Ok(Self::Sequence(name, sequence))
    }
}
