//! Where everything goes, for any size of window. Drawing and the mouse both use this layout.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Position, Rect};

use crate::export::{Lane, lanes};
use crate::model::{ChannelSet, Model, Role};
use crate::usb::Direction;

pub(super) const MIN_WIDTH: u16 = 40;
pub(super) const MIN_HEIGHT: u16 = 10;
/// From this many columns on, the names, the cab and the detail pane get more room.
const WIDE: u16 = 110;
/// A window that is narrower than this has no room for the cab.
const MIN_WIDTH_FOR_CAB: u16 = 72;
/// Buttons get lanes of their own only if the curves still have this many rows to grow into.
const ROWS_FOR_CURVES: usize = 6;
/// A speed's lane that is lower than this takes the rows of the spare channels.
const ROOMY_SPEED_HEIGHT: u16 = 12;

/// What is to be laid out.
pub(super) struct Contents {
    pub model: &'static Model,
    pub shown: ChannelSet,
    /// The channels that need no lane if the speed is short of rows.
    pub spare: ChannelSet,
    /// The index of a channel in the selected lane.
    pub selected: usize,
    pub with_cab: bool,
}

/// A lane on the screen.
#[derive(Clone, Copy, Debug)]
pub(super) struct Strip {
    pub lane: Lane,
    /// The lane's own channels, or all the buttons if they share this strip.
    pub channels: ChannelSet,
    /// The area is empty if the strip is scrolled out of view.
    pub area: Rect,
}

impl Strip {
    pub fn is_visible(&self) -> bool {
        !self.area.is_empty()
    }

    /// Whether all the buttons share this strip.
    pub fn is_shared(&self) -> bool {
        self.channels != self.lane.channels()
    }
}

#[derive(Clone, Debug)]
pub(super) struct Screen {
    pub header: Rect,
    pub overview: Rect,
    pub axis: Rect,
    /// The whole of the lanes, names included.
    pub lanes: Rect,
    /// The width of the names at the left of the overview, the axis and each strip.
    pub gutter: u16,
    pub strips: Vec<Strip>,
    /// The row between the inputs and the outputs.
    pub divider: Option<Rect>,
    pub cab: Rect,
    pub events: Rect,
    pub detail: Rect,
    pub footer: Rect,
}

impl Screen {
    pub fn new(area: Rect, contents: &Contents) -> Self {
        let widths = Widths::in_window(area.width);
        let has_cab = contents.with_cab && area.width >= MIN_WIDTH_FOR_CAB;
        let cab_width = if has_cab { widths.cab } else { 0 };
        let bottom_height = bottom_height(area.height);

        let [header, middle, bottom, footer] =
            Layout::vertical([Length(1), Fill(1), Length(bottom_height), Length(1)]).areas(area);
        let [chart, cab] = Layout::horizontal([Fill(1), Length(cab_width)]).areas(middle);
        let [overview, axis, lanes] =
            Layout::vertical([Length(1), Length(1), Fill(1)]).areas(chart);
        let [events, detail] = Layout::horizontal([Fill(1), Length(widths.detail)]).areas(bottom);

        let rows = rows_for_strips(lanes, contents.model, contents.shown);
        let mut strips = strips(contents.model, contents.shown, rows);
        let heights = share_out(&mut strips, contents.spare, rows);
        let divider = place_strips(&mut strips, heights, lanes, rows, contents.selected);
        Self {
            header,
            overview,
            axis,
            lanes,
            gutter: widths.gutter,
            strips,
            divider,
            cab,
            events,
            detail,
            footer,
        }
    }

    /// The part of a row that is on the time axis.
    pub fn plot(&self, row: Rect) -> Rect {
        let gutter = self.gutter.min(row.width);
        Rect {
            x: row.x + gutter,
            width: row.width - gutter,
            ..row
        }
    }

    pub fn columns(&self) -> usize {
        self.plot(self.lanes).width.into()
    }

    pub fn visible_strips(&self) -> impl Iterator<Item = &Strip> {
        self.strips.iter().filter(|strip| strip.is_visible())
    }

    pub fn strip_at(&self, position: Position) -> Option<&Strip> {
        self.strips
            .iter()
            .find(|strip| strip.area.contains(position))
    }

    /// The index of the strip that shows a channel.
    pub fn place_of(&self, channel: usize) -> Option<usize> {
        self.strips
            .iter()
            .position(|strip| strip.channels.contains(channel))
    }
}

/// The widths of the parts that get more room in a wide window.
struct Widths {
    gutter: u16,
    cab: u16,
    detail: u16,
}

impl Widths {
    fn in_window(width: u16) -> Self {
        if width >= WIDE {
            Self {
                gutter: 29,
                cab: 36,
                detail: 66,
            }
        } else {
            Self {
                gutter: 19,
                cab: 26,
                detail: width.min(46),
            }
        }
    }
}

