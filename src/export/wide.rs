//! The timeline as a wide table: a row per payload that changed something, and a column per
//! channel.

use std::collections::BTreeSet;
use std::io::{self, Write};

use foldhash::HashMap;

use super::{Syntax, TIMELINE_COLUMNS, TimelineFormat};
use crate::identify::{Controller, DeviceId, Devices};
use crate::model::{Channel, Model, SignedValue};
use crate::text::listed;
use crate::time::Time;
use crate::timeline::{Change, Filter, Stretch};

const DURATION: &str = "duration";

/// One controller's row, as its changes have left it.
struct WideRow {
    model: &'static Model,
    /// For each column, the model's channel of that name, if it has one.
    channels: Vec<Option<&'static Channel>>,
    /// Each channel's bits, by the channel's index.
    raws: Vec<Option<u16>>,
}

impl WideRow {
    fn value(&self, channel: &Channel) -> Option<SignedValue> {
        let raw = self.raws[channel.index()]?;
        Some(channel.value(raw))
    }
}

pub(crate) struct WideFormat {
    syntax: Syntax,
    filter: Filter,
    /// The columns that come before the channels.
    leading: Vec<&'static str>,
    /// The channel columns of a CSV file. A JSON line has just its own controller's channels.
    columns: Vec<&'static str>,
    has_header: bool,
    rows: HashMap<DeviceId, WideRow>,
    /// The channels that turned up after the header was written.
    left_out: BTreeSet<&'static str>,
    /// The channel that was left out because a leading column has its name.
    namesake: Option<&'static str>,
}

impl WideFormat {
    /// The columns are the channels of `models`. On a live pipe no models are known in advance,
    /// so the columns are the channels of the first row's model.
    pub fn new(
        syntax: Syntax,
        filter: Filter,
        models: impl Iterator<Item = &'static Model>,
    ) -> Self {
        let mut format = Self {
            syntax,
            filter,
            leading: vec![TIMELINE_COLUMNS],
            columns: Vec::new(),
            has_header: false,
            rows: HashMap::default(),
            left_out: BTreeSet::new(),
            namesake: None,
        };
        for model in models {
            format.add_columns(model);
        }
        format
    }

    /// Makes it a table of stretches, for [`Self::write_stretch`].
    pub(super) fn with_durations(mut self) -> Self {
        self.leading.push(DURATION);
        if let Some(place) = self.columns.iter().position(|name| *name == DURATION) {
            self.namesake = Some(self.columns.remove(place));
        }
        self
    }

    pub(super) fn write_stretch(&mut self, stretch: &Stretch, out: &mut Vec<u8>) {
        // A stretch starts with a whole state, which lacks what an unplug has forgotten.
        if let Some(row) = self.rows.get_mut(&stretch.start.controller.id) {
            row.raws.fill(None);
        }
        self.take_in(&stretch.start, out);
        self.write_row(&stretch.start, Some(stretch.duration), out);
    }

