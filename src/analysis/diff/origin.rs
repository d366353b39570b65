//! Where each side's time starts.

use super::Side;
use crate::time::Time;
use crate::usb::Direction;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin {
    /// The first row, whether or not `--channel` and `--direction` select it. Clocks and delays
    /// count from here, so that a filter cannot hide a lag.
    pub first_row: Time,
    /// The first selected row. The tolerance and the shares of the JSON count from here.
    pub first_selected: Time,
}

impl Origin {
    pub(super) fn of_both(sides: &[Side; 2]) -> [Self; 2] {
        let first_selected = earliest_in_shared_direction(sides, Side::first_selected_row);
        let first_row = earliest_in_shared_direction(sides, Side::first_row);
        [0, 1].map(|side| match (first_row, first_selected) {
            (Some(first_row), Some(first_selected)) => Self {
                first_row: first_row[side].min(first_selected[side]),
                first_selected: first_selected[side],
            },
            _ => Self {
                first_row: Time::ZERO,
                first_selected: Time::ZERO,
            },
        })
    }

    /// How long after the first row the first selected row comes.
    pub(super) fn wait(self) -> Time {
        self.first_selected - self.first_row
    }

    /// How much longer B waits for its first selected row than A does.
    pub(super) fn hidden_lag([a, b]: [Self; 2]) -> Time {
        b.wait() - a.wait()
    }
}

/// An input on one side and an output on the other are not the same moment, so only a direction
/// that both sides have counts.
fn earliest_in_shared_direction(
    [a, b]: &[Side; 2],
    first: impl Fn(&Side, Direction) -> Option<Time>,
) -> Option<[Time; 2]> {
    let in_both = |direction| Some([first(a, direction)?, first(b, direction)?]);
    let shared = Direction::BOTH.into_iter().filter_map(in_both);
    shared.reduce(|one, other| [one[0].min(other[0]), one[1].min(other[1])])
}
