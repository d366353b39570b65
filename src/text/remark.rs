//! Warnings and notes as values, which a command prints and the browser lists.

use std::fmt::Display;

/// Something that a user should know about an input that was still readable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Remark {
    pub kind: RemarkKind,
    /// One sentence, without a capital or a full stop.
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RemarkKind {
    /// Something was left out, or may have been misread.
    Warning,
    /// Nothing was lost, but denshark had to guess or be lenient.
    Note,
}

impl Remark {
    pub fn warning(text: impl Display) -> Self {
        Self {
            kind: RemarkKind::Warning,
            text: text.to_string(),
        }
    }

    /// Puts a file's name before each remark.
    pub fn in_file(name: &str, mut remarks: Vec<Self>) -> Vec<Self> {
        for remark in &mut remarks {
            remark.text = format!("{name}: {}", remark.text);
        }
        remarks
    }

    pub fn note(text: impl Display) -> Self {
        Self {
            kind: RemarkKind::Note,
            text: text.to_string(),
        }
    }
}
