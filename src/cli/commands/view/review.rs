//! Gives the browser the warnings that the other commands print.

use crate::cli::advice;
use crate::cli::input::Input;
use crate::cli::warnings::{self, CaptureSoFar};
use crate::identify::{EventReader, ReadOptions, Selection};
use crate::text::Remark;
use crate::timeline::Filter;
use crate::tui::{BrowserInput, Reviewer};

pub(super) fn with_reviewer(input: Input, filter: &Filter) -> BrowserInput {
    let (name, selection) = (input.name.clone(), input.selection);
    BrowserInput {
        reader: input.into_reader(ReadOptions::STATUSES),
        reviewer: Box::new(InputReviewer { name, selection, filter: filter.clone() }),
    }
}

struct InputReviewer {
    name: String,
    selection: Selection,
    filter: Filter,
}

impl InputReviewer {
    fn so_far<'a>(&'a self, reader: &'a EventReader) -> CaptureSoFar<'a> {
        CaptureSoFar { name: &self.name, reader, selection: self.selection, filter: &self.filter }
    }
}

impl Reviewer for InputReviewer {
    fn remarks(&self, reader: &EventReader) -> Vec<Remark> {
        warnings::all(self.so_far(reader))
    }

    fn why_empty(&self, reader: &EventReader) -> String {
        advice::nothing_found(self.so_far(reader)).to_string()
    }
}
