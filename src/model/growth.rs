//! How the `raw` and `hid` models gain channels while a capture is read.
//!
//! Each step makes a new version of the model, in which the earlier channels keep their indices.
//! Rows refer to their model for as long as the program runs, so no version is ever freed. Instead,
//! devices whose traffic takes the same steps share the same versions.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use super::{
    Carrier, Channel, Coding, ControlKind, HAT_NAMES, HatCoding, MAX_CHANNELS, Model, Named,
    Notation, Origin, Place, Role, Stream, Traffic,
};
use crate::usb::Setup;

/// Channels that are added to a stream, which may be new.
#[derive(PartialEq)]
pub(super) struct Growth {
    pub carrier: Carrier,
    pub report_id: Option<u8>,
    /// An added channel replaces any earlier channel with the same name.
    pub added: Vec<NewChannel>,
    /// The length of the stream's shortest payload.
    pub shortest: u32,
    /// The bits that `check` must not report as unused, even if no channel reads them.
    pub ignored: Vec<Place>,
}

#[derive(PartialEq)]
pub(super) struct NewChannel {
    pub name: String,
    /// What the report descriptor declares, or `None` for a raw byte.
    pub kind: Option<ControlKind>,
    pub place: Place,
}

#[derive(PartialEq)]
enum Step {
    Grow(Growth),
    ForgetStreams,
}

/// The two models that have no table.
#[derive(Clone, Copy)]
pub(super) enum Tableless {
    Raw,
    Hid,
}

/// A version of a model, with the step that made it.
struct Version {
    step: Step,
    model: &'static Model,
}

/// Every version that has been made.
struct Versions {
    /// Each version's children, keyed by the parent's version number.
    by_parent_number: BTreeMap<usize, Vec<Version>>,
    /// The highest number that a version has.
    latest: usize,
}

/// The versions 0 and 1 are the `raw` and the `hid` model before any traffic.
static VERSIONS: Mutex<Versions> = Mutex::new(Versions {
    by_parent_number: BTreeMap::new(),
    latest: 1,
});

impl Model {
    /// A model that has no streams or channels yet.
    pub(super) const fn without_table(
        kind: Tableless,
        name: &'static str,
        title: &'static str,
    ) -> Self {
        Self {
            name,
            title,
            aliases: &[],
            ids: &[],
            traffic: Traffic::Ambiguous,
            is_hid: matches!(kind, Tableless::Hid),
            streams: &[],
            channels: &[],
            known_requests: &[],
            origin: Origin::Capture,
            source: "",
            version: match kind {
                Tableless::Raw => 0,
                Tableless::Hid => 1,
            },
        }
    }