    /// The wanted channels of a model that can have a column. One that cannot is noted.
    fn admit_channels(&mut self, model: &Model) -> Vec<&'static Channel> {
        let mut admitted = Vec::new();
        for channel in model.each(self.filter.channels_of(model)) {
            if self.leading.contains(&channel.name()) {
                self.namesake = Some(channel.name());
            } else {
                admitted.push(channel);
            }
        }
        admitted
    }

    fn add_columns(&mut self, model: &Model) {
        for channel in self.admit_channels(model) {
            if !self.columns.contains(&channel.name()) {
                self.columns.push(channel.name());
            }
        }
    }

    /// The header line, or nothing if it has been written already.
    fn take_header(&mut self) -> String {
        if self.has_header {
            return String::new();
        }
        self.has_header = true;
        let mut keys = self.leading.clone();
        keys.extend(&self.columns);
        self.syntax.header(keys)
    }

    /// Writes the header, with these models' channels too, unless it has been written already.
    pub(super) fn write_header(
        &mut self,
        models: impl IntoIterator<Item = &'static Model>,
        out: &mut Vec<u8>,
    ) {
        if self.has_header {
            return;
        }
        for model in models {
            self.add_columns(model);
        }
        out.extend(self.take_header().bytes());
    }

    /// Starts a controller's row, or lays it out again for a model that has gained channels.
    fn lay_out(&mut self, Controller { id, model, .. }: Controller, out: &mut Vec<u8>) {
        self.write_header([model], out);

        let wanted = self.admit_channels(model);
        let channels = match self.syntax {
            Syntax::JsonLines => wanted.into_iter().map(Some).collect(),
            Syntax::Csv => {
                self.note_left_out(&wanted);
                self.in_column_order(&wanted)
            }
        };
        // A model that has only gained channels keeps the values that it had.
        let earlier = self.rows.remove(&id);
        let mut raws = match earlier {
            Some(row) if row.model.has_name_of(model) => row.raws,
            _ => Vec::new(),
        };
        raws.resize(model.channels().len(), None);
        let row = WideRow {
            model,
            channels,
            raws,
        };
        self.rows.insert(id, row);
    }

    fn note_left_out(&mut self, channels: &[&Channel]) {
        for channel in channels {
            if !self.columns.contains(&channel.name()) {
                self.left_out.insert(channel.name());
            }
        }
    }

    /// For each column, the channel of that name, if there is one.
    fn in_column_order(&self, channels: &[&'static Channel]) -> Vec<Option<&'static Channel>> {
        let named = |name: &&str| channels.iter().copied().find(|own| own.name() == *name);
        self.columns.iter().map(named).collect()
    }

    fn take_in(&mut self, change: &Change, out: &mut Vec<u8>) {
        let Controller { id, model, .. } = change.controller;
        let is_laid_out = self.rows.get(&id).is_some_and(|row| row.model == model);
        if !is_laid_out {
            self.lay_out(change.controller, out);
        }
        if let Some(row) = self.rows.get_mut(&id) {
            for (channel, raw) in change.rows() {
                row.raws[channel.index()] = Some(raw);
            }
        }
    }

    fn write_row(&self, change: &Change, duration: Option<Time>, out: &mut Vec<u8>) {
        let controller = &change.controller;
        let row = &self.rows[&controller.id];
        let mut record = self
            .syntax
            .record(change.stamp.time, out)
            .number("frame", change.stamp.frame.0)
            .address("device", controller.address)
            .text("model", controller.model.name());
        if let Some(duration) = duration {
            record = record.seconds(DURATION, duration);
        }
        for channel in &row.channels {
            let key = channel.map_or("", Channel::name);
            let value = channel.and_then(|channel| row.value(channel));
            record = record.value(key, value);
        }
        record.end();
    }
}

impl TimelineFormat for WideFormat {
    fn write(&mut self, changes: &[Change], out: &mut Vec<u8>) {
        // The parts of one state all happen at once, so each of their rows has all of its values.
        for at_once in changes.chunk_by(|a, b| a.is_state && b.is_state) {
            for change in at_once {
                self.take_in(change, out);
            }
            for change in at_once {
                self.write_row(change, None, out);
            }
        }
    }

    fn finish(&mut self, _end: Time, _devices: &Devices, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(self.take_header().as_bytes())
    }

    fn omissions(&self) -> Option<String> {
        let mut warnings = Vec::new();
        if let Some(name) = self.namesake {
            warnings.push(format!(
                "the channel {name} was left out, because a stretch's own {name} has that name; \
                 rename it in the model file"
            ));
        }
        if !self.left_out.is_empty() {
            let names = listed(&self.left_out, "and");
            warnings.push(format!(
                "{names} turned up after the header was written, and were left out; \
                 read from a file, or use --format jsonl"
            ));
        }
        (!warnings.is_empty()).then(|| warnings.join("; also, "))
    }
}
