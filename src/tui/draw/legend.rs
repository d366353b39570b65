//! What each colour and mark on the screen means.

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::cab::{GAUGE_LED, MOTOR_ON, NOTCHES};
use super::theme::{self, FAINT, HELD, MARK, OFF, ON, PLAIN, PRESSED, STRONG, Symbol, TROUBLE};
use super::trace::{BRIEF_EMERGENCY, EIGHTHS, EMERGENCY, REST, TRANSITION, UNKNOWN};
use super::{axis, buttons, curve, fit, lanes, overview, switch};
use crate::analysis::Severity;
use crate::model::Model;
use crate::tui::app::Colours;
use crate::usb::Direction;

const INPUT: Style = theme::of_direction(Direction::Input);
const OUTPUT: Style = theme::of_direction(Direction::Output);
const BARS: [char; 3] = [EIGHTHS[1], EIGHTHS[3], EIGHTHS[5]];

/// Some glyphs in their style, and then their meaning.
type Entry = [Span<'static>; 2];

/// The marks of each part of the screen, in lines of at most `width` columns.
pub(super) fn legend(model: &Model, colours: Colours, width: u16) -> Vec<Line<'static>> {
    let mut in_lanes = of_lanes(colours);
    in_lanes.extend(of_button_letters(model));
    if !model.readouts().is_empty() {
        in_lanes.extend(of_speed(colours));
    }
    let lanes_heading = match colours {
        Colours::On => "In the lanes: inputs are cyan, outputs magenta",
        Colours::Off => "In the lanes",
    };
    let mut lines = Vec::new();
    for (heading, entries) in [
        ("Above the lanes", above_lanes()),
        (lanes_heading, in_lanes),
        ("In the cab", of_cab()),
    ] {
        lines.extend(fit::paragraph(heading, MARK, width));
        lines.extend(flowed(entries, width.into()));
    }
    lines
}

fn above_lanes() -> Vec<Entry> {
    let of_severity = |severity, meaning| of_symbol(theme::of_severity(severity), meaning);
    vec![
        entry(&BARS, MARK, "how much changes, in the whole file"),
        entry(&overview::IN_VIEW, STRONG, "the part in view"),
        of_symbol(axis::CURSOR, "cursor"),
        entry(&[axis::MARK.glyph, axis::IN_RANGE], MARK, "mark, range"),
        entry(&['Δ'], MARK, "its length"),
        of_symbol(axis::WHOLE_MATCH, "a match"),
        of_symbol(axis::PART_MATCH, "for part of the column"),
        of_severity(Severity::Error, "error"),
        of_severity(Severity::Warning, "warning"),
        of_severity(Severity::Note, "note"),
        [
            Span::styled("(3 more)", FAINT),
            Span::raw(" lanes left out"),
        ],
    ]
}

fn of_lanes(colours: Colours) -> Vec<Entry> {
    let edges = [switch::GOES_ON, switch::GOES_OFF];
    let [left, right] = switch::BRIEFLY_ON_ACROSS;
    let between_notches = match colours {
        Colours::On => entry(
            &[TRANSITION, EIGHTHS[4]],
            theme::TRANSITION,
            "yellow: between notches",
        ),
        Colours::Off => entry(&[TRANSITION], theme::TRANSITION, "between notches"),
    };
    vec![
        entry(&[REST], FAINT, "off, or lowest"),
        entry(&[switch::ON], OUTPUT, "on"),
        entry(&edges, OUTPUT, "goes on, off"),
        entry(&[switch::BRIEFLY_ON, left, right], OUTPUT, "briefly on"),
        entry(&[switch::BRIEFLY_OFF], OUTPUT, "briefly off"),
        entry(&[switch::ON_AND_OFF], OUTPUT, "on and off repeatedly"),
        entry(&BARS, INPUT, "level"),
        entry(&BARS[2..], INPUT.patch(FAINT), "faint: only briefly"),
        between_notches,
        entry(&[EMERGENCY], TROUBLE.patch(HELD), "emergency"),
        entry(&[BRIEF_EMERGENCY], TROUBLE, "only briefly"),
        entry(&[UNKNOWN], TROUBLE, "unknown value"),
        of_symbol(lanes::CURSOR_LINE, "cursor"),
        of_symbol(lanes::MARK_LINE, "mark"),
        entry(&theme::ARROWS[1..4], INPUT.patch(HELD), "D-pad held"),
        entry(&theme::ARROWS[1..4], INPUT.patch(PRESSED), "only briefly"),
    ]
}

fn of_button_letters(model: &Model) -> Vec<Entry> {
    let letters = buttons::letters(model);
    let Some(&example) = letters.values().min() else {
        return Vec::new();
    };
    let mut entries = vec![
        entry(&[example], INPUT.patch(HELD), "button held"),
        entry(&[example], INPUT.patch(PRESSED), "only briefly"),
    ];
    for (index, letter) in letters {
        let name = model.channels()[index].short_name();
        let explains_itself = name.eq_ignore_ascii_case(&letter.to_string());
        if !explains_itself {
            entries.push(entry(&[letter], INPUT, name));
        }
    }
    entries.push(entry(&[buttons::SEVERAL], INPUT, "several buttons"));
    entries
}

fn of_speed(colours: Colours) -> Vec<Entry> {
    let [high, middle, _, low] = curve::DASHES;
    let dashes = [low, middle, high, curve::STEP];
    vec![
        entry(&['⡠', '⠊'], theme::SPEED, "speed"),
        entry(&dashes, theme::SPEED_LIMIT, "ATC limit"),
        entry(&['⣿', '⣦'], theme::overspeed(colours), "over the limit"),
    ]
}

fn of_cab() -> Vec<Entry> {
    vec![
        entry(&[ON, OFF], PLAIN, "on, off"),
        entry(&[MOTOR_ON], OUTPUT, "motor runs"),
        entry(&[ON, GAUGE_LED, '·'], PLAIN, "a gauge's LEDs, lit and dark"),
        entry(&NOTCHES, INPUT, "notches: passed, the handle's, ahead"),
    ]
}

fn of_symbol(symbol: Symbol, meaning: &str) -> Entry {
    entry(&[symbol.glyph], symbol.style, meaning)
}

fn entry(glyphs: &[char], style: Style, meaning: &str) -> Entry {
    [
        Span::styled(String::from_iter(glyphs), style),
        Span::raw(format!(" {meaning}")),
    ]
}

/// Lays the entries out in indented lines, with a gap between any two.
fn flowed(entries: Vec<Entry>, width: usize) -> Vec<Line<'static>> {
    const GAP: &str = "  ";
    let mut lines = Vec::<Line<'_>>::new();
    for entry in entries {
        let entry_width: usize = entry.iter().map(Span::width).sum();
        match lines.last_mut() {
            Some(line) if line.width() + GAP.len() + entry_width <= width => {
                line.push_span(GAP);
                line.extend(entry);
            }
            _ => {
                let mut line = Line::raw(" ");
                line.extend(entry);
                lines.push(line);
            }
        }
    }
    lines
}
