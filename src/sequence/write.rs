//! Writes a script out as a sequence, in the form that people edit: a column for each output.

use std::io::{self, BufWriter, Write};

use crate::model::{Channel, Level, Model, Role, State, TimedRequests};
use crate::time::{Time, Window};

pub(crate) struct Written {
    /// How many rows set something.
    pub rows: u64,
    /// How many values had to be left out, because they are in no table.
    pub unknown_values: u64,
}

/// Writes part of a script as a sequence that starts at 0 with the state at that moment.
pub(crate) fn write_sequence(
    model: &Model,
    outputs: &TimedRequests,
    window: Window,
    out: impl Write,
) -> io::Result<Written> {
    let moments = || moments(outputs, window);
    let is_needless = |channel: &Channel| {
        channel.is_follower() && moments().all(|(_, panel)| follows(channel, &panel, model))
    };
    let sendable = model.each(model.sendable());
    let columns: Vec<_> = sendable.filter(|channel| !is_needless(channel)).collect();
    let mut table = Table {
        model_cell: needs_naming(model, &columns).then(|| model.name()),
        columns,
        out: BufWriter::new(out),
        written: Written {
            rows: 0,
            unknown_values: 0,
        },
    };
    table.write_header()?;

    let mut before = State::default();
    let mut last_row_time = Time::ZERO;
    for (time, panel) in moments() {
        let cells = table.changed_cells(&before, &panel);
        if cells.iter().any(|cell| !cell.is_empty()) {
            table.write_row(time, &cells)?;
            last_row_time = time;
        }
        before = panel;
    }
    // A closing row makes the sequence last as long as the range, and leaves no motor running.
    let length = window.to.unwrap_or_default() - window.from.unwrap_or_default();
    if length > last_row_time {
        let cells = table.stopping_cells(&before);
        table.write_row(length, &cells)?;
    }
    table.out.flush()?;
    Ok(table.written)
}

/// Whether an output at this time shows in a window. One at the very end would show for no time,
/// so it counts only if the window has no length.
pub(crate) fn takes_effect_in(window: Window, time: Time) -> bool {
    let is_before_end = window.to.is_none_or(|to| time < to);
    is_before_end || time <= window.from.unwrap_or_default()
}

/// The panel after each time that has outputs. The times count from the start of the window, and
/// the outputs before that come at 0.
fn moments(outputs: &TimedRequests, window: Window) -> impl Iterator<Item = (Time, State)> {
    let origin = window.from.unwrap_or_default();
    let count = outputs.count_while(|time| takes_effect_in(window, time));
    let mut outputs = outputs.slice(0..count).peekable();
    let mut panel = State::default();
    std::iter::from_fn(move || {
        let time = outputs.peek()?.stamp.time.max(origin);
        while let Some(output) = outputs.next_if(|output| output.stamp.time <= time) {
            panel.apply(&output.request.update());
        }
        Some((time - origin, panel))
    })
}

/// Whether a gauge shows what it would if the sequence did not name it.
fn follows(gauge: &Channel, panel: &State, model: &Model) -> bool {
    let level_of = |index: usize| {
        let channel = &model.channels()[index];
        channel.level(panel.raw(channel))
    };
    gauge.expected(level_of) == Some(level_of(gauge.index()))
}

/// Whether the columns alone would leave the model in doubt.
fn needs_naming(model: &Model, columns: &[&Channel]) -> bool {
    let has_columns = |other: &Model| {
        columns
            .iter()
            .all(|column| other.channel(column.name()).is_some())
    };
    let mut others = Model::all()
        .iter()
        .filter(|other| !other.has_name_of(model));
    model.file().is_some() || others.any(|other| has_columns(other))
}

/// A model file cannot give a name that would need quotes, so no cell has any.
struct Table<W: Write> {
    model_cell: Option<&'static str>,
    columns: Vec<&'static Channel>,
    out: BufWriter<W>,
    written: Written,
}

impl<W: Write> Table<W> {
    fn write_header(&mut self) -> io::Result<()> {
        let mut titles = vec!["time"];
        if self.model_cell.is_some() {
            titles.push("model");
        }
        titles.extend(self.columns.iter().map(|channel| channel.name()));
        writeln!(self.out, "{}", titles.join(","))
    }

    /// A cell for each column. It is empty unless the channel has taken a new, known value.
    fn changed_cells(&mut self, before: &State, panel: &State) -> Vec<String> {
        let mut cells = Vec::new();
        for channel in &self.columns {
            let changed = panel
                .get(channel)
                .filter(|raw| before.get(channel) != Some(*raw));
            let cell = match changed {
                Some(raw) if channel.level(raw) == Level::Unknown => {
                    self.written.unknown_values += 1;
                    String::new()
                }
                Some(raw) => channel.value(raw).to_string(),
                None => String::new(),
            };
            cells.push(cell);
        }
        cells
    }

    /// A cell for each column. It is empty unless the channel is a motor that is running.
    fn stopping_cells(&self, panel: &State) -> Vec<String> {
        let cell = |channel: &&Channel| match panel.get(channel) {
            Some(raw) if channel.role() == Role::Motor && !channel.is_off(raw) => channel
                .value_at(Level::At(channel.zero_height()))
                .to_string(),
            _ => String::new(),
        };
        self.columns.iter().map(cell).collect()
    }

    fn write_row(&mut self, time: Time, cells: &[String]) -> io::Result<()> {
        if cells.iter().any(|cell| !cell.is_empty()) {
            self.written.rows += 1;
        }
        write!(self.out, "{time}")?;
        if let Some(model) = self.model_cell {
            write!(self.out, ",{model}")?;
        }
        writeln!(self.out, ",{}", cells.join(","))
    }
}
