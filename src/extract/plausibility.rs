//! Decides whether a transfer at a controller's address is plausibly the controller's.
//!
//! An address passes to another device without a trace when a capture lacks descriptors or is
//! joined from several. Two aims then conflict. The other device may be a keyboard, whose reports
//! must be left out. But a faulty adapter's reports must be kept, although they do not fit the
//! model either. So the rules do not ask whether a payload is right, but whether it looks more like
//! the controller's than like another device's. [`CandidateReport::attribution`] lists the rules.

use super::keyboard::{self, Keys};
use crate::identify::Event;
use crate::model::{Meaning, Model, Stream, Update};
use crate::usb::{Configuration, Direction, Setup};

/// With this many bytes that match the model's tables, a report is probably the controller's.
const LIKELY_HITS: usize = 2;
/// With this many matching bytes, a report is the controller's even if it could also be read as a
/// keystroke.
const CERTAIN_HITS: usize = 3;

/// Which device a transfer is thought to belong to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Attribution {
    Controller,
    OtherDevice,
    /// The transfer belongs to an adapter's serial or network port. The transfer is left out, but
    /// is no sign of another device.
    Communications,
    /// Any device could have sent the transfer. The transfer inherits the sender of the last report
    /// that was `Controller` or `OtherDevice`. If there was no such report, the transfer is kept.
    Unclear,
    /// The transfer inherits its sender as an [`Self::Unclear`] one does, but is also left out if
    /// another device appears right after it.
    Suspect,
    /// The transfer holds nothing private, since it is enumeration or has no data.
    Harmless,
}

/// Decides which device a transfer belongs to.
///
/// A report's sender is certain if the report was attributed to [`Attribution::Controller`] or to
/// [`Attribution::OtherDevice`]. `last_certain_sender` is the latest of those two attributions, or
/// `None` if no report has had either.
pub(super) fn attribution(
    model: &Model,
    event: &Event<'_>,
    configuration: &Configuration,
    last_certain_sender: Option<Attribution>,
) -> Attribution {
    let data = &*event.transfer.data;
    if data.is_empty() {
        return Attribution::Harmless;
    }
    match (event.transfer.setup, event.meaning) {
        // A string descriptor can hold a serial number.
        (Some(setup), _) if setup.is_string_read() => Attribution::Suspect,
        (Some(setup), _) if setup.is_standard() => Attribution::Harmless,
        // The transfer answers a request that the capture lacks, so any device could have sent it.
        (None, Meaning::Routine) => Attribution::Unclear,
        (None, Meaning::Unknown) if configuration.is_communications(event.transfer.endpoint) => {
            Attribution::Communications
        }
        // This arm is a shortcut for speed. The rules would keep this report anyway, and `Unclear`
        // keeps it too, by inheriting the controller as its sender.
        (None, Meaning::Payload(stream))
            if last_certain_sender == Some(Attribution::Controller)
                && data.len() == stream.length()
                && !keyboard::is_possible(data) =>
        {
            Attribution::Unclear
        }
        _ if model.is_tableless() => of_tableless_payload(event.transfer.direction(), data),
        (Some(setup), _) => of_request(model, setup, event),
        (None, _) => match CandidateReport::of(model, event, last_certain_sender) {
            Some(report) => report.attribution(),
            None => Attribution::OtherDevice,
        },
    }
}

/// A tableless model has nothing to compare with, so the only other device that can be recognised
/// is a keyboard.
fn of_tableless_payload(direction: Direction, data: &[u8]) -> Attribution {
    if direction == Direction::Output {
        Attribution::Unclear
    } else if keyboard::is_typical_keystroke(data) {
        Attribution::OtherDevice
    } else if keyboard::in_standard_layout(data) == Keys::Impossible {
        Attribution::Controller
    } else {
        Attribution::Unclear
    }
}

fn of_request(model: &Model, setup: Setup, event: &Event<'_>) -> Attribution {
    if setup.direction() == Direction::Input
        && keyboard::in_standard_layout(&event.transfer.data) == Keys::SomeDown
    {
        return Attribution::OtherDevice;
    }
    match event.update() {
        Some(update) if update.stream.is_own(setup) => Attribution::Controller,
        Some(update) if update.fits() => Attribution::Unclear,
        // Class requests come from an operating system's driver, and of the controllers only the
        // HID ones have a class driver.
        _ if setup.is_class() && !model.is_hid => Attribution::OtherDevice,
        _ => Attribution::Suspect,
    }
}

/// A report that may be the controller's, read with the controller's tables to see how it fits.
struct CandidateReport<'a> {
    data: &'a [u8],
    stream: &'static Stream,
    reading: Update<'a>,
    /// How many of the bytes match the model's tables in a way that is unlikely to be chance.
    hits: usize,
    has_wrong_length: bool,
    /// Whether the capture has the controller's descriptor, and no report has had a certain sender
    /// yet. The descriptor is then the only evidence of which device has the address.
    is_descriptor_only_evidence: bool,
}

