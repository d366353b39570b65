//! Finds outputs that each set one switch: a byte says which, and the other says on or off.

use super::history::StreamHistory;
use super::{Field, FieldKind};
use crate::model::{Carrier, Place};
use crate::usb::Direction;

const MAX_FUNCTION: u16 = 16;

#[derive(Clone, Debug)]
pub(crate) struct Switches {
    /// The byte that says which switch is meant.
    pub place: Place,
    /// The values of that byte, one for each switch.
    pub functions: Vec<u16>,
}

impl Switches {
    pub(super) fn function_field(&self) -> Field {
        Field::new(self.place, FieldKind::Other(self.functions.clone()))
    }
}

/// Each of several functions has to be switched both on and off, and nothing else may change.
pub(super) fn find(history: &StreamHistory) -> Option<Switches> {
    let is_pair = matches!(history.carrier, Carrier::Request(setup) if setup.direction() == Direction::Output)
        && (history.shortest, history.longest) == (2, 2)
        && [Place::VALUE, Place::INDEX]
            .iter()
            .all(|place| history.series(*place).varying() == 0);
    let orders = [(1, Place::little_endian(0)), (0, Place::big_endian(0))];
    orders
        .into_iter()
        .filter(|_| is_pair)
        .find_map(|(offset, pair)| {
            let (place, pairs) = (Place::byte(offset), history.series(pair));
            let functions = history.series(place).values;
            let both_ways = functions
                .iter()
                .flat_map(|function| [function << 8, function << 8 | 1]);
            let is_numbered = functions.len() > 1
                && functions
                    .iter()
                    .all(|function| (1..=MAX_FUNCTION).contains(function));
            // If the other byte were a quantity and not a function, it would keep changing while the switch does not.
            let switches_often = pairs.share_of_steps(|from, to| (from ^ to) & 1 == 1) >= 0.5;
            (is_numbered && switches_often && both_ways.eq(pairs.values))
                .then_some(Switches { place, functions })
        })
}
