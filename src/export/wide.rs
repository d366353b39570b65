//! The timeline as a wide table: a row per payload that changed something, and a column per channel.

use std::collections::BTreeSet;
use std::io::{self, Write};

use foldhash::HashMap;

use super::{Syntax, TIMELINE_COLUMNS, TimelineFormat};
use crate::identify::{Controller, DeviceId, Devices};
use crate::model::{Channel, Model};
use crate::text::listed;
use crate::time::Time;
use crate::timeline::{Change, Filter};

/// One controller's row, as its changes have left it.
struct WideRow {
    model: &'static Model,
    /// For each column, the model's channel of that name, if it has one.
    channels: Vec<Option<&'static Channel>>,
    /// Each channel's bits, by the channel's index.
    raws: Vec<Option<u16>>,
}

pub(crate) struct WideFormat {
    syntax: Syntax,
    filter: Filter,
    /// The channel columns of a CSV file. A JSON line has just its own controller's channels.
    columns: Vec<&'static str>,
    has_header: bool,
    rows: HashMap<DeviceId, WideRow>,
    /// The channels that turned up after the header was written.
    left_out: BTreeSet<&'static str>,
}

impl WideFormat {
    /// The columns are the channels of `models`. On a live pipe no models are known in advance,
    /// so the columns are the channels of the first row's model.
    pub fn new(
        syntax: Syntax,
        filter: Filter,
        models: impl Iterator<Item = &'static Model>,
    ) -> Self {
        let (columns, rows, left_out) = Default::default();
        let mut format = Self {
            syntax,
            filter,
            columns,
            has_header: false,
            rows,
            left_out,
        };
        models.for_each(|model| format.add_columns(model));
        format
    }

    fn add_columns(&mut self, model: &Model) {
        for name in model
            .each(self.filter.channels_of(model))
            .map(Channel::name)
        {
            if !self.columns.contains(&name) {
                self.columns.push(name);
            }
        }
    }

    /// The header line, or nothing if it has been written already.
    fn header(&mut self) -> String {
        if std::mem::replace(&mut self.has_header, true) {
            return String::new();
        }
        self.syntax.header(
            [TIMELINE_COLUMNS]
                .into_iter()
                .chain(self.columns.iter().copied()),
        )
    }

    /// Starts a controller's row, or lays it out again for a model that has gained channels.
    fn lay_out(&mut self, Controller { id, model, .. }: Controller, out: &mut Vec<u8>) {
        if !self.has_header {
            self.add_columns(model);
        }
        out.extend(self.header().bytes());
        let own = || model.each(self.filter.channels_of(model));
        let channels = if self.syntax == Syntax::JsonLines {
            own().map(Some).collect()
        } else {
            self.left_out.extend(
                own()
                    .map(Channel::name)
                    .filter(|name| !self.columns.contains(name)),
            );
            self.columns
                .iter()
                .map(|name| own().find(|channel| channel.name() == *name))
                .collect()
        };
        let mut raws = self
            .rows
            .remove(&id)
            .filter(|row| row.model.has_name_of(model))
            .map_or(Vec::new(), |row| row.raws);
        raws.resize(model.channels().len(), None);
        self.rows.insert(
            id,
            WideRow {
                model,
                channels,
                raws,
            },
        );
    }

    fn take_in(&mut self, change: &Change, out: &mut Vec<u8>) {
        let Controller { id, model, .. } = change.controller;
        if !self.rows.get(&id).is_some_and(|row| row.model == model) {
            self.lay_out(change.controller, out);
        }
        if let Some(row) = self.rows.get_mut(&id) {
            change
                .rows()
                .for_each(|(channel, raw)| row.raws[channel.index()] = Some(raw));
        }
    }

    fn write_row(
        &self,
        Change {
            stamp, controller, ..
        }: &Change,
        out: &mut Vec<u8>,
    ) {
        let row = &self.rows[&controller.id];
        let mut record = (self.syntax.record(stamp.time, out))
            .number("frame", stamp.frame.0)
            .address("device", controller.address)
            .text("model", controller.model.name());
        for channel in &row.channels {
            record = record.value(
                channel.map_or("", Channel::name),
                channel.and_then(|own| Some(own.value(row.raws[own.index()]?))),
            );
        }
        record.end();
    }
}

impl TimelineFormat for WideFormat {
    fn write(&mut self, changes: &[Change], out: &mut Vec<u8>) {
        // The parts of one state all happen at once, so each of their rows has all of its values.
        for at_once in changes.chunk_by(|a, b| a.is_state && b.is_state) {
            at_once.iter().for_each(|change| self.take_in(change, out));
            at_once
                .iter()
                .for_each(|change| self.write_row(change, out));
        }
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