impl<'a> CandidateReport<'a> {
    /// Returns `None` for an endpoint that the model does not have.
    fn of(
        model: &Model,
        event: &'a Event<'_>,
        last_certain_sender: Option<Attribution>,
    ) -> Option<Self> {
        let stream = match event.meaning {
            Meaning::Payload(stream) | Meaning::WrongLength(stream) => stream,
            Meaning::Unknown => return None,
            _ => model.reports()?,
        };
        let data = &*event.transfer.data;
        let reading = stream.read(None, data);
        Some(Self {
            data,
            stream,
            reading,
            hits: reading.hits(),
            has_wrong_length: matches!(event.meaning, Meaning::WrongLength(_)),
            is_descriptor_only_evidence: event.has_descriptor && last_certain_sender.is_none(),
        })
    }

    /// Tries the five rules in order. The first rule that applies decides.
    fn attribution(self) -> Attribution {
        if let Some(attribution) = self.vouched_for_by_descriptor() {
            attribution
        } else if self.is_keystroke() {
            Attribution::OtherDevice
        } else if self.fits_keyboard_and_controller() {
            Attribution::Suspect
        } else if self.matches_the_tables() {
            Attribution::Controller
        } else if self.has_the_controllers_shape() {
            Attribution::Unclear
        } else {
            Attribution::OtherDevice
        }
    }

    /// Rule 1: while the controller's descriptor is the only evidence, a report of the wrong length
    /// is kept unless it may hold a pressed key. Such a report does not prove that the controller
    /// sent it, so the result is `Unclear`, or `Suspect` if an idle keyboard could have sent it.
    /// `None` leaves the decision to the later rules.
    fn vouched_for_by_descriptor(&self) -> Option<Attribution> {
        let rule_applies = self.has_wrong_length && self.is_descriptor_only_evidence;
        if !rule_applies {
            None
        } else if !keyboard::is_possible(self.data) {
            Some(Attribution::Unclear)
        } else if keyboard::in_loose_layout(self.data) == Keys::AllUp {
            Some(Attribution::Suspect)
        } else {
            None
        }
    }

    /// Rule 2: a keystroke is another device's. A report with [`CERTAIN_HITS`] is never a
    /// keystroke. Any other report is a keystroke in three cases:
    ///
    /// - The report looks like typical typing.
    /// - A key is down in the standard layout, and the model's tables lack one of the values.
    /// - A key is down in the loose layout, and the tables lack a value or an unused bit is set.
    fn is_keystroke(&self) -> bool {
        if self.hits >= CERTAIN_HITS {
            return false;
        }
        if keyboard::is_typical_keystroke(self.data) {
            return true;
        }
        let has_unknown_value = !self.reading.fits_but_for_zeros();
        if has_unknown_value && keyboard::in_standard_layout(self.data) == Keys::SomeDown {
            return true;
        }
        let has_unused_bits = || self.reading.unused_bits().next().is_some();
        self.loose_keys() == Keys::SomeDown && (has_unknown_value || has_unused_bits())
    }

    /// Rule 3: a report that both a keyboard and the controller could have sent is suspect.
    fn fits_keyboard_and_controller(&self) -> bool {
        self.loose_keys() != Keys::Impossible
            && (self.has_the_controllers_length() || self.reading.fits_but_for_zeros())
    }

    /// Rule 4: a report whose bytes match the tables is the controller's. An adapter may have
    /// padded it, or put a report id in front of it.
    fn matches_the_tables(&self) -> bool {
        if self.hits >= LIKELY_HITS && (self.reading.fits() || self.is_evenly_padded()) {
            return true;
        }
        let may_have_report_id = self.data.len() == self.stream.length() + 1;
        may_have_report_id && self.stream.read(None, &self.data[1..]).hits() >= CERTAIN_HITS
    }

    /// Rule 5: a report that only has the shape of the controller's may come from a faulty adapter.
    fn has_the_controllers_shape(&self) -> bool {
        self.has_the_controllers_length()
            || (self.is_evenly_padded() && self.reading.fits_but_for_zeros())
    }

    /// The keys that the report holds in the [loose layout](keyboard::in_loose_layout), which is
    /// that of a keyboard whose reserved byte is missing or in use.
    ///
    /// Many reports fit that layout by chance. So a likely match with the model's tables overrules
    /// the layout, unless the report is longer than the controller's.
    fn loose_keys(&self) -> Keys {
        let is_overruled = self.hits >= LIKELY_HITS && self.padding().is_empty();
        if is_overruled {
            Keys::Impossible
        } else {
            keyboard::in_loose_layout(self.data)
        }
    }

    fn has_the_controllers_length(&self) -> bool {
        self.stream.lengths.contains(&(self.data.len() as u32))
    }

    /// The bytes past the end of the controller's own report.
    fn padding(&self) -> &[u8] {
        self.data.get(self.stream.length()..).unwrap_or_default()
    }

    /// Whether the padding, if there is any, is one byte repeated.
    fn is_evenly_padded(&self) -> bool {
        self.padding().windows(2).all(|pair| pair[0] == pair[1])
    }
}
