//! Where everything goes, for any size of window. Drawing and the mouse both use this layout.

use ratatui::layout::{Constraint, Layout, Position, Rect};

use crate::export::{Lane, lanes};
use crate::model::{ChannelSet, Model, Role};
use crate::usb::Direction;

pub(super) const MIN_WIDTH: u16 = 40;
pub(super) const MIN_HEIGHT: u16 = 10;
/// From this many columns on, the names, the cab and the detail pane get more room.
const WIDE: u16 = 110;
/// Buttons get lanes of their own only if the curves still have this many rows to grow into.
const ROWS_FOR_CURVES: usize = 6;

/// A lane on the screen.
#[derive(Clone, Copy, Debug)]
pub(super) struct Strip {
    pub lane: Lane,
    /// The lane's own channels, or all the buttons if they share this strip.
    pub channels: ChannelSet,
    /// Empty if it is scrolled out of view.
    pub area: Rect,
}

impl Strip {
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
    pub fn new(
        area: Rect,
        model: &Model,
        shown: ChannelSet,
        selected: usize,
        with_cab: bool,
    ) -> Self {
        let bottom_height = match area.height {
            0..18 => 0,
            18..30 => 6,
            30..38 => 8,
            38..50 => 10,
            _ => area.height / 4,
        };
        let (cab_width, gutter) = if area.width >= WIDE {
            (36, 29)
        } else {
            (26, 19)
        };
        let cab_width = if with_cab && area.width >= 72 {
            cab_width
        } else {
            0
        };
        let rows = [
            Constraint::Length(1),
            Constraint::Fill(1),
            Constraint::Length(bottom_height),
            Constraint::Length(1),
        ];
        let [header, middle, bottom, footer] = Layout::vertical(rows).areas(area);
        let [chart, cab] =
            Layout::horizontal([Constraint::Fill(1), Constraint::Length(cab_width)]).areas(middle);
        let [overview, axis, lanes] = Layout::vertical([
            Constraint::Length(1),
            Constraint::Length(1),
            Constraint::Fill(1),
        ])
        .areas(chart);
        let detail_width = Constraint::Length(if area.width >= WIDE {
            66
        } else {
            area.width.min(46)
        });
        let [events, detail] =
            Layout::horizontal([Constraint::Fill(1), detail_width]).areas(bottom);
        let (strips, divider) = stack(lanes, model, shown, selected);
        Self {
            header,
            overview,
            axis,
            lanes,
            gutter,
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

/// Places the strips from the top down, scrolled so that the selected one is in view. Also returns
/// the row that divides the inputs from the outputs.
fn stack(
    area: Rect,
    model: &Model,
    shown: ChannelSet,
    selected: usize,
) -> (Vec<Strip>, Option<Rect>) {
    let mut strips: Vec<Strip> = lanes(model, shown)
        .into_iter()
        .map(|lane| Strip {
            lane,
            channels: lane.channels(),
            area: Rect::ZERO,
        })
        .collect();
    let has_both = Direction::BOTH
        .iter()
        .all(|direction| !(model.channels_in(*direction) & shown).is_empty());
    let rows = usize::from(area.height).saturating_sub(has_both.into());
    let buttons = model.with_role(Role::Button) & shown;
    if strips.len() + ROWS_FOR_CURVES > rows && strips.len() > ROWS_FOR_CURVES {
        let first = strips
            .iter()
            .map(|strip| strip.lane.index)
            .find(|index| buttons.contains(*index));
        strips
            .retain(|strip| !buttons.contains(strip.lane.index) || Some(strip.lane.index) == first);
        if let Some(shared) = strips
            .iter_mut()
            .find(|strip| buttons.contains(strip.lane.index))
        {
            shared.channels = buttons;
        }
    }

    let heights = heights(&strips, rows);
    let place = strips
        .iter()
        .position(|strip| strip.channels.contains(selected))
        .unwrap_or(0);
    let first = (place + 1).saturating_sub(rows.max(1));
    let (mut y, mut divider, mut previous) = (area.y, None, None);
    for (strip, height) in strips.iter_mut().zip(heights).skip(first) {
        let direction = strip.lane.channel.direction();
        if previous
            .replace(direction)
            .is_some_and(|previous| previous != direction)
            && y < area.bottom()
        {
            divider = Some(Rect {
                y,
                height: 1,
                ..area
            });
            y += 1;
        }
        strip.area = Rect { y, height, ..area }.intersection(area);
        y = y.saturating_add(height);
    }
    (strips, divider)
}

/// Gives each strip one row. Each spare row then goes to the strip that is furthest below the
/// share for its kind of channel.
fn heights(strips: &[Strip], rows: usize) -> Vec<u16> {
    let share = |strip: &Strip| match strip.lane.channel.role() {
        Role::Speed | Role::SpeedLimit => 12_u32,
        Role::Position => 8,
        Role::Handle if strip.lane.channel.top() > 3 => 5,
        Role::Number => 3,
        Role::Handle | Role::Gauge => 2,
        _ => 1,
    };
    let most = |strip: &Strip| {
        if share(strip) > 2 {
            2 * share(strip)
        } else {
            share(strip)
        }
    };
    let mut heights = vec![1_u16; strips.len()];
    for _ in strips.len()..rows {
        let can_grow = |place: &usize| u32::from(heights[*place]) < most(&strips[*place]);
        let need = |place: &usize| u32::from(heights[*place]) * 1000 / share(&strips[*place]);
        let Some(neediest) = (0..strips.len()).filter(can_grow).min_by_key(need) else {
            break;
        };
        heights[neediest] += 1;
    }
    heights
}
