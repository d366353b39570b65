//! Curves in braille dots, which have twice a cell's resolution across and four times down.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::canvas::put;
use super::{theme, trace};
use crate::model::{Channel, Role};
use crate::timeline::Span;

pub(super) const DOTS_ACROSS: usize = 2;
const DOTS_DOWN: usize = 4;
const EMPTY_PATTERN: u32 = 0x2800;
/// Each dot's bit in a braille pattern, by column and then by row.
const DOT_BITS: [[u8; DOTS_DOWN]; DOTS_ACROSS] =
    [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];

/// Draws the curves. Each has one span for each column of dots.
pub(super) fn curves(
    series: &[(&Channel, Vec<Span>)],
    scale: u16,
    area: Rect,
    buffer: &mut Buffer,
) {
    let (width, rows) = (
        usize::from(area.width),
        usize::from(area.height) * DOTS_DOWN,
    );
    let row_of = |level: u16| {
        (rows - 1)
            - (usize::from(level.min(scale)) * (rows - 1) + usize::from(scale) / 2)
                / usize::from(scale)
    };
    let mut cells = vec![(0_u8, theme::PLAIN); width * usize::from(area.height)];
    for (channel, spans) in series {
        let own_style = theme::of_channel(channel);
        // The limit is dotted, so that it differs from the speed without colour too.
        let is_dotted = channel.role() == Role::SpeedLimit;
        for (across, (low, high)) in spans
            .iter()
            .enumerate()
            .filter_map(|(across, span)| Some((across, span.range?)))
        {
            let is_drawn = |down: &usize| {
                !is_dotted
                    || if low == high {
                        across.is_multiple_of(2)
                    } else {
                        down.is_multiple_of(2)
                    }
            };
            for down in (row_of(high)..=row_of(low)).filter(is_drawn) {
                let (dots, style) = &mut cells[down / DOTS_DOWN * width + across / DOTS_ACROSS];
                *style = if *dots == 0 || *style == own_style {
                    own_style
                } else {
                    theme::BOTH_CURVES
                };
                *dots |= DOT_BITS[across % DOTS_ACROSS][down % DOTS_DOWN];
            }
        }
    }
    for (position, (dots, style)) in area
        .positions()
        .zip(cells)
        .filter(|(_, (dots, _))| *dots != 0)
    {
        let pattern = char::from_u32(EMPTY_PATTERN + u32::from(dots)).unwrap_or(' ');
        put(buffer, position.x, position.y, pattern, style);
    }
    for (across, _) in series
        .iter()
        .flat_map(|(_, spans)| spans.iter().enumerate())
        .filter(|(_, span)| span.has_unknown)
    {
        for y in area.top()..area.bottom() {
            put(
                buffer,
                area.x + (across / DOTS_ACROSS) as u16,
                y,
                trace::UNKNOWN,
                theme::TROUBLE,
            );
        }
    }
}
