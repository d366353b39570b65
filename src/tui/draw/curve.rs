//! Curves in braille dots, which have twice a cell's resolution across and four times down.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

use super::canvas::{fill, put};
use super::theme;
use super::trace::{self, Series};
use crate::model::Role;

pub(super) const DOTS_ACROSS: usize = 2;
const DOTS_DOWN: usize = 4;
const EMPTY_PATTERN: u32 = 0x2800;
/// Each dot's bit in a braille pattern, by column and then by row.
const DOT_BITS: [[u8; DOTS_DOWN]; DOTS_ACROSS] =
    [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];

/// Draws the curves, with the level `scale` at the top. Each has one span for each column of dots.
pub(super) fn curves(series: &[Series], scale: u16, area: Rect, buffer: &mut Buffer) {
    let mut grid = DotGrid::new(area);
    for curve in series {
        grid.plot(curve, scale);
    }
    grid.draw(buffer);
    for curve in series {
        mark_unknown_values(curve, area, buffer);
    }
}

fn mark_unknown_values(curve: &Series, area: Rect, buffer: &mut Buffer) {
    for (across, span) in curve.spans.iter().enumerate() {
        if span.has_unknown {
            let x = area.x + (across / DOTS_ACROSS) as u16;
            let column = Rect {
                x,
                width: 1,
                ..area
            };
            fill(column, trace::UNKNOWN, theme::TROUBLE, buffer);
        }
    }
}

#[derive(Clone, Copy, Default)]
struct BrailleCell {
    dots: u8,
    style: Style,
}

/// The dots of an area. They are counted `across` from its left and `down` from its top.
struct DotGrid {
    area: Rect,
    /// The area's cells, row by row.
    cells: Vec<BrailleCell>,
}

impl DotGrid {
    fn new(area: Rect) -> Self {
        let cells = vec![BrailleCell::default(); area.area() as usize];
        Self { area, cells }
    }

    fn plot(&mut self, curve: &Series, scale: u16) {
        let style = theme::of_channel(curve.channel);
        // The limit is dotted, so that it differs from the speed without colour too.
        let is_dotted = curve.channel.role() == Role::SpeedLimit;
        for (across, span) in curve.spans.iter().enumerate() {
            let Some((low, high)) = span.range else {
                continue;
            };
            for down in self.row_of(high, scale)..=self.row_of(low, scale) {
                let along_curve = if low == high { across } else { down };
                let is_gap = is_dotted && !along_curve.is_multiple_of(2);
                if !is_gap {
                    self.set(across, down, style);
                }
            }
        }
    }

    /// The row of dots that is nearest to a level.
    fn row_of(&self, level: u16, scale: u16) -> usize {
        let last_row = usize::from(self.area.height) * DOTS_DOWN - 1;
        let level = usize::from(level.min(scale));
        let scale = usize::from(scale);
        let rows_up = (level * last_row + scale / 2) / scale;
        last_row - rows_up
    }

    fn set(&mut self, across: usize, down: usize, style: Style) {
        let row = down / DOTS_DOWN;
        let column = across / DOTS_ACROSS;
        let cell = &mut self.cells[row * usize::from(self.area.width) + column];
        let holds_other_curve = cell.dots != 0 && cell.style != style;
        cell.style = if holds_other_curve {
            theme::BOTH_CURVES
        } else {
            style
        };
        cell.dots |= DOT_BITS[across % DOTS_ACROSS][down % DOTS_DOWN];
    }

    fn draw(&self, buffer: &mut Buffer) {
        for (position, cell) in self.area.positions().zip(&self.cells) {
            if cell.dots != 0 {
                let pattern = char::from_u32(EMPTY_PATTERN + u32::from(cell.dots)).unwrap_or(' ');
                put(buffer, position.x, position.y, pattern, cell.style);
            }
        }
    }
}
