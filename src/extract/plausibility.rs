//! Decides whether a transfer at a controller's address is plausibly the controller's.
//!
//! An address passes to another device without a trace when a capture lacks descriptors or is
//! joined from several. That device may be a keyboard. A faulty adapter's reports must be kept all
//! the same. So the rules do not ask whether a payload is right, but whether it looks more like the
//! controller's than like another device's. [`ReportInQuestion::attribution`] lists them.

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
    /// The transfer belongs to an adapter's serial or network port. It is left out, but is no sign
    /// of another device.
    Communications,
    /// Any device could have sent the transfer. It is attributed to the device that sent the last
    /// clear report.
    Unclear,
    /// Like [`Self::Unclear`], but the transfer is also left out if another device appears right
    /// after it.
    Suspect,
    /// The transfer holds nothing private, since it is enumeration or has no data.
    Harmless,
}

/// `last_clear` says who sent the last report that was clearly the controller's or another
/// device's.
pub(super) fn attribution(
    model: &Model,
    event: &Event<'_>,
    configuration: &Configuration,
    last_clear: Option<Attribution>,
) -> Attribution {
    let data = &*event.transfer.data;
    if data.is_empty() {
        return Attribution::Harmless;
    }
    match (event.transfer.setup, event.meaning) {
        // A string descriptor can hold a serial number.
        (Some(setup), _) if setup.is_string_read() => Attribution::Suspect,
        (Some(setup), _) if setup.is_standard() => Attribution::Harmless,
        // This is the answer to a request that the capture lacks.
        (None, Meaning::Routine) => Attribution::Unclear,
        (None, Meaning::Unknown) if configuration.is_communications(event.transfer.endpoint) => {
            Attribution::Communications
        }
        // For speed: while the controller is known to be there, the rules would keep this report
        // anyway.
        (None, Meaning::Payload(stream))
            if last_clear == Some(Attribution::Controller)
                && data.len() == stream.length()
                && !keyboard::is_possible(data) =>
        {
            Attribution::Unclear
        }
        _ if model.is_tableless() => of_tableless_payload(event.transfer.direction(), data),
        (Some(setup), _) => of_request(model, setup, event),
        (None, _) => match ReportInQuestion::of(model, event, last_clear) {
            Some(report) => report.attribution(),
            None => Attribution::OtherDevice,
        },
    }
}

/// A tableless model has nothing to compare with, so only a keyboard can be told apart from it.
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
        // Class requests come from an operating system's driver, and only HID controllers have such
        // a driver.
        _ if setup.is_class() && !model.is_hid => Attribution::OtherDevice,
        _ => Attribution::Suspect,
    }
}

/// The data of an interrupt transfer, read as if it were the controller's.
struct ReportInQuestion<'a> {
    data: &'a [u8],
    stream: &'static Stream,
    reading: Update<'a>,
    /// How many of the bytes match the model's tables in a way that is unlikely to be chance.
    hits: usize,
    /// Whether the report has the wrong length, and only the controller's descriptor and unclear
    /// reports came before it.
    is_misfit_after_descriptor: bool,
}

impl<'a> ReportInQuestion<'a> {
    /// Returns `None` for an endpoint that the model does not have.
    fn of(model: &Model, event: &'a Event<'_>, last_clear: Option<Attribution>) -> Option<Self> {
        let stream = match event.meaning {
            Meaning::Payload(stream) | Meaning::WrongLength(stream) => stream,
            Meaning::Unknown => return None,
            _ => model.reports()?,
        };
        let is_misfit_after_descriptor = matches!(event.meaning, Meaning::WrongLength(_))
            && event.has_descriptor
            && last_clear.is_none();
        let data = &*event.transfer.data;
        let reading = stream.read(None, data);
        Some(Self {
            data,
            stream,
            reading,
            hits: reading.hits(),
            is_misfit_after_descriptor,
        })
    }

    /// The first rule that applies decides.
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

    /// Rule 1: the first reports after a controller's descriptor are its own, whatever their
    /// length, as long as they cannot hold a key.
    fn vouched_for_by_descriptor(&self) -> Option<Attribution> {
        if !self.is_misfit_after_descriptor {
            None
        } else if !keyboard::is_possible(self.data) {
            Some(Attribution::Unclear)
        } else if keyboard::in_loose_layout(self.data) == Keys::AllUp {
            Some(Attribution::Suspect)
        } else {
            None
        }
    }

    /// Rule 2: a keystroke is another device's. The less typical a keystroke is, the more it must
    /// also depart from the model's tables to count as one.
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
            && (self.has_own_length() || self.reading.fits_but_for_zeros())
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
        self.has_own_length() || (self.is_evenly_padded() && self.reading.fits_but_for_zeros())
    }

    /// The keys in the loose layout. That layout is weak evidence, so a likely match with the
    /// tables overrules it, unless the report is longer than the controller's.
    fn loose_keys(&self) -> Keys {
        let is_overruled = self.hits >= LIKELY_HITS && self.padding().is_empty();
        if is_overruled {
            Keys::Impossible
        } else {
            keyboard::in_loose_layout(self.data)
        }
    }

    fn has_own_length(&self) -> bool {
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
