//! Whether a transfer at a controller's address is plausibly the controller's.
//!
//! An address passes to another device without a trace when a capture lacks descriptors or is
//! joined from several. That device may be a keyboard. A faulty adapter's reports must stay all the
//! same, so the question is not whether a payload is right, but whether it is more like the
//! controller's than like something else.

use crate::identify::Event;
use crate::model::{Meaning, Model, Stream};
use crate::usb::{Flow, Setup};

/// The highest usage of the HID keyboard page.
const LAST_KEY: u8 = 0xe7;
/// A joystick's centred axis. As a key it would be Volume Up, which keyboards report in another way.
const AXIS_AT_REST: u8 = 0x80;
/// Usages below this are error codes.
const FIRST_KEY: u8 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Attribution {
    Controller,
    Other,
    /// It could be anybody's, and so is taken for the same device's as the last that was clear.
    Unclear,
    /// Like [`Self::Unclear`], but it is also the other device's if one shows itself right after it.
    Suspect,
    /// It holds nothing private: enumeration, or no data at all.
    Irrelevant,
}

/// `last_clear` is that of the last report that was the controller's or another device's. After one of
/// the controller's, what is unclear counts as its own, and so needs no closer look.
pub(super) fn attribution(model: &Model, event: &Event<'_>, last_clear: Option<Attribution>) -> Attribution {
    let (head, data) = (event.transfer.head, event.transfer.data);
    let is_present = last_clear == Some(Attribution::Controller);
    let is_unlike_keys = || keys(data).is_none() && packed_keys(data).is_none();
    // What directly follows a controller's descriptor is its own, however faulty.
    let is_announced = || last_clear.is_none() && event.devices[event.transfer.tag.device].identity.is_some();
    match (head.setup, event.meaning) {
        _ if data.is_empty() => Attribution::Irrelevant,
        // A string can be a serial number.
        (Some(setup), _) if setup.is_string_read() => Attribution::Suspect,
        (Some(setup), _) if setup.is_standard() => Attribution::Irrelevant,
        (None, Meaning::Payload(stream))
            if is_present && data.len() == stream.length() && is_unlike_keys() =>
        {
            Attribution::Unclear
        }
        (Some(setup), Meaning::Payload(stream))
            if setup.flow() == Flow::Out && stream.setup() == Some(setup) && !model.is_raw() =>
        {
            Attribution::Controller
        }
        (None, Meaning::Routine) => Attribution::Unclear,
        (_, _) if model.is_raw() && event.transfer.flow() == Flow::Out => Attribution::Unclear,
        (_, _) if model.is_raw() => match keys(data) {
            Some([FIRST_KEY..=LAST_KEY, ..]) if data.len() >= 8 => Attribution::Other,
            Some(_) => Attribution::Unclear,
            None => Attribution::Controller,
        },
        (Some(setup), _) => request(model, setup, event),
        (None, Meaning::Unknown) => Attribution::Other,
        (None, Meaning::WrongLength(_)) if is_announced() && is_unlike_keys() => Attribution::Unclear,
        (None, Meaning::WrongLength(_)) if is_announced() && packed_keys(data) == Some(&[]) => {
            Attribution::Suspect
        }
        (None, Meaning::Payload(stream) | Meaning::WrongLength(stream)) => report(stream, data),
        (None, _) => model.reports().map_or(Attribution::Other, |stream| report(stream, data)),
    }
}

fn request(model: &Model, setup: Setup, event: &Event<'_>) -> Attribution {
    let is_keystroke = setup.flow() == Flow::In && keys(event.transfer.data).is_some_and(has_key);
    match event.update() {
        Some(update) if update.stream.is_own(setup) && !is_keystroke => Attribution::Controller,
        Some(update) if update.fits() && !is_keystroke => Attribution::Unclear,
        // Class requests are how a keyboard's driver talks to it, and no driver has these controllers.
        _ if is_keystroke || (setup.is_class() && !model.is_hid) => Attribution::Other,
        _ => Attribution::Suspect,
    }
}

fn report(stream: &'static Stream, data: &[u8]) -> Attribution {
    let update = stream.read(None, data);
    let (hits, fits) = (update.hits(), update.fits());
    let padding = data.get(stream.length()..).unwrap_or_default();
    let is_evenly_padded = padding.iter().all(|byte| Some(byte) == padding.first());
    let is_keystroke = keys(data).is_some_and(|keys| match keys {
        [FIRST_KEY..=LAST_KEY, ..] if data.len() >= 8 => true,
        keys => has_key(keys) && !update.fits_but_for_zeros(),
    });
    // With a report id, a keyboard's report can begin like a short one of a controller's.
    let typed = packed_keys(data).filter(|_| hits < 2 || !padding.is_empty());
    let is_off_table = || !update.fits_but_for_zeros() || update.unused_bits().next().is_some();
    let has_report_id = || data.len() == stream.length() + 1 && stream.read(None, &data[1..]).hits() >= 3;
    if hits < 3 && (is_keystroke || typed.is_some_and(|keys| !keys.is_empty() && is_off_table())) {
        Attribution::Other
    } else if typed.is_some()
        && (stream.lengths.contains(&(data.len() as u32)) || update.fits_but_for_zeros())
    {
        Attribution::Suspect
    } else if (hits >= 2 && (fits || is_evenly_padded)) || has_report_id() {
        Attribution::Controller
    } else if stream.lengths.contains(&(data.len() as u32))
        || (is_evenly_padded && update.fits_but_for_zeros())
    {
        Attribution::Unclear
    } else {
        Attribution::Other
    }
}

/// The key slots, if this has the form of a keyboard's report: perhaps a report id, the modifiers,
/// a reserved zero, and then keys that are all different (HID 1.11, appendix B).
fn keys(report: &[u8]) -> Option<&[u8]> {
    let slots = match report {
        [1..=8, _, 0, slots @ ..] | [_, 0, slots @ ..] if report.len() >= 6 => slots,
        _ => return None,
    };
    are_keys(slots).then_some(slots)
}

/// The keys that are down, if a keyboard could have put them first in its slots. Then it may also
/// have a report id in place of the reserved byte, or something in that byte.
fn packed_keys(report: &[u8]) -> Option<&[u8]> {
    let slots = match report {
        [0..=8, _, 0, slots @ ..] | [0..=8, _, slots @ ..] | [_, 0, slots @ ..] if report.len() >= 6 => slots,
        _ => return None,
    };
    let (down, free) = slots.split_at(slots.iter().position(|slot| *slot < FIRST_KEY)?);
    (are_keys(down) && free.len() >= 2 && free.iter().all(|slot| *slot == 0)).then_some(down)
}

fn are_keys(slots: &[u8]) -> bool {
    let is_new_key = |(place, key): (usize, &u8)| {
        *key < FIRST_KEY || (*key <= LAST_KEY && *key != AXIS_AT_REST && !slots[..place].contains(key))
    };
    slots.iter().enumerate().all(is_new_key)
}

fn has_key(slots: &[u8]) -> bool {
    slots.iter().any(|key| *key >= FIRST_KEY)
}
