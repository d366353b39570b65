//! Draws lanes as SVG.

use super::buckets::{Buckets, Stretch};
use crate::export::{Lane, lanes, speed_scale, tick_step};
use crate::identify::Controller;
use crate::model::{Channel, ChannelSet, Level, Role};
use crate::text::{screen_width, shortened};
use crate::time::Time;
use crate::usb::Direction;

const WIDTH: f64 = 1280.0;
const NAME_LEFT: f64 = 24.0;
/// A lane's name has room for this many narrow characters, or half as many Japanese ones.
const NAME_COLUMNS: usize = 32;
const PLOT_LEFT: f64 = 230.0;
const PLOT_WIDTH: f64 = WIDTH - PLOT_LEFT - 30.0;
const PLOT_TOP: f64 = 64.0;
const LANE_GAP: f64 = 8.0;
const TICKS: f64 = 12.0;

const STYLE: &str = "\
text{font:12px sans-serif;fill:#1f2937}.title{font-size:17px;font-weight:bold}.device{font-size:14px;font-weight:bold}\
.group{font-size:11px;font-weight:bold}.scale{font-size:10px;fill:#6b7280;text-anchor:end}\
.tick{font-size:11px;fill:#6b7280;text-anchor:middle}.value{font-size:10px;fill:#374151}\
.lane{fill:#64748b;fill-opacity:.07}.grid{stroke:#e2e8f0}\
.trace{fill:none;stroke-width:1.5;stroke-linejoin:round}.limit{stroke-dasharray:5 3}";

const INPUT_COLOUR: &str = "#0369a1";
const OUTPUT_COLOUR: &str = "#047857";
const LIMIT_COLOUR: &str = "#c2410c";
const TRANSITION_COLOUR: &str = "#fbbf24";
const UNKNOWN_COLOUR: &str = "#dc2626";

pub(super) struct Chart {
    title: String,
    start: Time,
    end: Time,
    /// The y at which the next thing is drawn.
    y: f64,
    body: String,
}

/// A lane's place on the page, and the range of levels that it shows.
#[derive(Clone, Copy)]
struct Band {
    top: f64,
    height: f64,
    /// The levels at its lower and upper edge.
    floor: u16,
    scale: u16,
}

impl Band {
    fn y(self, level: u16) -> f64 {
        self.top + self.height
            - 2.0
            - (self.height - 4.0) * f64::from(level.saturating_sub(self.floor))
                / f64::from(self.scale - self.floor)
    }
}

impl Chart {
    pub fn new(title: &str, start: Time, end: Time) -> Self {
        let end = end.max(start + Time::from_millis(1));
        Self {
            title: escaped(title),
            start,
            end,
            y: PLOT_TOP,
            body: String::new(),
        }
    }

    pub fn controller(
        &mut self,
        controller: Controller,
        wanted: ChannelSet,
        buckets: &Buckets,
        until: Time,
    ) {
        self.y += 18.0;
        self.text(
            "device",
            NAME_LEFT,
            self.y,
            &format!("{} at {}", controller.model.title, controller.address),
        );
        let mut group = None;
        for lane in lanes(controller.model, wanted) {
            let direction = lane.channel.direction();
            if group.replace(direction) != Some(direction) {
                self.y += 20.0;
                let heading = if direction == Direction::Input {
                    "INPUTS"
                } else {
                    "OUTPUTS"
                };
                self.coloured_text("group", NAME_LEFT, self.y, colour(direction), heading);
                self.y += 6.0;
            }
            let overlay = lane.overlay.map(|index| {
                (
                    &controller.model.channels()[index],
                    buckets.stretches(index, until),
                )
            });
            self.lane(lane, &buckets.stretches(lane.index, until), overlay);
        }
    }

    pub fn note(&mut self, note: &str) {
        self.y += 18.0;
        self.text("", NAME_LEFT, self.y, note);
    }

