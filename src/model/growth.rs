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
    /// A channel takes the place of any earlier one with its name.
    pub added: Vec<NewChannel>,
    /// The length of the stream's shortest payload.
    pub shortest: u32,
    /// The bits that get no channel, and are not unused either.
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

/// Every version that has been made, with the step that made it, under the version that it was made from.
struct Versions {
    by_parent: BTreeMap<usize, Vec<(Step, &'static Model)>>,
    latest: usize,
}

/// The versions 0 and 1 are the `raw` and the `hid` model before any traffic.
static VERSIONS: Mutex<Versions> = Mutex::new(Versions {
    by_parent: BTreeMap::new(),
    latest: 1,
});

impl Model {
    /// A model that has no streams or channels yet.
    pub(super) const fn without_table(
        name: &'static str,
        title: &'static str,
        is_hid: bool,
    ) -> Self {
        Self {
            name,
            title,
            aliases: &[],
            ids: &[],
            traffic: Traffic::Ambiguous,
            is_hid,
            streams: &[],
            channels: &[],
            known_requests: &[],
            origin: Origin::Capture,
            source: "",
            version: is_hid as usize,
        }
    }

    /// The version that has these channels too, or `None` if that would add nothing.
    pub(super) fn grown(&self, mut growth: Growth) -> Option<&'static Self> {
        // A report that has only zeros after its id is a stream without channels.
        let is_new_report = growth.report_id.is_some()
            && self
                .stream_with_id(growth.carrier, growth.report_id)
                .is_none();
        if let Carrier::Request(setup) = &mut growth.carrier {
            *setup = Setup {
                value: 0,
                index: 0,
                length: 0,
                ..*setup
            };
        }
        (is_new_report || !growth.added.is_empty()).then(|| self.after(Step::Grow(growth)))
    }

    /// The same channels in no stream, so that each stream is built again from its next payload.
    /// A full model cannot be built again, and stays as it is.
    pub(super) fn without_streams(&'static self) -> &'static Self {
        if self.streams.is_empty() || self.is_full() {
            self
        } else {
            self.after(Step::ForgetStreams)
        }
    }

    /// Streams without channels take memory too, so they have the same limit.
    pub(super) const fn is_full(&self) -> bool {
        self.channels.len() == MAX_CHANNELS || self.streams.len() == MAX_CHANNELS
    }

    fn after(&self, step: Step) -> &'static Self {
        let Versions { by_parent, latest } =
            &mut *VERSIONS.lock().unwrap_or_else(PoisonError::into_inner);
        let siblings = by_parent.entry(self.version).or_default();
        if let Some((_, shared)) = siblings.iter().find(|(earlier, _)| *earlier == step) {
            return shared;
        }
        let (streams, channels) = match &step {
            Step::Grow(growth) => self.streams_and_channels_after(growth),
            Step::ForgetStreams => (&[][..], self.channels),
        };
        *latest += 1;
        let model = Box::leak(Box::new(Self {
            streams,
            channels,
            version: *latest,
            ..*self
        }));
        siblings.push((step, model));
        model
    }

    fn streams_and_channels_after(
        &self,
        growth: &Growth,
    ) -> (&'static [Stream], &'static [Channel]) {
        let Growth {
            carrier, report_id, ..
        } = *growth;
        let mut channels = self.channels.to_vec();
        let mut own = self
            .stream_with_id(carrier, report_id)
            .map_or(Vec::new(), |known| known.channels.to_vec());
        for new in &growth.added {
            let index = channels
                .iter()
                .position(|channel| channel.name == new.name)
                .unwrap_or(channels.len());
            let Ok(index) = u8::try_from(index) else {
                continue;
            };
            let channel = new.build(index, carrier);
            match channels.get_mut(channel.index()) {
                Some(earlier) => *earlier = channel,
                None => channels.push(channel),
            }
            own.push(channel);
        }
        let mut stream = Stream::new(
            carrier,
            report_id,
            growth.shortest..=u32::MAX,
            own.leak(),
            &[],
        );
        stream.ignore(growth.ignored.iter().copied());

        let mut streams = self.streams.to_vec();
        match streams.iter().position(|other| *other == stream) {
            Some(index) => streams[index] = stream,
            None => {
                // A stream without a report id takes every payload, so it must come after those that have one.
                let catch_all = streams
                    .iter()
                    .position(|other| other.carrier == carrier && other.report_id.is_none());
                streams.insert(catch_all.unwrap_or(streams.len()), stream);
            }
        }
        (Box::leak(streams.into()), Box::leak(channels.into()))
    }
}

impl NewChannel {
    fn build(&self, index: u8, carrier: Carrier) -> Channel {
        let (place, mask) = (self.place, self.place.mask());
        let (role, notation) = match self.kind {
            Some(ControlKind::Switch) if self.name.starts_with("button") => (
                Role::Button,
                Notation::Names(Named::switch(["released", "pressed"], mask).leak()),
            ),
            Some(ControlKind::Hat(coding)) => (
                Role::Dpad,
                Notation::Names(hat_values(coding, place).leak()),
            ),
            // Devices do exceed the range that they declare, so a number may have any value that its bits can hold.
            Some(ControlKind::Number {
                is_signed: true, ..
            }) => (Role::Number, Notation::signed(mask, None)),
            _ => (
                Role::Number,
                Notation::Binary(mask >> mask.trailing_zeros()),
            ),
        };
        let (name, coding) = (self.name.clone().leak(), Coding::new(notation, None, mask));
        Channel {
            name,
            index,
            direction: carrier.direction(),
            role,
            place,
            function: None,
            coding,
            follows: None,
        }
    }
}

/// The nine levels of a `dpad`. On a hat with four directions, each diagonal repeats the bits of
/// the direction before it, which is found first.
fn hat_values(coding: HatCoding, place: Place) -> Vec<Named> {
    let directions: Vec<_> = coding
        .named_directions(place)
        .map(|(bits, _)| bits)
        .collect();
    let (first, last) = (directions[0], directions[directions.len() - 1]);
    let center = Named {
        first: last + 1,
        last: first.wrapping_sub(1),
        name: HAT_NAMES[0],
    };
    let direction = |(turn, name): (usize, &&'static str)| {
        Named::single(directions[turn * directions.len() / 8], name)
    };
    [center]
        .into_iter()
        .chain(HAT_NAMES[1..].iter().enumerate().map(direction))
        .collect()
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
