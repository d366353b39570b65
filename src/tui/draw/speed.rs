//! The lane of the speed and its limit, and the scale that it has.

use std::ops::RangeInclusive;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::canvas::row_of;
use super::curve::{Overspeed, Plot};
use super::theme;
use super::trace::Series;
use crate::export::{Lane, speed_scale, speed_scale_between};
use crate::timeline;
use crate::tui::app::App;

/// A lane that is lower than this has no row in which to state its scale.
const MIN_HEIGHT_FOR_SCALE: u16 = 4;

/// Draws a column of dots between each two neighbouring `edges`, which are serials.
pub(super) fn speed(
    app: &App,
    lane: Lane,
    edges: &[usize],
    gutter: Rect,
    area: Rect,
    buffer: &mut Buffer,
) {
    let history = app.current();
    let series_of = |index: usize| Series {
        channel: &history.model().channels()[index],
        spans: history.spans(index, edges),
    };
    let own = series_of(lane.index);
    let limit = lane.overlay.map(series_of);

    // Only a scale that is stated may follow the view, or the curve would mislead.
    let mut scale = 0..=speed_scale(history.fastest());
    if area.height >= MIN_HEIGHT_FOR_SCALE {
        scale = scale_in_view(&own, limit.as_ref()).unwrap_or(scale);
        write_scale(&scale, gutter, buffer);
    }
    let plot = Plot::new(area, scale);
    match limit {
        Some(limit) => plot.draw_with_limit(&own, &limit, &overspeed(app, edges), buffer),
        None => plot.draw_one(&own, buffer),
    }
}

/// The scale that spans the values in view, if there are any.
fn scale_in_view(own: &Series, limit: Option<&Series>) -> Option<RangeInclusive<u16>> {
    let limit_spans = limit.into_iter().flat_map(|limit| &limit.spans);
    let spans = own.spans.iter().chain(limit_spans).copied();
    let (slowest, fastest) = spans.reduce(timeline::Span::then)?.range?;
    Some(speed_scale_between(slowest, fastest))
}

fn write_scale(scale: &RangeInclusive<u16>, gutter: Rect, buffer: &mut Buffer) {
    let text = format!("scale {}–{}", scale.start(), scale.end());
    let line = Line::from(Span::styled(text, theme::FAINT));
    let last_row = row_of(gutter, gutter.height - 1);
    line.right_aligned().render(last_row, buffer);
}

fn overspeed(app: &App, edges: &[usize]) -> Overspeed {
    let is_over = |pair: &[usize]| app.current().has_overspeed_during(pair[0]..pair[1]);
    Overspeed {
        columns: edges.windows(2).map(is_over).collect(),
        style: theme::overspeed(app.colours),
    }
}
