//! Draws one lane of a chart: a channel's name, its scale and its values over time.

use super::buckets::Stretch;
use super::canvas::{
    Canvas, EMERGENCY_COLOUR, LIMIT_COLOUR, NAME_LEFT, OVERSPEED_COLOUR, OVERSPEED_GROUND,
    PLOT_LEFT, PLOT_WIDTH, TRANSITION_COLOUR, UNKNOWN_COLOUR, colour_of,
};
use crate::export::speed_scale;
use crate::model::{Channel, Level, Role};
use crate::text::{screen_width, shortened};
use crate::timeline::Span;

/// A lane's name has room for this many narrow characters, or half as many Japanese ones.
const NAME_COLUMNS: usize = 32;
/// How far a label is moved down from its line, to stand below or above it.
const LABEL_BELOW: f64 = 12.0;
const LABEL_ABOVE: f64 = -4.0;
/// What an empty lane looks like on the white page.
const LANE_COLOUR: &str = "#f4f5f7";

/// A channel's values over time.
pub(super) struct Series {
    pub channel: &'static Channel,
    pub stretches: Vec<Stretch>,
}

impl Series {
    /// The furthest that its values are from the height `zero`.
    fn reach(&self, zero: u16) -> u16 {
        let ranges = self
            .stretches
            .iter()
            .filter_map(|stretch| stretch.span.range);
        let distances = ranges.map(|(low, high)| low.abs_diff(zero).max(high.abs_diff(zero)));
        distances.max().unwrap_or(0)
    }
}

/// The speed limit, which is drawn over the speed.
pub(super) struct Limit {
    pub series: Series,
    /// The speed, which has a level only while it is over the limit.
    pub overspeed: Vec<Stretch>,
}

/// A lane's place on the page, and the range of levels that it shows.
#[derive(Clone, Copy)]
struct Band {
    top: f64,
    height: f64,
    /// The level at its lower edge.
    lowest: u16,
    /// The level at its upper edge.
    highest: u16,
}

impl Band {
    /// The band for a channel whose values are at most `reach` away from zero.
    fn new(top: f64, channel: &Channel, reach: u16) -> Self {
        let (height, levels) = match channel.role() {
            _ if channel.is_switch() => (12.0, 0..=1),
            Role::Speed | Role::SpeedLimit => (150.0, 0..=speed_scale(reach)),
            Role::Handle | Role::Position => (72.0, 0..=channel.top()),
            Role::Number => (36.0, channel.chart_heights(reach)),
            _ => (36.0, 0..=channel.top()),
        };
        let (lowest, highest) = levels.into_inner();
        Self {
            top,
            height,
            lowest,
            highest,
        }
    }

    fn y(self, level: u16) -> f64 {
        const MARGIN: f64 = 2.0;
        let bottom = self.top + self.height - MARGIN;
        let inner_height = self.height - 2.0 * MARGIN;
        let steps = f64::from(level.saturating_sub(self.lowest));
        let all_steps = f64::from(self.highest - self.lowest);
        bottom - inner_height * steps / all_steps
    }
}

pub(super) struct LaneDrawing<'a> {
    canvas: &'a mut Canvas,
    band: Band,
    series: &'a Series,
    limit: Option<&'a Limit>,
}

impl<'a> LaneDrawing<'a> {
    pub fn new(
        canvas: &'a mut Canvas,
        top: f64,
        series: &'a Series,
        limit: Option<&'a Limit>,
    ) -> Self {
        let zero = series.channel.zero_height();
        let limit_reach = limit.map_or(0, |limit| limit.series.reach(zero));
        let reach = series.reach(zero).max(limit_reach);
        Self {
            canvas,
            band: Band::new(top, series.channel, reach),
            series,
            limit,
        }
    }

    pub fn height(&self) -> f64 {
        self.band.height
    }

