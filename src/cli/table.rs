//! Aligned columns for the reports that people read.

use super::output::Output;
use crate::export::Tone;
use crate::text::{padded, screen_width};

/// Writes rows under faint titles, with each column as wide as its widest cell.
pub(super) fn write(out: &mut Output, indent: usize, titles: &[&str], rows: &[Vec<String>]) {
    let titles: Vec<String> = titles.iter().map(|title| (*title).to_owned()).collect();
    let all = || [&titles].into_iter().chain(rows);
    let width = |column: usize| {
        all().filter_map(|row| row.get(column)).map(|cell| screen_width(cell)).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..all().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    for (index, row) in all().enumerate().filter(|(_, row)| !row.is_empty()) {
        let cells: Vec<_> = row.iter().zip(&widths).map(|(cell, width)| padded(cell, *width)).collect();
        let tone = if index == 0 { Tone::Faint } else { Tone::Plain };
        out.line(format_args!(
            "{:indent$}{}",
            "",
            out.painter.paint(tone, cells.join("  ").trim_end().to_owned())
        ));
    }
}
