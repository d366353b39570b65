//! The timeline as a wide table: a row per payload that changed something, and a column per channel.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::fragments::Fragments;
use super::{Syntax, TIMELINE_COLUMNS, TimelineFormat};
use crate::identify::Controller;
use crate::model::{Channel, Model, SignedValue};
use crate::text::{joined, listed, push_number};
use crate::time::Time;
use crate::timeline::{Change, Filter};
use crate::usb::Devices;

/// How one controller's rows are laid out.
#[derive(Clone)]
struct RowLayout {
    model: &'static Model,
    /// The `device` and `model` fields.
    controller_fields: String,
    /// For each column, the model's channel of that name, if it has one.
    channels: Vec<Option<&'static Channel>>,
}

pub(crate) struct WideFormat {
    syntax: Syntax,
    filter: Filter,
    /// The channel columns of a CSV file. A JSON line has just its own controller's channels.
    columns: Vec<&'static str>,
    has_header: bool,
    /// The row layouts, indexed by device id.
    layouts: Vec<Option<RowLayout>>,
    cells: Fragments,
    /// The channels that turned up after the header was written.
    left_out: BTreeSet<&'static str>,
}

impl WideFormat {
    /// The columns are the channels of `models`. On a live pipe no models are known in advance,
    /// so the columns are the channels of the first row's model.
    pub fn new(syntax: Syntax, filter: Filter, models: impl Iterator<Item = &'static Model>) -> Self {
        let (columns, layouts, left_out) = Default::default();
        let mut format = Self {
            syntax,
            filter,
            columns,
            has_header: false,
            layouts,
            cells: Fragments::default(),
            left_out,
        };
        models.for_each(|model| format.add_columns(model));
        format
    }

    fn add_columns(&mut self, model: &Model) {
        for name in model.each(self.filter.channels_of(model)).map(Channel::name) {
            if !self.columns.contains(&name) {
                self.columns.push(name);
            }
        }
    }

    /// The header line, or nothing if it has been written already.
    fn header(&mut self) -> String {
        if std::mem::replace(&mut self.has_header, true) || self.syntax == Syntax::JsonLines {
            return String::new();
        }
        joined([TIMELINE_COLUMNS].iter().chain(&self.columns), ",") + "\n"
    }

    fn lay_out(&mut self, Controller { address, model, .. }: Controller) -> RowLayout {
        let own = || model.each(self.filter.channels_of(model));
        if self.syntax == Syntax::JsonLines {
            return RowLayout {
                model,
                controller_fields: format!(r#","device":"{address}","model":"{model}""#),
                channels: own().map(Some).collect(),
            };
        }
        self.left_out.extend(own().map(Channel::name).filter(|name| !self.columns.contains(name)));
        let channels =
            self.columns.iter().map(|name| own().find(|channel| channel.name() == *name)).collect();
        RowLayout { model, controller_fields: format!(",{address},{model}"), channels }
    }
}

impl TimelineFormat for WideFormat {
    fn change(&mut self, change: &Change<'_>, out: &mut Vec<u8>) {
        let (Controller { id, model, .. }, is_json) = (change.controller, self.syntax == Syntax::JsonLines);
        if !matches!(self.layouts.get(id.index()), Some(Some(layout)) if std::ptr::eq(layout.model, model)) {
            if !self.has_header {
                self.add_columns(model);
            }
            out.extend(self.header().bytes());
            self.layouts.resize(self.layouts.len().max(id.index() + 1), None);
            self.layouts[id.index()] = Some(self.lay_out(change.controller));
        }
        let Some(layout) = &self.layouts[id.index()] else { return };
        out.extend_from_slice(if is_json { b"{\"time\":" } else { b"" });
        change.stamp.time.push_to(out);
        out.extend_from_slice(if is_json { b",\"frame\":" } else { b"," });
        push_number(out, change.stamp.frame.0);
        out.extend_from_slice(layout.controller_fields.as_bytes());
        for channel in &layout.channels {
            match channel.map(|channel| (channel, change.state.get(channel))) {
                Some((channel, Some(raw))) => {
                    self.cells.push(channel, raw, out, || match (channel.name(), channel.value(raw)) {
                        (_, value) if !is_json => format!(",{value}"),
                        (name, SignedValue::Number(number)) => format!(",\"{name}\":{number}"),
                        (name, value) => format!(",\"{name}\":\"{value}\""),
                    });
                }
                Some((channel, None)) if is_json => _ = write!(out, ",\"{}\":null", channel.name()),
                _ => out.push(b','),
            }
        }
        out.extend_from_slice(if is_json { b"}\n" } else { b"\n" });
    }

    fn finish(&mut self, _end: Time, _devices: &Devices, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(self.header().as_bytes())
    }

    fn omissions(&self) -> Option<String> {
        let names = Some(listed(&self.left_out, "and")).filter(|names| !names.is_empty())?;
        Some(format!(
            "{names} turned up after the header was written, and were left out; read from a file, or use --format jsonl"
        ))
    }
}
