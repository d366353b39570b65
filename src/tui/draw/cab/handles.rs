//! The handles: those with notches, and the analogue brake with its zones.

use ratatui::text::{Line, Span};

use super::{Cab, CabLines, Reading};
use crate::model::{Channel, Level, Role};
use crate::text::screen_width;
use crate::tui::draw::{theme, trace};

const MAX_NOTCH_WIDTH: usize = 3;
/// A notch that the handle has passed, the one that it is in, and one that is ahead of it.
pub(in crate::tui::draw) const NOTCHES: [char; 3] = ['▄', '█', '▁'];

impl Cab<'_> {
    /// Whether a handle's levels are zones of the analogue position's byte, and not notches.
    fn is_zoned(&self, handle: &Channel) -> bool {
        let Some(position) = self.only_reading(Role::Position) else {
            return false;
        };
        let place = position.channel.place;
        place == handle.place && place.mask() == 0xff
    }

    /// Each notched handle's value, over its notches.
    pub(super) fn handles(&self) -> CabLines {
        let mut lines = CabLines::new();
        for handle in self.readings(&[Role::Handle]) {
            if !self.is_zoned(handle.channel) {
                lines.push(self.name_and_value(handle));
                lines.push(self.notches(handle));
            }
        }
        lines
    }

    fn notches(&self, handle: Reading) -> Line<'static> {
        let top = handle.channel.top();
        let count = usize::from(top) + 1;
        let width = (self.width / count).clamp(1, MAX_NOTCH_WIDTH);
        (0..=top)
            .map(|height| notch(handle, height, width))
            .collect()
    }

    /// A pointer at the analogue handle's position, over a scale of zones for each channel that
    /// reads that position.
    pub(super) fn analogue_brake(&self) -> CabLines {
        let Some(position) = self.only_reading(Role::Position) else {
            return CabLines::new();
        };
        let mut zoned = self.readings(&[Role::Handle]);
        zoned.retain(|handle| self.is_zoned(handle.channel));
        let travel = travel(position.channel, &zoned);
        if zoned.is_empty() || travel.is_empty() {
            return CabLines::new();
        }
        let last_column = (self.width - 1).max(1);
        let raw_by_column: Vec<u16> = (0..self.width)
            .map(|column| travel[column * (travel.len() - 1) / last_column])
            .collect();

        let title = Span::styled(format!("{} handle", zoned[0].channel.name()), theme::FAINT);
        let mut lines = vec![
            self.spread(title, position.value()),
            pointer(position, &raw_by_column),
        ];
        for &handle in &zoned {
            lines.push(zones(handle, &raw_by_column));
        }
        for &handle in &zoned {
            lines.push(self.name_and_value(handle));
        }
        lines
    }
}

/// One notch in `width` columns. The notches are filled from the handle's rest to where it is.
fn notch(handle: Reading, height: u16, width: usize) -> Span<'static> {
    let Reading { channel, level } = handle;
    let rest = channel.rest().height().unwrap_or(0);
    let is_emergency = channel.is_emergency(Level::At(height));
    let is_passed = |at: u16| (at.min(rest)..=at.max(rest)).contains(&height);
    let [passed, current, ahead] = NOTCHES;
    let (glyph, style) = match level {
        Some(Level::At(at)) if at == height && is_emergency => (current, theme::TROUBLE),
        Some(Level::At(at)) if at == height => (current, theme::of_channel(channel)),
        Some(Level::At(at)) if is_passed(at) => (passed, theme::of_channel(channel)),
        Some(Level::Transition) => (trace::TRANSITION, theme::TRANSITION),
        Some(Level::Unknown) => (trace::UNKNOWN, theme::TROUBLE),
        _ => (ahead, theme::FAINT),
    };
    // The last column is a gap, unless it is the only one.
    let bar = glyph.to_string().repeat(width.saturating_sub(1).max(1));
    Span::styled(format!("{bar:<width$}"), style)
}

/// The values of the position that lie in a zone of every handle.
fn travel(position: &Channel, zoned: &[Reading]) -> Vec<u16> {
    let is_known = |raw: u16| {
        zoned
            .iter()
            .all(|handle| handle.channel.level(raw) != Level::Unknown)
    };
    (0..=position.top()).filter(|raw| is_known(*raw)).collect()
}

/// A row with an arrow in the column that is nearest to the position.
fn pointer(position: Reading, raw_by_column: &[u16]) -> Line<'static> {
    let Some(raw) = position.height() else {
        return Line::styled("", theme::STRONG);
    };
    let columns = 0..raw_by_column.len();
    let nearest = columns.min_by_key(|column| raw_by_column[*column].abs_diff(raw));
    let indent = " ".repeat(nearest.unwrap_or(0));
    Line::styled(format!("{indent}▼"), theme::STRONG)
}

/// A handle's scale, on which each run of columns with one level is a zone.
fn zones(handle: Reading, raw_by_column: &[u16]) -> Line<'static> {
    let levels: Vec<Level> = raw_by_column
        .iter()
        .map(|raw| handle.channel.level(*raw))
        .collect();
    levels
        .chunk_by(PartialEq::eq)
        .map(|run| zone(handle, run[0], run.len()))
        .collect()
}

fn zone(handle: Reading, level: Level, width: usize) -> Span<'static> {
    let name = zone_name(handle.channel, level, width);
    let line = "─".repeat(width - screen_width(&name));
    let style = if handle.level == Some(level) {
        theme::of_channel(handle.channel).patch(theme::SELECTED)
    } else {
        theme::FAINT
    };
    Span::styled(name + &line, style)
}

/// What fits in `width` of a level's name: all but the brake's `B`, or its initial, or nothing.
fn zone_name(handle: &Channel, level: Level, width: usize) -> String {
    let name = handle.value_at(level).to_string().replace('B', "");
    let initial = name.to_uppercase().chars().take(1).collect();
    [name, initial]
        .into_iter()
        .find(|name| screen_width(name) <= width)
        .unwrap_or_default()
}