/// The height of the events and detail panes in a window of this height.
fn bottom_height(height: u16) -> u16 {
    match height {
        0..18 => 0,
        18..30 => 6,
        30..38 => 8,
        38..50 => 10,
        _ => height / 4,
    }
}

/// The rows of an area that are left once the divider has its own.
fn rows_for_strips(area: Rect, model: &Model, shown: ChannelSet) -> usize {
    let is_shown = |direction| !(model.channels_in(direction) & shown).is_empty();
    let has_divider = is_shown(Direction::Input) && is_shown(Direction::Output);
    usize::from(area.height).saturating_sub(has_divider.into())
}

/// A strip for each lane, without an area yet. If rows are short, the buttons share one.
fn strips(model: &Model, shown: ChannelSet, rows: usize) -> Vec<Strip> {
    let lanes = lanes(model, shown);
    let is_crowded = lanes.len() + ROWS_FOR_CURVES > rows && lanes.len() > ROWS_FOR_CURVES;
    let buttons = model.with_role(Role::Button) & shown;

    let mut strips = Vec::new();
    let mut has_shared_strip = false;
    for lane in lanes {
        let mut channels = lane.channels();
        if is_crowded && buttons.contains(lane.index) {
            if has_shared_strip {
                continue;
            }
            has_shared_strip = true;
            channels = buttons;
        }
        strips.push(Strip {
            lane,
            channels,
            area: Rect::ZERO,
        });
    }
    strips
}

/// Places the strips from the top down, scrolled so that the selected one is in view. Returns the
/// row that divides the inputs from the outputs.
fn place_strips(
    strips: &mut [Strip],
    heights: Vec<u16>,
    area: Rect,
    rows: usize,
    selected: usize,
) -> Option<Rect> {
    let selected_place = strips
        .iter()
        .position(|strip| strip.channels.contains(selected))
        .unwrap_or(0);
    let scrolled_out = (selected_place + 1).saturating_sub(rows.max(1));

    let mut y = area.y;
    let mut divider = None;
    let mut direction_above = None;
    for (strip, height) in strips.iter_mut().zip(heights).skip(scrolled_out) {
        let direction = strip.lane.channel.direction();
        let changes_direction = direction_above.is_some_and(|above| above != direction);
        if changes_direction && y < area.bottom() {
            divider = Some(Rect {
                y,
                height: 1,
                ..area
            });
            y += 1;
        }
        strip.area = Rect { y, height, ..area }.intersection(area);
        y = y.saturating_add(height);
        direction_above = Some(direction);
    }
    divider
}

/// Returns each strip's height. If that leaves the speed low, the strips of spare channels are
/// taken out, and it gets their rows.
fn share_out(strips: &mut Vec<Strip>, spare: ChannelSet, rows: usize) -> Vec<u16> {
    let is_speed = |strip: &Strip| strip.lane.channel.is_readout();
    let with_all = heights(strips, rows);
    let speed_place = strips.iter().position(is_speed);
    if speed_place.is_none_or(|place| with_all[place] >= ROOMY_SPEED_HEIGHT) {
        return with_all;
    }
    let count_before = strips.len();
    strips.retain(|strip| !(strip.channels & !spare).is_empty());
    // A strip that was scrolled out of view had no row to give.
    let freed_rows = count_before.min(rows).saturating_sub(strips.len());
    let mut heights = heights(strips, rows - freed_rows);
    if let Some(place) = strips.iter().position(is_speed) {
        heights[place] += freed_rows as u16;
    }
    heights
}

/// Gives each strip one row. Each spare row then goes to the strip that is furthest below the
/// share for its kind of channel.
fn heights(strips: &[Strip], rows: usize) -> Vec<u16> {
    let mut heights = vec![1_u16; strips.len()];
    for _ in strips.len()..rows {
        let height = |place: usize| u32::from(heights[place]);
        let neediest = (0..strips.len())
            .filter(|&place| height(place) < max_height(&strips[place]))
            .min_by_key(|&place| height(place) * 1000 / share(&strips[place]));
        let Some(neediest) = neediest else {
            break;
        };
        heights[neediest] += 1;
    }
    heights
}

/// How many rows a strip deserves, compared with the others.
fn share(strip: &Strip) -> u32 {
    match strip.lane.channel.role() {
        Role::Speed | Role::SpeedLimit => 12,
        Role::Position => 8,
        Role::Handle if strip.lane.channel.top() > 3 => 5,
        Role::Number => 3,
        Role::Handle | Role::Gauge => 2,
        _ => 1,
    }
}

/// A tall strip may grow to twice its share. A low one gains nothing from more rows.
fn max_height(strip: &Strip) -> u32 {
    let share = share(strip);
    if share > 2 { 2 * share } else { share }
}