    /// The version of the model that also has the growth's stream and channels, or `None` if the
    /// growth adds nothing.
    pub(super) fn grown(&self, mut growth: Growth) -> Option<&'static Self> {
        // A new report id needs a stream even if it brings no channels, as happens when the report
        // has only zeros after its id.
        let is_new_report = growth.report_id.is_some()
            && self
                .stream_with_id(growth.carrier, growth.report_id)
                .is_none();
        if !is_new_report && growth.added.is_empty() {
            return None;
        }
        // One stream takes all requests of a type and code, whatever their other fields are.
        if let Carrier::Request(setup) = &mut growth.carrier {
            *setup = Setup {
                value: 0,
                index: 0,
                length: 0,
                ..*setup
            };
        }
        Some(self.after(Step::Grow(growth)))
    }

    /// The version of the model that keeps every channel but has no streams. Each stream is then
    /// built again from its next payload. A full model could not build its streams again, so a full
    /// model is returned unchanged.
    pub(super) fn without_streams(&'static self) -> &'static Self {
        if self.streams.is_empty() || self.is_full() {
            self
        } else {
            self.after(Step::ForgetStreams)
        }
    }

    /// Whether the model can grow no further. Streams without channels take memory too, so streams
    /// have the same limit as channels.
    pub(super) const fn is_full(&self) -> bool {
        self.channels.len() == MAX_CHANNELS || self.streams.len() == MAX_CHANNELS
    }

    /// The version that a step leads to. The version is made only when the step is first taken.
    fn after(&self, step: Step) -> &'static Self {
        let mut versions = VERSIONS.lock().unwrap_or_else(PoisonError::into_inner);
        let Versions {
            by_parent_number,
            latest,
        } = &mut *versions;
        let children = by_parent_number.entry(self.version).or_default();
        if let Some(shared) = children.iter().find(|child| child.step == step) {
            return shared.model;
        }
        let mut model = match &step {
            Step::Grow(growth) => self.with_growth(growth),
            Step::ForgetStreams => Self {
                streams: &[],
                ..*self
            },
        };
        *latest += 1;
        model.version = *latest;
        let model = Box::leak(Box::new(model));
        children.push(Version { step, model });
        model
    }

    fn with_growth(&self, growth: &Growth) -> Self {
        let Growth {
            carrier, report_id, ..
        } = *growth;
        let mut channels = self.channels.to_vec();
        let mut in_stream = match self.stream_with_id(carrier, report_id) {
            Some(known) => known.channels.to_vec(),
            None => Vec::new(),
        };
        for new in &growth.added {
            let namesake = channels.iter().position(|channel| channel.name == new.name);
            let index = namesake.unwrap_or(channels.len());
            if index >= MAX_CHANNELS {
                // The model has no room for another channel.
                continue;
            }
            let channel = new.build(index as u8, carrier);
            match namesake {
                Some(_) => channels[index] = channel,
                None => channels.push(channel),
            }
            in_stream.push(channel);
        }

        let lengths = growth.shortest..=u32::MAX;
        let mut stream = Stream::new(carrier, report_id, lengths, in_stream.leak(), &[]);
        stream.ignore(growth.ignored.iter().copied());
        Self {
            streams: Box::leak(self.streams_with(stream).into()),
            channels: Box::leak(channels.into()),
            ..*self
        }
    }

    /// The model's streams, with `stream` added or replacing its earlier version.
    fn streams_with(&self, stream: Stream) -> Vec<Stream> {
        let mut streams = self.streams.to_vec();
        let is_earlier_version =
            |other: &Stream| other.carrier == stream.carrier && other.report_id == stream.report_id;
        if let Some(index) = streams.iter().position(is_earlier_version) {
            streams[index] = stream;
        } else {
            // A stream without a report id takes every payload, so it must come after the streams
            // that have a report id.
            let catch_all_index = streams
                .iter()
                .position(|other| other.carrier == stream.carrier && other.report_id.is_none());
            streams.insert(catch_all_index.unwrap_or(streams.len()), stream);
        }
        streams
    }
}

impl NewChannel {
    fn build(&self, index: u8, carrier: Carrier) -> Channel {
        let mask = self.place.mask();
        let (role, notation) = match self.kind {
            Some(ControlKind::Switch) if self.name.starts_with("button") => {
                let names = Named::switch(["released", "pressed"], mask);
                (Role::Button, Notation::Names(names.leak()))
            }
            Some(ControlKind::Hat(coding)) => {
                let names = hat_values(coding, self.place);
                (Role::Dpad, Notation::Names(names.leak()))
            }
            // Devices do exceed the range that they declare, so a number may have any value that
            // its bits can hold.
            Some(ControlKind::Number {
                is_signed: true, ..
            }) => (Role::Number, Notation::signed(mask, None)),
            _ => {
                let highest = mask >> mask.trailing_zeros();
                (Role::Number, Notation::Binary(highest))
            }
        };
        Channel {
            name: self.name.clone().leak(),
            index,
            direction: carrier.direction(),
            role,
            place: self.place,
            function: None,
            coding: Coding::new(notation, None, mask),
            follows: None,
        }
    }
}

/// The nine levels of a `dpad`. A hat with four directions has no diagonals, so each diagonal
/// repeats the bits of the direction before it. Such a hat never decodes as a diagonal, because
/// [`Coding::level`] takes the first name whose bits match.
fn hat_values(coding: HatCoding, place: Place) -> Vec<Named> {
    let directions: Vec<_> = coding
        .named_directions(place)
        .map(|(bits, _)| bits)
        .collect();
    let lowest = directions[0];
    let highest = directions[directions.len() - 1];
    // The centre is every other value, so its range wraps round.
    let center = Named {
        first: highest + 1,
        last: lowest.wrapping_sub(1),
        name: HAT_NAMES[0],
    };
    let mut values = vec![center];
    for (eighth, name) in HAT_NAMES[1..].iter().enumerate() {
        let bits = directions[eighth * directions.len() / 8];
        values.push(Named::single(bits, name));
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::usb::Endpoint;

    #[test]
    fn devices_whose_traffic_is_alike_share_their_model() {
        let grow =
            |endpoint, length| Model::raw().covering(Carrier::Endpoint(Endpoint(endpoint)), length);
        assert_eq!(grow(0x81, 6), grow(0x81, 6));
        assert_ne!(grow(0x81, 6), grow(0x81, 7));
        assert_eq!(grow(0x82, 6).channels()[5].name(), "ep82_5");
    }
}
