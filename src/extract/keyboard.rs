//! Recognises a keyboard's reports, because keystrokes are the worst thing that an extract could
//! leak.
//!
//! A keyboard sends its modifier bits, a reserved zero, and then one slot for each key that is down
//! (HID 1.11, appendix B). Some keyboards put a report id in front, and some misuse the reserved
//! byte. So a report can be read in two layouts. The *standard layout* has the reserved zero. In
//! the *loose layout*, the reserved byte may be missing or have any value.

use std::ops::RangeInclusive;

/// The usages of the HID keyboard page. Lower values mean an empty slot or an error.
const KEY_CODES: RangeInclusive<u8> = 0x04..=0xe7;
/// A joystick's centred axis. As a key it would be Volume Up, which keyboards report in another
/// way.
const CENTRED_AXIS: u8 = 0x80;
const SHORTEST_REPORT: usize = 6;
const STANDARD_REPORT: usize = 8;

/// What a report would say if it were a keyboard's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keys {
    /// No keyboard would send this report.
    Impossible,
    AllUp,
    SomeDown,
}

/// Whether a keyboard of either layout could have sent this report.
pub(super) fn is_possible(report: &[u8]) -> bool {
    in_standard_layout(report) != Keys::Impossible || in_loose_layout(report) != Keys::Impossible
}

/// Whether a report looks as nearly all typing does: the standard layout and length, with a key in
/// the first slot.
pub(super) fn is_typical_keystroke(report: &[u8]) -> bool {
    report.len() >= STANDARD_REPORT
        && standard_slots(report).is_some_and(|slots| KEY_CODES.contains(&slots[0]))
}

/// Reads a report whose reserved byte is zero. Its keys may be in any of the slots.
pub(super) fn in_standard_layout(report: &[u8]) -> Keys {
    standard_slots(report).map_or(Keys::Impossible, keys_in)
}

/// Reads a report whose reserved byte may be missing or in use. Many reports that are not a
/// keyboard's start in such a way, so here the keys must fill the first slots, and leave at least
/// two empty.
pub(super) fn in_loose_layout(report: &[u8]) -> Keys {
    if report.len() < SHORTEST_REPORT {
        return Keys::Impossible;
    }
    let slots = match report {
        [0..=8, _, 0, slots @ ..] | [0..=8, _, slots @ ..] | [_, 0, slots @ ..] => slots,
        _ => return Keys::Impossible,
    };
    let filled = slots.iter().take_while(|slot| *slot >= KEY_CODES.start());
    let (down, empty) = slots.split_at(filled.count());
    let is_packed = empty.len() >= 2 && empty.iter().all(|slot| *slot == 0);
    if is_packed && are_different_keys(down) {
        keys_in(down)
    } else {
        Keys::Impossible
    }
}

/// The key slots of a report in the standard layout, with or without a report id in front.
fn standard_slots(report: &[u8]) -> Option<&[u8]> {
    if report.len() < SHORTEST_REPORT {
        return None;
    }
    match report {
        [1..=8, _, 0, slots @ ..] | [_, 0, slots @ ..] => {
            are_different_keys(slots).then_some(slots)
        }
        _ => None,
    }
}

/// Whether each slot is empty, or holds a key that no earlier slot has.
fn are_different_keys(slots: &[u8]) -> bool {
    slots.iter().enumerate().all(|(index, code)| {
        let is_key = KEY_CODES.contains(code) && *code != CENTRED_AXIS;
        code < KEY_CODES.start() || (is_key && !slots[..index].contains(code))
    })
}

fn keys_in(slots: &[u8]) -> Keys {
    if slots.iter().any(|code| KEY_CODES.contains(code)) {
        Keys::SomeDown
    } else {
        Keys::AllUp
    }
}
