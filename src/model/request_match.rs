//! Finds the stream that a control request was meant for, even if it lacks that stream's exact
//! form.

use super::{Carrier, Meaning, Model, Stream};
use crate::usb::{Direction, Setup};

impl Model {
    /// The stream that a request is for, among those that pass `has_its_id`.
    pub(crate) fn stream_meant_by(
        &self,
        setup: Setup,
        has_its_id: impl Fn(&Stream) -> bool,
    ) -> Option<&'static Stream> {
        let is_write = setup.direction() == Direction::Output;
        let has_type_and_code = |stream: &Stream| stream.carrier.is_like(Carrier::Request(setup));
        let alike = self
            .streams
            .iter()
            .find(|stream| has_type_and_code(stream) && has_its_id(stream));
        if let Some(stream) = alike
            && (!is_write || stream.lengths.contains(&setup.length.into()))
        {
            return Some(stream);
        }

        let may_be_output = is_write && (setup.is_class() || setup.is_vendor());
        if !may_be_output {
            return None;
        }
        // Programs differ in the type, recipient, value and index that they send an output with, so
        // the request code and the length are enough.
        let has_code_and_length = |stream: &Stream| {
            stream
                .sendable()
                .is_some_and(|own| own.request == setup.request && own.length == setup.length)
        };
        self.streams
            .iter()
            .find(|stream| has_code_and_length(stream) && has_its_id(stream))
    }
}

/// What a request means if it is only a field or two off a stream's own.
pub(super) fn near_miss(stream: &'static Stream, setup: Setup) -> Option<Meaning> {
    // Enumeration writes no data, and may share a request code with an output that has none.
    let is_enumeration = setup.is_standard() && setup.management().is_some() && setup.length == 0;
    if is_enumeration {
        return None;
    }
    let own = stream.own_setup(setup)?;
    let differences = [
        setup.request_type != own.request_type,
        setup.request != own.request,
        setup.value != own.value,
        setup.index != own.index,
        setup.length != own.length,
    ];
    let differing_fields = differences.into_iter().filter(|differs| *differs).count();
    match differing_fields {
        1 if setup.length != own.length => Some(Meaning::WrongLength(stream)),
        1 | 2 if setup.request == own.request => Some(Meaning::NearMiss(stream)),
        // Without a data stage, the request code is all that sets a request apart.
        1 if own.length > 0 => Some(Meaning::NearMiss(stream)),
        _ => None,
    }
}
