//! What a command is to read or play: a capture, or a sequence.

use anyhow::{Context, Result, bail};

use super::readable::is_sequence;
use super::{Input, InputPaths};
use crate::capture::InputFile;
use crate::identify::{ReadOptions, Selection};
use crate::model::{Model, PairOrder};
use crate::replay::Show;
use crate::scan::Scan;
use crate::sequence::Sequence;
use crate::text::Remark;
use crate::timeline::Filter;
use crate::usb::Direction;

pub(crate) enum CaptureOrSequence {
    Capture(Input),
    Show(Show),
    /// A sequence that sets only inputs.
    Drive {
        name: String,
        sequence: Sequence,
    },
}

impl CaptureOrSequence {
    pub fn new(mut files: Vec<InputFile>, selection: Selection) -> Result<Self> {
        let Some(file) = files.pop_if(|file| is_sequence(file)) else {
            return Input::capture(files, selection).map(Self::Capture);
        };
        if let Some(model) = selection.model.filter(|model| model.is_tableless()) {
            bail!(
                "{} is a sequence, which has no bytes to read; leave out --model {model}",
                file.name()
            );
        }
        let name = file.name().to_owned();
        let sequence = Sequence::read(file, selection).context(name.clone())?;
        Ok(match sequence.direction {
            Direction::Input => Self::Drive { name, sequence },
            Direction::Output => Self::Show(Show::written(name, sequence)),
        })
    }

    /// Opens the files, and saves a pipe to its end.
    pub fn stored(paths: &InputPaths, selection: Selection) -> Result<Self> {
        let files = paths
            .open(selection)?
            .into_iter()
            .map(InputFile::into_stored);
        Self::new(files.collect::<Result<_, _>>()?, selection)
    }

    /// The only direction that a sequence has. A capture may have both.
    pub fn only_direction(&self) -> Option<Direction> {
        match self {
            Self::Capture(_) => None,
            Self::Show(_) => Some(Direction::Output),
            Self::Drive { .. } => Some(Direction::Input),
        }
    }

    /// The models that have all of the sequence's channels. The list is empty for a capture.
    pub fn models(&self) -> &[&'static Model] {
        match self {
            Self::Capture(_) => &[],
            Self::Show(show) => show.models(),
            Self::Drive { sequence, .. } => &sequence.models,
        }
    }

    /// If a sequence fits several models, this uses the first of them that is in `preferred`.
    pub fn into_input(self, preferred: &[&'static Model], order: PairOrder) -> Result<Input> {
        match self {
            Self::Capture(input) => Ok(input),
            Self::Show(show) => Input::of_show(&show, preferred, order),
            Self::Drive { name, sequence } => Input::of_drive(&name, &sequence, preferred),
        }
    }

    /// The input with a sequence's doubts too, for a command that helps its author.
    pub fn into_input_with_doubts(self, order: PairOrder) -> Result<Input> {
        let Self::Show(show) = self else {
            return self.into_input(&[], order);
        };
        Ok(Input::of_show(&show, &[], order)?.with_doubts_of(&show))
    }

    /// Reads the outputs. `progress` is called between the chunks of a capture.
    pub fn into_show(self, progress: impl Fn(&Scan), say: impl FnMut(Remark)) -> Result<Show> {
        match self {
            Self::Capture(input) => Show::recorded(
                input.into_scan(Filter::default(), ReadOptions::default()),
                progress,
                say,
            ),
            Self::Show(show) => {
                show.remarks().into_iter().for_each(say);
                Ok(show)
            }
            Self::Drive { name, .. } => bail!(
                "{name} sets only inputs, which a controller sends and cannot be sent; `denshark \
                 transfers` gives its reports, and a show needs outputs such as speed or door_lamp"
            ),
        }
    }
}