    pub fn draw(&mut self) {
        let Series { channel, stretches } = self.series;
        let Band { top, height, .. } = self.band;
        self.canvas.push(&format!(
            "<rect class='lane' x='{PLOT_LEFT}' y='{top}' width='{PLOT_WIDTH}' height='{height}'/>"
        ));
        let name = shortened(channel.name(), NAME_COLUMNS);
        self.canvas.text("", NAME_LEFT, self.name_y(), &name);

        if let Some(limit) = self.limit {
            self.shade(&limit.overspeed, OVERSPEED_GROUND, |span| {
                span.range.is_some()
            });
        }
        self.shade(stretches, EMERGENCY_COLOUR, |span| {
            span.has_emergency(channel)
        });
        self.shade(stretches, TRANSITION_COLOUR, |span| span.has_transition);
        self.draw_values();
        if let Some(limit) = self.limit {
            self.trace(&limit.overspeed, "trace over", OVERSPEED_COLOUR);
            self.draw_limit(&limit.series);
        } else if channel.role() == Role::SpeedLimit {
            self.label_limits(stretches);
        }
        self.shade(stretches, UNKNOWN_COLOUR, |span| span.has_unknown);
    }

    fn name_y(&self) -> f64 {
        self.band.top + self.band.height / 2.0 + 4.0
    }

    /// Shades a switch where it is on, and draws any other channel as a line.
    fn draw_values(&mut self) {
        let Series { channel, stretches } = self.series;
        let colour = colour_of(channel.direction());
        if channel.is_switch() {
            self.draw_switch(stretches, colour);
            return;
        }
        if channel.role() != Role::Dpad {
            self.draw_scale();
        }
        self.trace(stretches, "trace", colour);
        if !channel.is_numeric() {
            self.label_values();
        }
    }

    /// Where a switch was both on and off in too short a time to draw, the bar has half its height.
    fn draw_switch(&mut self, stretches: &[Stretch], colour: &str) {
        let is_on = |span: &Span| span.range.is_some_and(|(_, high)| high > 0);
        self.shade(stretches, colour, is_on);
        let upper_half = Band {
            height: self.band.height / 2.0,
            ..self.band
        };
        let had_both = |span: &Span| span.range == Some((0, 1));
        self.shade_band(upper_half, stretches, LANE_COLOUR, had_both);
    }

    fn draw_limit(&mut self, limit: &Series) {
        let name = shortened(limit.channel.name(), NAME_COLUMNS);
        let y = self.name_y() + 16.0;
        self.canvas
            .coloured_text("", NAME_LEFT, y, LIMIT_COLOUR, &name);
        self.trace(&limit.stretches, "trace limit", LIMIT_COLOUR);
        self.label_limits(&limit.stretches);
        self.shade(&limit.stretches, UNKNOWN_COLOUR, |span| span.has_unknown);
    }

    /// Labels the lane's two edges. A speed also gets a grid line half way up.
    fn draw_scale(&mut self) {
        let band = self.band;
        self.label_scale(band.highest, band.top + 9.0);
        self.label_scale(band.lowest, band.top + band.height - 1.0);
        if self.series.channel.is_readout() {
            let middle = band.highest / 2;
            let y = band.y(middle);
            let grid_line = format!("<path class='grid' d='M{PLOT_LEFT} {y}h{PLOT_WIDTH}'/>");
            self.canvas.push(&grid_line);
            self.label_scale(middle, y + 3.0);
        }
    }

    fn label_scale(&mut self, level: u16, y: f64) {
        let channel = self.series.channel;
        let label = if channel.is_readout() {
            format!("{level} km/h")
        } else {
            channel.value_at(Level::At(level)).to_string()
        };
        self.canvas.text("scale", PLOT_LEFT - 6.0, y, &label);
    }

