//! What the driver holds: handles, the pedal, the D-pad and buttons.

use ratatui::text::{Line, Span};

use super::{Cab, CabLines, named};
use crate::model::{Channel, Level, Role};
use crate::text::screen_width;
use crate::tui::draw::fit::flowed;
use crate::tui::draw::theme;

/// The D-pad's levels in three rows, laid out as its directions are.
const PAD: [[u16; 3]; 3] = [[8, 1, 2], [7, 0, 3], [6, 5, 4]];
const PAD_WIDTH: usize = 7;

impl Cab<'_> {
    /// Splits the handles in two: those that are zones of an analogue position's byte, and those
    /// that have notches.
    fn zoned_and_notched(&self) -> [Vec<(&'static Channel, Option<Level>)>; 2] {
        let positions = self.channels(&[Role::Position]);
        let is_zoned = |handle: &Channel| matches!(positions[..], [(position, _)] if position.place == handle.place && position.place.mask() == 0xff);
        self.channels(&[Role::Handle])
            .into_iter()
            .partition(|(handle, _)| is_zoned(handle))
            .into()
    }

    /// A pointer at the analogue handle's position, over a scale of zones for each channel that
    /// reads that position.
    pub(super) fn analogue_brake(&self) -> CabLines {
        let ([zoned, _], [(position, level)]) = (
            self.zoned_and_notched(),
            &self.channels(&[Role::Position])[..],
        ) else {
            return CabLines::new();
        };
        let travel: Vec<u16> = (0..=position.top())
            .filter(|raw| {
                zoned
                    .iter()
                    .all(|(handle, _)| handle.level(*raw) != Level::Unknown)
            })
            .collect();
        if zoned.is_empty() || travel.is_empty() {
            return CabLines::new();
        }
        let raw_at = |column: usize| travel[column * (travel.len() - 1) / (self.width - 1).max(1)];
        let pointer = level
            .and_then(Level::height)
            .and_then(|raw| (0..self.width).min_by_key(|column| raw_at(*column).abs_diff(raw)));

        let mut lines = vec![self.spread(
            Span::styled(format!("{} handle", zoned[0].0.name()), theme::FAINT),
            named(position, *level),
        )];
        lines.push(Line::styled(
            pointer
                .map(|column| format!("{:>1$}", '▼', column + 1))
                .unwrap_or_default(),
            theme::STRONG,
        ));
        for (handle, level) in &zoned {
            let columns: Vec<Level> = (0..self.width)
                .map(|column| handle.level(raw_at(column)))
                .collect();
            let zone = |zone: &[Level]| {
                let name = handle.value_at(zone[0]).to_string().replace('B', "");
                let initial = name.to_uppercase().chars().take(1).collect();
                let fitting = [name, initial]
                    .into_iter()
                    .find(|name| screen_width(name) <= zone.len());
                let name = fitting.unwrap_or_default();
                let style = if *level == Some(zone[0]) {
                    theme::of_channel(handle).patch(theme::SELECTED)
                } else {
                    theme::FAINT
                };
                Span::styled(
                    format!("{name}{}", "─".repeat(zone.len() - screen_width(&name))),
                    style,
                )
            };
            lines.push(columns.chunk_by(PartialEq::eq).map(zone).collect());
        }
        lines.extend(
            zoned
                .iter()
                .map(|(handle, level)| self.reading(handle, *level)),
        );
        lines
    }

    /// Each handle's notches, filled from its resting place to where it is.
    pub(super) fn handles(&self) -> CabLines {
        let [_, notched] = self.zoned_and_notched();
        let mut lines = CabLines::new();
        for (handle, level) in notched {
            let (rest, at) = (
                handle.rest().height().unwrap_or(0),
                level.and_then(Level::height),
            );
            let each = (self.width / (usize::from(handle.top()) + 1)).clamp(1, 3);
            let notch = |place: u16| {
                let (glyph, style) = match (at, level) {
                    (Some(at), _) if place == at && theme::is_emergency(handle, Level::At(at)) => {
                        ("█", theme::TROUBLE)
                    }
                    (Some(at), _) if place == at => ("█", theme::of_channel(handle)),
                    (Some(at), _) if (at.min(rest)..=at.max(rest)).contains(&place) => {
                        ("▄", theme::of_channel(handle))
                    }
                    (_, Some(Level::Transition)) => ("░", theme::TRANSITION),
                    (_, Some(Level::Unknown)) => ("?", theme::TROUBLE),
                    _ => ("▁", theme::FAINT),
                };
                Span::styled(
                    format!("{:<each$}", glyph.repeat(each.saturating_sub(1).max(1))),
                    style,
                )
            };
            lines.extend([
                self.reading(handle, level),
                (0..=handle.top()).map(notch).collect(),
            ]);
        }
        lines
    }

    pub(super) fn pad_and_buttons(&self) -> CabLines {
        let pad = self.channels(&[Role::Dpad]).pop();
        let button = |(button, level): (&Channel, Option<Level>)| {
            let name = button.short_name();
            let name = if name.len() == 1 {
                name.to_uppercase()
            } else {
                name.to_owned()
            };
            match level {
                Some(Level::At(1)) => Span::styled(
                    name,
                    theme::of_channel(button).bold().patch(theme::SELECTED),
                ),
                Some(Level::Unknown) => Span::styled(name + "?", theme::TROUBLE),
                _ => Span::styled(name, theme::FAINT),
            }
        };
        let mut buttons = self.channels(&[Role::Button]);
        // The buttons with a single letter come first, in the order of the alphabet.
        buttons.sort_by_key(|(button, _)| {
            Some(button.short_name())
                .filter(|name| name.len() == 1)
                .unwrap_or("~")
        });
        let buttons = buttons
            .into_iter()
            .chain(self.channels(&[Role::Pedal]))
            .map(button);
        let Some((pad, level)) = pad else {
            return flowed(buttons, self.width);
        };
        let arrow = |place: u16| {
            let glyph = theme::ARROWS[usize::from(place)];
            match level {
                Some(Level::Unknown) if place == 0 => Span::styled("?", theme::TROUBLE),
                Some(Level::At(held)) if held == place && place > 0 => Span::styled(
                    glyph.to_string(),
                    theme::of_channel(pad).bold().patch(theme::SELECTED),
                ),
                _ => Span::styled(glyph.to_string(), theme::FAINT),
            }
        };
        let mut buttons = flowed(buttons, self.width.saturating_sub(PAD_WIDTH));
        buttons.resize(buttons.len().max(PAD.len()), Line::default());
        let row = |(row, buttons): (usize, Line<'static>)| {
            let places = PAD.get(row).into_iter().flatten();
            let mut line: Line<'static> = places
                .flat_map(|place| [arrow(*place), Span::raw(" ")])
                .collect();
            line.push_span(" ".repeat(PAD_WIDTH - line.width()));
            line.extend(buttons);
            line
        };
        buttons.into_iter().enumerate().map(row).collect()
    }
}
