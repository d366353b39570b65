//! The SVG that a chart is drawn on, with the measures and colours that its parts share.

use crate::time::Time;
use crate::usb::Direction;

pub(super) const WIDTH: f64 = 1280.0;
pub(super) const NAME_LEFT: f64 = 24.0;
pub(super) const PLOT_LEFT: f64 = 230.0;
pub(super) const PLOT_WIDTH: f64 = WIDTH - PLOT_LEFT - 30.0;

const INPUT_COLOUR: &str = "#0369a1";
const OUTPUT_COLOUR: &str = "#047857";
pub(super) const LIMIT_COLOUR: &str = "#c2410c";
pub(super) const TRANSITION_COLOUR: &str = "#fbbf24";
pub(super) const UNKNOWN_COLOUR: &str = "#dc2626";
pub(super) const EMERGENCY_COLOUR: &str = "#fca5a5";
/// The curve where the speed is over its limit, and the ground behind it.
pub(super) const OVERSPEED_COLOUR: &str = "#be185d";
pub(super) const OVERSPEED_GROUND: &str = "#fbcfe8";

pub(super) struct Canvas {
    /// The time at the plot's left edge.
    pub start: Time,
    /// The time at the plot's right edge.
    pub end: Time,
    /// The elements so far. Later ones are drawn over earlier ones.
    pub elements: String,
}

impl Canvas {
    /// Where a time is across the page. One that is outside the plot is put at its edge.
    pub fn x(&self, time: Time) -> f64 {
        let share = (time - self.start).as_secs_f64() / (self.end - self.start).as_secs_f64();
        PLOT_LEFT + PLOT_WIDTH * share.clamp(0.0, 1.0)
    }

    pub fn push(&mut self, element: &str) {
        self.elements += element;
    }

    pub fn text(&mut self, class: &str, x: f64, y: f64, text: &str) {
        let text = escaped(text);
        self.push(&format!(
            "<text class='{class}' x='{x:.1}' y='{y:.1}'>{text}</text>\n"
        ));
    }

    pub fn coloured_text(&mut self, class: &str, x: f64, y: f64, colour: &str, text: &str) {
        let text = escaped(text);
        self.push(&format!(
            "<text class='{class}' x='{x:.1}' y='{y:.1}' style='fill:{colour}'>{text}</text>\n"
        ));
    }
}

pub(super) fn colour_of(direction: Direction) -> &'static str {
    match direction {
        Direction::Input => INPUT_COLOUR,
        Direction::Output => OUTPUT_COLOUR,
    }
}

pub(super) fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}
