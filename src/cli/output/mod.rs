//! A command's data, on its way to standard output or to the file of `-o`.
//!
//! - [`format`]: the formats that it can have.
//! - [`columns`]: lines up the cells of a table.
//! - [`sink`]: where its bytes go.

mod columns;
mod format;
mod sink;

use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::Path;

use anstream::{AutoStream, ColorChoice};
use anyhow::{Context, Result};
use serde::Serialize;

use self::columns::Columns;
pub(super) use self::format::Format;
pub(super) use self::sink::{Sink, has_stdout_lost_its_reader};
use super::messages;
use crate::export::{Painter, Tone};
use crate::saving::Backup;
use crate::scan::Scan;
use crate::text::name_of;

pub(super) struct Output {
    /// What has been produced since the last flush.
    pub buffer: Vec<u8>,
    pub painter: Painter,
    pub is_terminal: bool,
    /// What messages call the destination.
    name: String,
    sink: Sink,
    is_closed: bool,
}

impl Output {
    pub fn stdout() -> Self {
        let is_coloured = AutoStream::choice(&io::stdout()) != ColorChoice::Never;
        let writer: Box<dyn Write> = if is_coloured {
            // Older Windows consoles need colour translated for them.
            Box::new(anstream::stdout())
        } else {
            Box::new(io::stdout())
        };
        Self {
            buffer: Vec::new(),
            painter: Painter { is_coloured },
            is_terminal: io::stdout().is_terminal(),
            name: "standard output".to_owned(),
            sink: Sink::Open(writer),
            is_closed: false,
        }
    }

    pub fn file(path: &Path, sink: Sink) -> Self {
        Self {
            buffer: Vec::new(),
            painter: Painter { is_coloured: false },
            is_terminal: false,
            name: name_of(path),
            sink,
            is_closed: false,
        }
    }

    pub fn line(&mut self, line: impl Display) {
        let line = line.to_string();
        self.buffer.extend(line.trim_end().as_bytes());
        self.buffer.push(b'\n');
    }

    pub fn json(&mut self, value: &impl Serialize) {
        let text = serde_json::to_string_pretty(value);
        self.line(text.expect("every released type has only text for keys"));
    }

    /// Writes rows under faint titles, with each column as wide as its widest cell.
    pub fn table(
        &mut self,
        indent: usize,
        titles: &[&str],
        rows: impl IntoIterator<Item = Vec<String>>,
    ) {
        let rows: Vec<_> = rows.into_iter().filter(|row| !row.is_empty()).collect();
        let mut columns = Columns::default();
        columns.make_room_for(titles);
        for row in &rows {
            columns.make_room_for(row);
        }

        if !titles.is_empty() {
            self.indented_line(indent, Tone::Faint, &columns.lay_out(titles));
        }
        for row in &rows {
            self.indented_line(indent, Tone::Plain, &columns.lay_out(row));
        }
    }

    fn indented_line(&mut self, indent: usize, tone: Tone, text: &str) {
        let painted = self.painter.paint(tone, text);
        self.line(format_args!("{:indent$}{painted}", ""));
    }

    /// Whether the reader of a pipe has gone, which ends a command quietly.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// Writes out the buffer, if there is anything in it.
    pub fn flush(&mut self) -> Result<()> {
        if self.buffer.is_empty() {
            return Ok(());
        }
        self.flush_with(|_| Ok(()))
    }

    /// Writes out the buffer, and then lets `write` add to it directly.
    pub fn flush_with(
        &mut self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let written = self.write_through(write);
        self.buffer.clear();
        if let Err(error) = &written
            && error.kind() == ErrorKind::BrokenPipe
        {
            self.is_closed = true;
        }
        if self.is_closed {
            return Ok(());
        }
        written.with_context(|| cannot_write(&self.name))
    }

    fn write_through(
        &mut self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let writer = self.sink.writer()?;
        writer.write_all(&self.buffer)?;
        write(writer)?;
        writer.flush()
    }

    /// Ends a complete output. A file is created even if it stays empty.
    pub fn finish(&mut self) -> Result<()> {
        self.flush_with(|_| Ok(()))?;
        let Some(replacement) = self.sink.take_replacement() else {
            return Ok(());
        };
        let placed = replacement.put_in_place();
        if let Some(backup) = placed.with_context(|| cannot_write(&self.name))? {
            note_backup(&backup);
        }
        Ok(())
    }

    /// Ends the output of a scan. A damaged capture's is incomplete, and so replaces no file.
    pub fn finish_after(&mut self, scan: &Scan) -> Result<()> {
        if scan.error.is_some() {
            self.abandon_replacement();
        }
        self.finish()
    }

    fn abandon_replacement(&mut self) {
        let abandoned = self.sink.take_replacement();
        if abandoned.is_some() {
            messages::note(format_args!(
                "{} stays as it was; for what could be read, give -o a new name",
                self.name
            ));
        }
    }
}

pub(super) fn cannot_write(name: &str) -> String {
    format!("cannot write to {name}")
}

fn note_backup(backup: &Backup) {
    let name = name_of(&backup.path);
    let older = if backup.replaces_older {
        ", in place of an older backup"
    } else {
        ""
    };
    messages::note(format_args!(
        "the file that was there is kept as {name}{older}"
    ));
}
