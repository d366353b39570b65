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
    if history.report_id.is_some() || !is_two_byte_output_request(history) {
        return None;
    }
    find_at(history, Place::byte(1), Place::little_endian(0))
        .or_else(|| find_at(history, Place::byte(0), Place::big_endian(0)))
}

/// Whether the stream is one unchanging request with two bytes of data.
fn is_two_byte_output_request(history: &StreamHistory) -> bool {
    let Carrier::Request(setup) = history.carrier else {
        return false;
    };
    let is_constant = |place| history.series(place).varying() == 0;
    setup.direction() == Direction::Output
        && history.shortest == 2
        && history.longest == 2
        && is_constant(Place::VALUE)
        && is_constant(Place::INDEX)
}

/// Tries `place` as the function byte. `pair` reads both bytes, with the function byte as the high
/// byte.
fn find_at(history: &StreamHistory, place: Place, pair: Place) -> Option<Switches> {
    let functions = history.series(place).values;
    let is_small_number = |function| (1..=MAX_FUNCTION).contains(function);
    if functions.len() < 2 || !functions.iter().all(is_small_number) {
        return None;
    }
    let pairs = history.series(pair);
    // If the byte were a quantity and not a function, it would keep changing while the switch does
    // not.
    let switches_often = pairs.share_of_steps_in(1) >= 0.5;
    let each_off_and_on = functions
        .iter()
        .flat_map(|function| [function << 8, (function << 8) | 1]);
    let has_only_those = each_off_and_on.eq(pairs.values);
    (switches_often && has_only_those).then_some(Switches { place, functions })
}
