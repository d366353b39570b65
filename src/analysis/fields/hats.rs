//! Tests for a hat that no descriptor declares.

use super::series::Series;
use super::{FieldKind, notches};
use crate::model::HatCoding;

/// A way to encode a hat, and how many directions must be seen to accept the encoding.
struct HatPattern {
    center: u16,
    up: u16,
    min_directions: usize,
    /// How many directions must lead from or to the centre.
    min_exits: usize,
}

/// A hat whose centre is 0 looks much like buttons, so more of its directions have to be seen.
const HAT_PATTERNS: [HatPattern; 4] = [
    HatPattern {
        center: 8,
        up: 0,
        min_directions: 2,
        min_exits: 2,
    },
    HatPattern {
        center: 0xf,
        up: 0,
        min_directions: 2,
        min_exits: 2,
    },
    HatPattern {
        center: 0xff,
        up: 0,
        min_directions: 4,
        min_exits: 2,
    },
    HatPattern {
        center: 0,
        up: 1,
        min_directions: 8,
        min_exits: 4,
    },
];

pub(super) fn hat(series: &Series) -> Option<FieldKind> {
    let pattern = HAT_PATTERNS.iter().find(|pattern| pattern.fits(series))?;
    Some(FieldKind::Hat {
        center: pattern.center_in(series),
        coding: HatCoding {
            up: pattern.up,
            directions: 8,
        },
    })
}

impl HatPattern {
    /// The centre as one of the series' values, which are not shifted.
    fn center_in(&self, series: &Series) -> u16 {
        self.center << series.mask.trailing_zeros()
    }

    fn has(&self, number: u16) -> bool {
        number == self.center || (self.up..self.up + 8).contains(&number)
    }

    fn fits(&self, series: &Series) -> bool {
        let numbers = || series.values.iter().map(|value| series.shifted(*value));
        let has_enough_bits = series.shifted(series.mask) >= self.center.max(0xf);
        if !has_enough_bits || !numbers().all(|number| self.has(number)) {
            return false;
        }
        let center = self.center_in(series);
        let directions = numbers().filter(|number| *number != self.center).count();
        let exits = series.neighbours(center);
        if directions < self.min_directions || exits.len() < self.min_exits {
            return false;
        }
        // A handle would leave its end only for nearby notches, and would have odd codes as well as
        // even ones.
        let is_far = |exit: &u16| series.shifted(*exit).abs_diff(self.center) > 4;
        let are_all_even = numbers().all(|number| number.is_multiple_of(2));
        if !exits.iter().any(is_far) && !are_all_even {
            return false;
        }
        if series.rest() == center {
            return true;
        }
        // A hat that does not rest at its centre must wander widely, in no order that a handle has.
        let wanders = self.center != 0 && directions >= 5 && exits.len() >= 3;
        wanders && notches::without_transition(series).is_none()
    }
}