    pub fn finish(mut self) -> String {
        let lanes = std::mem::take(&mut self.body);
        self.axis();
        self.body += &lanes;
        self.y += 44.0;
        for (x, colour, label) in [
            (0.0, TRANSITION_COLOUR, "transition"),
            (110.0, UNKNOWN_COLOUR, "unknown value"),
        ] {
            self.body += &format!(
                "<path fill='{colour}' d='M{} {}h12v-12h-12z'/>",
                PLOT_LEFT + x,
                self.y + 2.0
            );
            self.text("", PLOT_LEFT + x + 18.0, self.y, label);
        }
        let Self { title, body, .. } = &self;
        let height = self.y + 18.0;
        format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='{WIDTH}' height='{height}' viewBox='0 0 {WIDTH} {height}'>\n\
             <title>{title}</title>\n<style>{STYLE}</style>\n<rect width='100%' height='100%' fill='#fff'/>\n\
             <text class='title' x='{NAME_LEFT}' y='32'>{title}</text>\n{body}</svg>\n"
        )
    }

    fn axis(&mut self) {
        let step = tick_step((self.end - self.start).scaled(1.0 / TICKS)).as_micros();
        let first = (self.start.as_micros() + step - 1).div_euclid(step);
        for time in (first..=self.end.as_micros().div_euclid(step))
            .map(|tick| Time::from_micros(tick * step))
        {
            let x = self.x(time);
            self.body += &format!("<path class='grid' d='M{x:.1} {PLOT_TOP}V{}'/>", self.y);
            self.text("tick", x, PLOT_TOP - 6.0, &time.brief());
            self.text("tick", x, self.y + 14.0, &time.brief());
        }
    }

    fn lane(
        &mut self,
        lane: Lane,
        stretches: &[Stretch],
        overlay: Option<(&Channel, Vec<Stretch>)>,
    ) {
        let channel = lane.channel;
        let all_stretches = stretches
            .iter()
            .chain(overlay.iter().flat_map(|(_, stretches)| stretches));
        let zero = channel.zero_height();
        let ranges = all_stretches.filter_map(|stretch| stretch.span.range);
        let reach = ranges
            .map(|(low, high)| low.abs_diff(zero).max(high.abs_diff(zero)))
            .max()
            .unwrap_or_default();
        let (height, levels) = match channel.role() {
            _ if channel.is_switch() => (12.0, 0..=1),
            Role::Speed | Role::SpeedLimit => (150.0, 0..=speed_scale(reach)),
            Role::Handle | Role::Position => (72.0, 0..=channel.top()),
            Role::Number => (36.0, channel.chart_heights(reach)),
            _ => (36.0, 0..=channel.top()),
        };
        let band = Band {
            top: self.y,
            height,
            floor: *levels.start(),
            scale: *levels.end(),
        };
        let middle = band.top + height / 2.0 + 4.0;
        self.body += &format!(
            "<rect class='lane' x='{PLOT_LEFT}' y='{}' width='{PLOT_WIDTH}' height='{height}'/>",
            band.top
        );
        self.text(
            "",
            NAME_LEFT,
            middle,
            &shortened(channel.name(), NAME_COLUMNS),
        );
        self.shade(band, stretches, TRANSITION_COLOUR, |stretch| {
            stretch.span.has_transition
        });
        if channel.is_switch() {
            self.shade(band, stretches, colour(channel.direction()), |stretch| {
                stretch.span.range.is_some_and(|(_, high)| high > 0)
            });
        } else {
            if channel.role() != Role::Dpad {
                self.scale(channel, band);
            }
            self.trace(band, stretches, "trace", colour(channel.direction()));
        }
        if !channel.is_switch() && !channel.is_numeric() {
            self.name_values(channel, band, stretches);
        }
        if let Some((limit, stretches)) = &overlay {
            self.coloured_text(
                "",
                NAME_LEFT,
                middle + 16.0,
                LIMIT_COLOUR,
                &shortened(limit.name(), NAME_COLUMNS),
            );
            self.trace(band, stretches, "trace limit", LIMIT_COLOUR);
            self.label_limits(band, stretches);
            self.shade(band, stretches, UNKNOWN_COLOUR, |stretch| {
                stretch.span.has_unknown
            });
        } else if channel.role() == Role::SpeedLimit {
            self.label_limits(band, stretches);
        }
        self.shade(band, stretches, UNKNOWN_COLOUR, |stretch| {
            stretch.span.has_unknown
        });
        self.y += height + LANE_GAP;
    }

    fn scale(&mut self, channel: &Channel, band: Band) {
        let label = |level: u16| {
            if channel.is_readout() {
                format!("{level} km/h")
            } else {
                channel.value_at(Level::At(level)).to_string()
            }
        };
        self.text("scale", PLOT_LEFT - 6.0, band.top + 9.0, &label(band.scale));
        self.text(
            "scale",
            PLOT_LEFT - 6.0,
            band.top + band.height - 1.0,
            &label(band.floor),
        );
        if channel.is_readout() {
            self.body += &format!(
                "<path class='grid' d='M{PLOT_LEFT} {}h{PLOT_WIDTH}'/>",
                band.y(band.scale / 2)
            );
            self.text(
                "scale",
                PLOT_LEFT - 6.0,
                band.y(band.scale / 2) + 3.0,
                &label(band.scale / 2),
            );
        }
    }

    /// A stepped line, which breaks where there is no value but carries on through a transition.
    fn trace(&mut self, band: Band, stretches: &[Stretch], class: &str, colour: &str) {
        let mut path = String::new();
        let mut is_drawing = false;
        for stretch in stretches {
            let Some((low, high)) = stretch.span.range else {
                is_drawing &= stretch.span.has_transition;
                if is_drawing {
                    path += &format!("H{:.1}", self.x(stretch.end));
                }
                continue;
            };
            let last = stretch.span.last.and_then(Level::height).unwrap_or(high);
            if !std::mem::replace(&mut is_drawing, true) {
                path += &format!("M{:.1} {:.1}", self.x(stretch.start), band.y(last));
            }
            for level in [low, high]
                .into_iter()
                .filter(|level| *level != last)
                .chain([last])
            {
                path += &format!("V{:.1}", band.y(level));
            }
            path += &format!("H{:.1}", self.x(stretch.end));
        }
        if !path.is_empty() {
            self.body += &format!("<path class='{class}' stroke='{colour}' d='{path}'/>\n");
        }
    }

    /// Fills the lane's height wherever a stretch passes the test, at least a pixel wide.
    fn shade(
        &mut self,
        band: Band,
        stretches: &[Stretch],
        colour: &str,
        test: impl Fn(&Stretch) -> bool,
    ) {
        let mut path = String::new();
        for group in stretches
            .chunk_by(|a, b| test(a) == test(b))
            .filter(|group| test(&group[0]))
        {
            let left = self.x(group[0].start);
            let width = (self.x(group[group.len() - 1].end) - left).max(1.0);
            path += &format!(
                "M{left:.1} {}h{width:.1}v{}h-{width:.1}z",
                band.top, band.height
            );
        }
        if !path.is_empty() {
            self.body += &format!("<path fill='{colour}' d='{path}'/>\n");
        }
    }

    /// Labels each value that is held for long enough that its name fits.
    fn name_values(&mut self, channel: &Channel, band: Band, stretches: &[Stretch]) {
        for stretch in stretches {
            let Some(level) = stretch.span.last.and_then(Level::height) else {
                continue;
            };
            let name = channel.value_at(Level::At(level)).to_string();
            if self.x(stretch.end) - self.x(stretch.start) >= 6.5 * screen_width(&name) as f64 + 6.0
            {
                let offset = if level * 2 > band.scale { 12.0 } else { -4.0 };
                self.text(
                    "value",
                    self.x(stretch.start) + 3.0,
                    band.y(level) + offset,
                    &name,
                );
            }
        }
    }

    /// Writes each speed limit at the start of its step, unless the label before it is in the way.
    fn label_limits(&mut self, band: Band, stretches: &[Stretch]) {
        let (mut previous, mut last_label) = (None, None::<(f64, f64)>);
        for stretch in stretches {
            let level = stretch.span.last.and_then(Level::height);
            let is_new = std::mem::replace(&mut previous, level) != level;
            let Some(limit) = level.filter(|_| is_new) else {
                continue;
            };
            let x = (self.x(stretch.start) + 3.0).min(PLOT_LEFT + PLOT_WIDTH);
            let y = band.y(limit)
                + if band.y(limit) - band.top < 14.0 {
                    12.0
                } else {
                    -4.0
                };
            if last_label
                .is_none_or(|(last_x, last_y)| x - last_x > 22.0 || (y - last_y).abs() > 10.0)
            {
                self.coloured_text("value", x, y, LIMIT_COLOUR, &limit.to_string());
                last_label = Some((x, y));
            }
        }
    }

    fn x(&self, time: Time) -> f64 {
        PLOT_LEFT
            + PLOT_WIDTH
                * ((time - self.start).as_secs_f64() / (self.end - self.start).as_secs_f64())
                    .clamp(0.0, 1.0)
    }

    fn text(&mut self, class: &str, x: f64, y: f64, text: &str) {
        self.body += &format!(
            "<text class='{class}' x='{x:.1}' y='{y:.1}'>{}</text>\n",
            escaped(text)
        );
    }

    fn coloured_text(&mut self, class: &str, x: f64, y: f64, colour: &str, text: &str) {
        self.body += &format!(
            "<text class='{class}' x='{x:.1}' y='{y:.1}' style='fill:{colour}'>{}</text>\n",
            escaped(text)
        );
    }
}

fn colour(direction: Direction) -> &'static str {
    if direction == Direction::Input {
        INPUT_COLOUR
    } else {
        OUTPUT_COLOUR
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}
