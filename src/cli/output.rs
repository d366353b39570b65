//! Where a command's data goes, which is standard output or the file of `-o`, and the formats that it can
//! have.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anstream::{AutoStream, ColorChoice};
use anyhow::{Context, Result};
use clap::ValueEnum;
use serde::Serialize;

use super::messages;
use super::replacement::Replacement;
use crate::export::{Painter, Syntax, Tone};
use crate::scan::Scan;
use crate::text::{name_of, padded, screen_width};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    Text,
    Csv,
    Json,
    Jsonl,
    Vcd,
    Svg,
    Toml,
}

impl Format {
    pub fn syntax(self) -> Option<Syntax> {
        match self {
            Self::Csv => Some(Syntax::Csv),
            Self::Jsonl => Some(Syntax::JsonLines),
            _ => None,
        }
    }

    pub fn name(self) -> String {
        self.to_possible_value()
            .map(|value| value.get_name().to_owned())
            .unwrap_or_default()
    }
}

pub(super) struct Output {
    /// What has been produced since the last flush.
    pub buffer: Vec<u8>,
    pub painter: Painter,
    path: Option<PathBuf>,
    /// The writer is opened at the first flush, so that a command that fails early leaves the file unchanged.
    writer: Option<Box<dyn Write>>,
    /// If the file has contents, the output goes here until it is complete.
    replacement: Option<Replacement>,
    is_closed: bool,
    pub is_terminal: bool,
}

impl Output {
    pub fn stdout() -> Self {
        let is_coloured = AutoStream::choice(&io::stdout()) != ColorChoice::Never;
        Self::new(None, Painter { is_coloured }, io::stdout().is_terminal())
    }

    pub fn file(path: &Path) -> Self {
        Self::new(Some(path.to_owned()), Painter { is_coloured: false }, false)
    }

    /// A file that has contents, which are kept until the new ones are complete.
    pub fn replacing(path: &Path, backup: Option<PathBuf>) -> Result<Self> {
        let mut output = Self::file(path);
        let replacement =
            Replacement::start(path, backup).with_context(|| output.cannot_write())?;
        output.writer = Some(Box::new(replacement.contents.try_clone()?));
        Ok(Self {
            replacement: Some(replacement),
            ..output
        })
    }

    fn new(path: Option<PathBuf>, painter: Painter, is_terminal: bool) -> Self {
        Self {
            buffer: Vec::new(),
            painter,
            path,
            writer: None,
            replacement: None,
            is_closed: false,
            is_terminal,
        }
    }

    pub fn line(&mut self, line: impl Display) {
        self.buffer
            .extend(line.to_string().trim_end().bytes().chain([b'\n']));
    }

    pub fn json(&mut self, value: &impl Serialize) {
        self.line(
            serde_json::to_string_pretty(value)
                .expect("every released type has only text for keys"),
        );
    }

    /// Writes rows under faint titles, with each column as wide as its widest cell.
    pub fn table(
        &mut self,
        indent: usize,
        titles: &[&str],
        rows: impl IntoIterator<Item = Vec<String>>,
    ) {
        let titles = titles.iter().map(|title| (*title).to_owned()).collect();
        let rows: Vec<_> = [titles].into_iter().chain(rows).collect();
        let width = |column: usize| {
            rows.iter()
                .filter_map(|row| row.get(column))
                .map(|cell| screen_width(cell))
                .max()
        };
        let widths: Vec<usize> = (0..).map_while(width).collect();
        for (index, row) in rows.iter().enumerate().filter(|(_, row)| !row.is_empty()) {
            let cells: Vec<_> = row
                .iter()
                .zip(&widths)
                .map(|(cell, width)| padded(cell, *width))
                .collect();
            let (tone, text) = (
                if index == 0 { Tone::Faint } else { Tone::Plain },
                cells.join("  "),
            );
            self.line(format_args!(
                "{:indent$}{}",
                "",
                self.painter.paint(tone, text.trim_end())
            ));
        }
    }

    /// Whether the reader of a pipe has gone, which ends a command quietly.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// Writes out the buffer, if there is anything in it.
    pub fn flush(&mut self) -> Result<()> {
        if self.buffer.is_empty() {
            Ok(())
        } else {
            self.flush_with(|_| Ok(()))
        }
    }

    /// Writes out the buffer, and then lets `write` add to it directly.
    pub fn flush_with(
        &mut self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let written = self.write_through(write);
        self.buffer.clear();
        self.is_closed |= written
            .as_ref()
            .is_err_and(|error| error.kind() == io::ErrorKind::BrokenPipe);
        if self.is_closed {
            Ok(())
        } else {
            written.with_context(|| self.cannot_write())
        }
    }

    /// Ends a complete output. A file is created even if it stays empty.
    pub fn finish(&mut self) -> Result<()> {
        self.flush_with(|_| Ok(()))?;
        self.replacement
            .take()
            .map_or(Ok(()), Replacement::finish)
            .with_context(|| self.cannot_write())
    }

    /// Ends the output of a scan. If the capture was damaged, that is incomplete, and replaces no file.
    pub fn finish_after(&mut self, scan: &Scan) -> Result<()> {
        if let (Some(_), Some(path)) = (
            self.replacement.take_if(|_| scan.error.is_some()),
            &self.path,
        ) {
            let name = name_of(path);
            messages::note(format_args!(
                "{name} stays as it was; for what could be read, give -o a new name"
            ));
        }
        self.finish()
    }

    fn cannot_write(&self) -> String {
        format!(
            "cannot write to {}",
            self.path
                .as_deref()
                .map_or("standard output".to_owned(), name_of)
        )
    }

    fn write_through(
        &mut self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let writer = match (&mut self.writer, &self.path) {
            (Some(writer), _) => writer,
            (none, Some(path)) => none.insert(Box::new(File::create(path)?)),
            // Older Windows consoles need colour translated for them.
            (none, None) if self.painter.is_coloured => none.insert(Box::new(anstream::stdout())),
            (none, None) => none.insert(Box::new(io::stdout())),
        };
        writer.write_all(&self.buffer)?;
        write(writer)?;
        writer.flush()
    }
}

/// Detects a closed pipe without writing to it, for a command that may have nothing to write.
#[cfg(unix)]
pub(super) fn has_stdout_lost_its_reader() -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};

    let stdout = io::stdout();
    let mut watched = [PollFd::new(&stdout, PollFlags::empty())];
    poll(&mut watched, Some(&Timespec::default())).is_ok()
        && watched[0]
            .revents()
            .intersects(PollFlags::ERR | PollFlags::HUP)
}

/// On other systems, only the next write can detect a closed pipe.
#[cfg(not(unix))]
pub(super) fn has_stdout_lost_its_reader() -> bool {
    false
}
