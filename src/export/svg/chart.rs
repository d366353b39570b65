//! Lays out a chart's page: the title, each controller's lanes, the time axis and the legend.

use super::canvas::{
    Canvas, EMERGENCY_COLOUR, NAME_LEFT, OVERSPEED_COLOUR, OVERSPEED_GROUND, PLOT_LEFT,
    TRANSITION_COLOUR, UNKNOWN_COLOUR, WIDTH, colour_of, escaped,
};
use super::lane::{LaneDrawing, Limit, Series};
use super::recording::Recording;
use crate::export::{lanes, tick_step};
use crate::model::ChannelSet;
use crate::time::Time;
use crate::usb::Direction;

const PLOT_TOP: f64 = 64.0;
const LANE_GAP: f64 = 8.0;
/// The time axis is divided into at most about this many steps.
const TICKS: f64 = 12.0;

const STYLE: &str = "\
    text{font:12px sans-serif;fill:#1f2937}\
    .title{font-size:17px;font-weight:bold}\
    .device{font-size:14px;font-weight:bold}\
    .group{font-size:11px;font-weight:bold}\
    .scale{font-size:10px;fill:#6b7280;text-anchor:end}\
    .tick{font-size:11px;fill:#6b7280;text-anchor:middle}\
    .value{font-size:10px;fill:#374151}\
    .lane{fill:#64748b;fill-opacity:.07}\
    .grid{stroke:#e2e8f0}\
    .trace{fill:none;stroke-width:1.5;stroke-linejoin:round}\
    .over{stroke-width:3}\
    .limit{stroke-dasharray:5 3}";

pub(super) struct Chart {
    title: String,
    canvas: Canvas,
    /// The y at which the next thing is drawn.
    y: f64,
}

impl Chart {
    pub fn new(title: &str, start: Time, end: Time) -> Self {
        let canvas = Canvas {
            start,
            end: end.max(start + Time::from_millis(1)),
            elements: String::new(),
        };
        Self {
            title: escaped(title),
            canvas,
            y: PLOT_TOP,
        }
    }

    /// Draws a controller's heading and its lanes, whose last values hold up to `until`.
    pub fn controller(&mut self, recording: &Recording, wanted: ChannelSet, until: Time) {
        let controller = recording.controller;
        let model = controller.model;
        self.y += 18.0;
        let heading = format!("{} at {}", model.title, controller.address);
        self.canvas.text("device", NAME_LEFT, self.y, &heading);

        let series_of = |index: usize| Series {
            channel: &model.channels()[index],
            stretches: recording.buckets.stretches(index, until),
        };
        let mut previous_direction = None;
        for lane in lanes(model, wanted) {
            let direction = lane.channel.direction();
            if previous_direction != Some(direction) {
                previous_direction = Some(direction);
                self.direction_heading(direction);
            }
            let series = series_of(lane.index);
            let limit = lane.overlay.map(|index| Limit {
                series: series_of(index),
                overspeed: recording.overspeed(until),
            });
            let mut drawing = LaneDrawing::new(&mut self.canvas, self.y, &series, limit.as_ref());
            drawing.draw();
            self.y += drawing.height() + LANE_GAP;
        }
    }

    fn direction_heading(&mut self, direction: Direction) {
        let heading = match direction {
            Direction::Input => "INPUTS",
            Direction::Output => "OUTPUTS",
        };
        self.y += 20.0;
        self.canvas
            .coloured_text("group", NAME_LEFT, self.y, colour_of(direction), heading);
        self.y += 6.0;
    }

    pub fn note(&mut self, note: &str) {
        self.y += 18.0;
        self.canvas.text("", NAME_LEFT, self.y, note);
    }

    pub fn finish(mut self) -> String {
        // The axis goes under the lanes, but the length of its grid lines is known only now.
        let lanes = std::mem::take(&mut self.canvas.elements);
        self.axis();
        self.canvas.push(&lanes);

        self.y += 44.0;
        self.legend_item(PLOT_LEFT, TRANSITION_COLOUR, "transition");
        self.legend_item(PLOT_LEFT + 110.0, UNKNOWN_COLOUR, "unknown value");
        self.legend_item(PLOT_LEFT + 250.0, EMERGENCY_COLOUR, "emergency");
        self.overspeed_legend_item(PLOT_LEFT + 370.0);

        let title = &self.title;
        let elements = &self.canvas.elements;
        let height = self.y + 18.0;
        format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='{WIDTH}' height='{height}' \
             viewBox='0 0 {WIDTH} {height}'>\n\
             <title>{title}</title>\n\
             <style>{STYLE}</style>\n\
             <rect width='100%' height='100%' fill='#fff'/>\n\
             <text class='title' x='{NAME_LEFT}' y='32'>{title}</text>\n\
             {elements}</svg>\n"
        )
    }

    /// Draws a grid line at each round time, with that time above and below the lanes.
    fn axis(&mut self) {
        let Canvas { start, end, .. } = self.canvas;
        let step = tick_step((end - start).scaled(1.0 / TICKS)).as_micros();
        let first_tick = (start.as_micros() + step - 1).div_euclid(step);
        let last_tick = end.as_micros().div_euclid(step);
        let bottom = self.y;
        for tick in first_tick..=last_tick {
            let time = Time::from_micros(tick * step);
            let x = self.canvas.x(time);
            let grid_line = format!("<path class='grid' d='M{x:.1} {PLOT_TOP}V{bottom}'/>");
            self.canvas.push(&grid_line);
            let label = time.brief();
            self.canvas.text("tick", x, PLOT_TOP - 6.0, &label);
            self.canvas.text("tick", x, bottom + 14.0, &label);
        }
    }

    fn overspeed_legend_item(&mut self, x: f64) {
        self.legend_item(x, OVERSPEED_GROUND, "over the limit");
        let middle = self.y - 4.0;
        self.canvas.push(&format!(
            "<path class='trace over' stroke='{OVERSPEED_COLOUR}' d='M{x} {middle}h12'/>"
        ));
    }

    fn legend_item(&mut self, x: f64, colour: &str, label: &str) {
        let bottom = self.y + 2.0;
        let square = format!("<path fill='{colour}' d='M{x} {bottom}h12v-12h-12z'/>");
        self.canvas.push(&square);
        self.canvas.text("", x + 18.0, self.y, label);
    }
}
