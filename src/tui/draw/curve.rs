//! Curves in braille dots, which have twice a cell's resolution across and four times down.
//!
//! A speed limit is drawn in dashes instead. A cell has only one colour, and a terminal may have
//! none, so the two would otherwise run together.

use std::ops::RangeInclusive;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

use super::canvas::{fill, put};
use super::theme;
use super::trace::{self, Series};
use crate::model::Role;
use crate::timeline::Span;

pub(super) const DOTS_ACROSS: usize = 2;
const DOTS_DOWN: usize = 4;
const EMPTY_PATTERN: u32 = 0x2800;
/// Each dot's bit in a braille pattern, by column and then by row.
const DOT_BITS: [[u8; DOTS_DOWN]; DOTS_ACROSS] =
    [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];
/// The dash that is nearest to each of a cell's rows of dots.
pub(super) const DASHES: [char; DOTS_DOWN] = ['‾', '-', '-', '_'];
/// Joins the dashes of a limit that changes.
pub(super) const STEP: char = '╎';

/// Where the speed was over its limit, and how that is shown.
pub(super) struct Overspeed {
    /// For each column of dots, whether it was at any time.
    pub columns: Vec<bool>,
    pub style: Style,
}

/// The dots of an area. They are counted `across` from its left and `down` from its top. Each
/// series has one span for each column of them.
pub(super) struct Plot {
    area: Rect,
    /// The levels at the bottom and at the top.
    scale: RangeInclusive<u16>,
    /// The area's cells, row by row.
    cells: Vec<BrailleCell>,
}

#[derive(Clone, Copy, Default)]
struct BrailleCell {
    dots: u8,
    style: Style,
    /// Whether the cell is left to the limit's dash, whatever dots it has.
    shows_dash: bool,
}

impl Plot {
    pub fn new(area: Rect, scale: RangeInclusive<u16>) -> Self {
        let cells = vec![BrailleCell::default(); area.area() as usize];
        Self { area, scale, cells }
    }

    pub fn draw_one(mut self, series: &Series, buffer: &mut Buffer) {
        if series.channel.role() == Role::SpeedLimit {
            self.draw_dashes(series, buffer);
        } else {
            self.add_curve(series);
            self.draw_dots(buffer);
        }
        self.mark_unknown_values(series, buffer);
    }

    /// Draws the speed over its limit's dashes, and fills the gap wherever it is the higher.
    pub fn draw_with_limit(
        mut self,
        speed: &Series,
        limit: &Series,
        overspeed: &Overspeed,
        buffer: &mut Buffer,
    ) {
        self.draw_dashes(limit, buffer);
        self.add_curve(speed);
        // The curve may hide the limit, but the fill must not.
        for cell in &mut self.cells {
            cell.shows_dash &= cell.dots == 0;
        }
        for (across, &is_over) in overspeed.columns.iter().enumerate() {
            if is_over
                && let Some((_, fastest)) = speed.spans[across].range
                && let Some((lowest_limit, _)) = limit.spans[across].range
            {
                self.add_dots(across, (lowest_limit, fastest), overspeed.style);
            }
        }
        self.draw_dots(buffer);
        self.mark_unknown_values(speed, buffer);
        self.mark_unknown_values(limit, buffer);
    }

    fn add_curve(&mut self, curve: &Series) {
        let style = theme::of_channel(curve.channel);
        for (across, span) in curve.spans.iter().enumerate() {
            if let Some(range) = span.range {
                self.add_dots(across, range, style);
            }
        }
    }

    /// Sets a column's dots from one level to another. Their cells take this style.
    fn add_dots(&mut self, across: usize, (low, high): (u16, u16), style: Style) {
        let column = across / DOTS_ACROSS;
        for down in self.row_of(high)..=self.row_of(low) {
            let row = down / DOTS_DOWN;
            let cell = self.cell_mut(column, row);
            cell.style = style;
            cell.dots |= DOT_BITS[across % DOTS_ACROSS][down % DOTS_DOWN];
        }
    }

    fn cell_mut(&mut self, column: usize, row: usize) -> &mut BrailleCell {
        &mut self.cells[row * usize::from(self.area.width) + column]
    }

    /// The row of dots that is nearest to a level.
    fn row_of(&self, level: u16) -> usize {
        let last_row = usize::from(self.area.height) * DOTS_DOWN - 1;
        let bottom = *self.scale.start();
        let top = *self.scale.end();
        let level = usize::from(level.clamp(bottom, top) - bottom);
        let scale = usize::from(top - bottom);
        let rows_up = (level * last_row + scale / 2) / scale;
        last_row - rows_up
    }

    fn draw_dots(&self, buffer: &mut Buffer) {
        for (position, cell) in self.area.positions().zip(&self.cells) {
            if cell.dots != 0 && !cell.shows_dash {
                let pattern = char::from_u32(EMPTY_PATTERN + u32::from(cell.dots)).unwrap_or(' ');
                put(buffer, position.x, position.y, pattern, cell.style);
            }
        }
    }

    fn draw_dashes(&mut self, limit: &Series, buffer: &mut Buffer) {
        let style = theme::of_channel(limit.channel);
        for (in_cell, x) in limit.spans.chunks(DOTS_ACROSS).zip(self.area.x..) {
            let span = in_cell.iter().copied().fold(Span::default(), Span::then);
            let Some((low, high)) = span.range else {
                continue;
            };
            let top = self.row_of(high);
            let bottom = self.row_of(low);
            let glyph = if top == bottom {
                DASHES[top % DOTS_DOWN]
            } else {
                STEP
            };
            for row in top / DOTS_DOWN..=bottom / DOTS_DOWN {
                put(buffer, x, self.area.y + row as u16, glyph, style);
                self.cell_mut(usize::from(x - self.area.x), row).shows_dash = true;
            }
        }
    }

    fn mark_unknown_values(&self, series: &Series, buffer: &mut Buffer) {
        for (across, span) in series.spans.iter().enumerate() {
            if span.has_unknown {
                let column = Rect {
                    x: self.area.x + (across / DOTS_ACROSS) as u16,
                    width: 1,
                    ..self.area
                };
                fill(column, trace::UNKNOWN, theme::TROUBLE, buffer);
            }
        }
    }
}
