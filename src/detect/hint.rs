//! What the lines of a text suggest about its kind, short of deciding it.

use crate::capture::{FileProblem, TextKind};

/// A text's kind, or what is wrong with it.
pub(super) type Verdict = Result<TextKind, FileProblem>;

/// From the strongest hint to the weakest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Hint {
    OtherExport,
    /// Binary data can look like the start of a record by chance.
    Binary,
    BrokenRecord,
    WrongLogLine,
    /// A console that was opened late cuts the start off a row, so this is the weaker hint.
    WrongRowStart,
    Reports,
    WrongSequenceHeader,
    FormatLine,
    OtherTable,
}

/// The first of the strongest hints so far, with the verdict that it leads to.
#[derive(Default)]
pub(super) struct BestHint(Option<(Hint, Verdict)>);

impl BestHint {
    pub fn note(&mut self, hint: Hint, verdict: Verdict) {
        if self.0.as_ref().is_none_or(|(best, _)| hint < *best) {
            self.0 = Some((hint, verdict));
        }
    }

    pub fn is(&self, hint: Hint) -> bool {
        self.0.as_ref().is_some_and(|(best, _)| *best == hint)
    }

    pub fn withdraw(&mut self, hint: Hint) {
        if self.is(hint) {
            self.0 = None;
        }
    }

    pub fn into_verdict(self) -> Verdict {
        match self.0 {
            Some((_, verdict)) => verdict,
            None => Err(FileProblem::NotACapture),
        }
    }
}