    /// Draws a stepped line, which breaks where there is no value but carries on through a
    /// transition.
    fn trace(&mut self, stretches: &[Stretch], class: &str, colour: &str) {
        let mut path = String::new();
        let mut is_drawing = false;
        for stretch in stretches {
            if let Some((low, high)) = stretch.span.range {
                let last = stretch.last_height().unwrap_or(high);
                if !is_drawing {
                    is_drawing = true;
                    let left = self.canvas.x(stretch.start);
                    path += &format!("M{left:.1} {:.1}", self.band.y(last));
                }
                for extreme in [low, high] {
                    if extreme != last {
                        path += &format!("V{:.1}", self.band.y(extreme));
                    }
                }
                path += &format!("V{:.1}", self.band.y(last));
            } else if !stretch.span.has_transition {
                is_drawing = false;
            }
            if is_drawing {
                path += &format!("H{:.1}", self.canvas.x(stretch.end));
            }
        }
        if !path.is_empty() {
            let element = format!("<path class='{class}' stroke='{colour}' d='{path}'/>\n");
            self.canvas.push(&element);
        }
    }

    /// Fills the lane's height wherever a stretch passes the test, at least a pixel wide.
    fn shade(&mut self, stretches: &[Stretch], colour: &str, test: impl Fn(&Span) -> bool) {
        self.shade_band(self.band, stretches, colour, test);
    }

    fn shade_band(
        &mut self,
        band: Band,
        stretches: &[Stretch],
        colour: &str,
        test: impl Fn(&Span) -> bool,
    ) {
        let Band { top, height, .. } = band;
        let mut path = String::new();
        for run in stretches.chunk_by(|a, b| test(&a.span) == test(&b.span)) {
            if test(&run[0].span) {
                let left = self.canvas.x(run[0].start);
                let right = self.canvas.x(run[run.len() - 1].end);
                let width = (right - left).max(1.0);
                path += &format!("M{left:.1} {top}h{width:.1}v{height}h-{width:.1}z");
            }
        }
        if !path.is_empty() {
            let element = format!("<path fill='{colour}' d='{path}'/>\n");
            self.canvas.push(&element);
        }
    }

    /// Labels each value that is held for long enough that its name fits.
    fn label_values(&mut self) {
        let Series { channel, stretches } = self.series;
        for stretch in stretches {
            let Some(level) = stretch.last_height() else {
                continue;
            };
            let name = channel.value_at(Level::At(level)).to_string();
            let name_width = 6.5 * screen_width(&name) as f64 + 6.0;
            let left = self.canvas.x(stretch.start);
            let right = self.canvas.x(stretch.end);
            if right - left >= name_width {
                let is_in_upper_half = level * 2 > self.band.highest;
                let offset = if is_in_upper_half {
                    LABEL_BELOW
                } else {
                    LABEL_ABOVE
                };
                let y = self.band.y(level) + offset;
                self.canvas.text("value", left + 3.0, y, &name);
            }
        }
    }

    /// Writes each speed limit at the start of its step, unless the label before it is in the way.
    fn label_limits(&mut self, stretches: &[Stretch]) {
        let mut last_label: Option<(f64, f64)> = None;
        for step in stretches.chunk_by(|a, b| a.last_height() == b.last_height()) {
            let Some(limit) = step[0].last_height() else {
                continue;
            };
            let x = (self.canvas.x(step[0].start) + 3.0).min(PLOT_LEFT + PLOT_WIDTH);
            let line_y = self.band.y(limit);
            let is_near_top = line_y - self.band.top < 14.0;
            let offset = if is_near_top {
                LABEL_BELOW
            } else {
                LABEL_ABOVE
            };
            let y = line_y + offset;
            let has_room = last_label
                .is_none_or(|(last_x, last_y)| x - last_x > 22.0 || (y - last_y).abs() > 10.0);
            if has_room {
                let label = limit.to_string();
                self.canvas
                    .coloured_text("value", x, y, LIMIT_COLOUR, &label);
                last_label = Some((x, y));
            }
        }
    }
}
