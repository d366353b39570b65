//! The transfers that carry outputs to a device: control requests, and reports on an interrupt
//! endpoint.

use smallvec::SmallVec;

use super::{
    Carrier, Channel, ChannelSet, MAX_PAYLOAD_BYTES, Model, PairOrder, Payload, Place, State,
    Stream, Update,
};
use crate::text::{listed, name_of};
use crate::usb::{Direction, Endpoint, Setup};

/// One output, ready to send as a control transfer.
#[derive(Clone, PartialEq, Eq)]
pub struct Request {
    pub(super) stream: &'static Stream,
    /// An output on an interrupt endpoint has no setup packet.
    pub(super) setup: Option<Setup>,
    pub(super) data: SmallVec<[u8; 8]>,
}

impl Request {
    /// The setup packet. For a model that takes its outputs on an interrupt endpoint, this is
    /// HID's `SET_REPORT`, which carries the same bytes.
    pub fn setup(&self) -> Setup {
        self.setup.unwrap_or(set_report(self.data.len()))
    }

    /// The data stage, which is empty for some models.
    pub fn data(&self) -> &[u8] {
        &self.data
    }

    /// A Type 2's output with its function byte before its status byte. Any other model's output
    /// stays as it is.
    ///
    /// Sources disagree on the order, and [`Model::encode_outputs`] puts the status first.
    ///
    /// ```
    /// let type2 = denshark::Model::by_name("type2").unwrap();
    /// let request = type2.encode_outputs(&[("door_lamp", "on")])?.remove(0);
    /// assert_eq!(request.data(), [0x01, 0x03]);
    /// assert_eq!(request.with_function_first().data(), [0x03, 0x01]);
    /// # Ok::<(), denshark::SettingError>(())
    /// ```
    #[must_use]
    pub fn with_function_first(self) -> Self {
        self.in_order(PairOrder::FunctionFirst)
    }

    /// The setup packet that denshark itself sends. It is `None` for an output on an interrupt
    /// endpoint.
    pub(crate) fn control_setup(&self) -> Option<Setup> {
        self.setup
    }

    /// The endpoint that denshark sends it to, which is 0 for a control request.
    pub(crate) fn endpoint(&self) -> Endpoint {
        self.stream
            .output_endpoint()
            .unwrap_or(Endpoint::new(0, Direction::Output))
    }

    /// The channel values that it sets.
    pub(crate) fn update(&self) -> Update<'_> {
        self.stream.read(self.setup, &self.data)
    }

    /// What it sets on a unit that reads a Type 2's outputs in this order.
    pub(crate) fn update_on(&self, unit: PairOrder) -> Update<'_> {
        self.stream.read_in_order(self.setup, &self.data, unit)
    }

    /// The byte order of a Type 2 output, if its bytes show one.
    pub(crate) fn pair_order(&self) -> Option<PairOrder> {
        self.stream.pair_order(&self.data)
    }

    /// A Type 2 output with its two bytes in this order. Any other output stays as it is.
    pub(crate) fn in_order(mut self, order: PairOrder) -> Self {
        // Bytes that show no order are decoded with the status first.
        let current = self.pair_order().unwrap_or(PairOrder::StatusFirst);
        if self.stream.takes_pairs && current != order {
            self.data.reverse();
        }
        self
    }

    /// The same output with every motor off. `usual_order` is for a Type 2 output that shows no
    /// order.
    pub(crate) fn without_rumble(self, usual_order: PairOrder) -> Self {
        let stream = self.stream;
        let started = self.update().started_motors();
        let mut motors = stream
            .channels
            .iter()
            .filter(|channel| started.contains(channel.index()));
        let quiet = if stream.takes_pairs {
            let order = self.pair_order().unwrap_or(usual_order);
            motors
                .next()
                .and_then(|motor| stream.pair(motor, motor.rest_raw(), order))
        } else {
            let mut payload = self.update().payload();
            for motor in motors {
                motor.place.write(&mut payload, motor.rest_raw());
            }
            stream.whole(&payload, self.data.len())
        };
        quiet.unwrap_or(self)
    }
}

impl std::fmt::Debug for Request {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Request")
            .field("setup", &self.setup())
            .field("data", &self.data)
            .finish()
    }
}

/// HID's request for an output report of this length.
pub(super) const fn set_report(length: usize) -> Setup {
    Setup::new(0x21, 0x09, 0x0200, 0, length as u16)
}

impl Stream {
    /// The stream's setup packet, if its outputs are sent as a control request. That request has
    /// one length.
    pub(crate) fn sendable(&self) -> Option<Setup> {
        let has_one_length = self.lengths.start() == self.lengths.end();
        if self.direction() == Direction::Output && has_one_length {
            self.setup()
        } else {
            None
        }
    }

    /// The stream's endpoint, if its outputs are sent on one. A raw stream has no known length, and
    /// is never sent.
    pub(crate) fn output_endpoint(&self) -> Option<Endpoint> {
        let Carrier::Endpoint(endpoint) = self.carrier else {
            return None;
        };
        let has_known_length = self.length() <= MAX_PAYLOAD_BYTES;
        (self.direction() == Direction::Output && has_known_length).then_some(endpoint)
    }

    /// Whether the stream's outputs can be sent to a device. Other streams are only decoded.
    pub(crate) fn is_sendable(&self) -> bool {
        self.sendable().is_some() || self.output_endpoint().is_some()
    }

    /// The stream's own setup packet, with the `wValue` or `wIndex` of a recorded one where that
    /// holds channels.
    pub(crate) fn own_setup(&self, recorded: Setup) -> Option<Setup> {
        let mut setup = self.setup()?;
        if self.has_channels_in(Place::VALUE) {
            setup.value = recorded.value;
        }
        if self.has_channels_in(Place::INDEX) {
            setup.index = recorded.index;
        }
        // Only a request that can be sent has a fixed length.
        if self.sendable().is_none() {
            setup.length = recorded.length;
        }
        Some(setup)
    }

    /// Whether a request of this stream has exactly its form.
    pub(crate) fn is_own(&self, setup: Setup) -> bool {
        self.setup() == Some(setup) || self.own_setup(setup) == Some(setup)
    }

    /// This stream's own transfer, with recorded data. This is the only way from recorded bytes to
    /// a [`Request`], so nothing else in a capture can reach a device.
    pub(crate) fn own_request(
        &'static self,
        recorded: Option<Setup>,
        data: &[u8],
    ) -> Option<Request> {
        let length = u32::try_from(data.len()).ok()?;
        if !self.is_sendable() || !self.lengths.contains(&length) {
            return None;
        }
        let setup = match self.carrier {
            Carrier::Request(_) => Some(self.own_setup(recorded?)?),
            Carrier::Endpoint(_) => None,
        };
        let mut data = SmallVec::from_slice(data);
        if self.is_sent_whole {
            data.resize(self.length(), 0);
        }
        Some(Request {
            stream: self,
            setup,
            data,
        })
    }

    /// The output that carries this payload's first `length` bytes.
    fn whole(&'static self, payload: &Payload, length: usize) -> Option<Request> {
        let setup = self.setup().map(|own| Setup {
            value: Place::VALUE.read(payload),
            index: Place::INDEX.read(payload),
            ..own
        });
        self.own_request(setup, payload.data(length))
    }

    /// The Type 2 output that sets one channel.
    fn pair(&'static self, channel: &Channel, raw: u16, order: PairOrder) -> Option<Request> {
        let status = raw as u8;
        let function = channel.function?;
        let data = match order {
            PairOrder::StatusFirst => [status, function],
            PairOrder::FunctionFirst => [function, status],
        };
        self.own_request(self.setup(), &data)
    }
}

impl Model {
    pub(crate) fn sendable_streams(&self) -> impl Iterator<Item = &'static Stream> + use<> {
        self.streams.iter().filter(|stream| stream.is_sendable())
    }

    /// The outputs that can be sent to a device. Others are only decoded.
    pub(crate) fn sendable(&self) -> ChannelSet {
        self.sendable_streams()
            .fold(ChannelSet::EMPTY, |set, stream| set | stream.all())
    }

    /// The first endpoint that takes outputs, if they do not all go in requests.
    pub(crate) fn output_endpoint(&self) -> Option<Endpoint> {
        self.streams.iter().find_map(|stream| match stream.carrier {
            Carrier::Endpoint(endpoint) if stream.direction() == Direction::Output => {
                Some(endpoint)
            }
            _ => None,
        })
    }

    pub(crate) fn takes_outputs(&self) -> bool {
        !self.sendable().is_empty()
    }

    /// What a model file would send, in words. Users are told, since the file may have come from
    /// anybody.
    pub(crate) fn disclosure(&self) -> Option<String> {
        let file = name_of(self.file()?);
        let in_words = |stream: &Stream| match stream.carrier {
            Carrier::Request(setup) => format!("the request {setup}"),
            Carrier::Endpoint(Endpoint(address)) => {
                let length = stream.length_in_words();
                format!("reports of {length} on endpoint {address:#04x}")
            }
        };
        let transfers = listed(self.sendable_streams().map(in_words), "and");
        Some(format!("{file} sends {transfers}"))
    }

    pub(crate) fn takes_pairs(&self) -> bool {
        self.streams.iter().any(|stream| stream.takes_pairs)
    }

    /// The requests that give `channels` their values in `state`. Most models can only set all of
    /// their outputs at once, and then those without a value are off or blank.
    pub(crate) fn requests(
        &self,
        channels: ChannelSet,
        state: &State,
        order: PairOrder,
    ) -> Vec<Request> {
        let mut requests = Vec::new();
        for stream in self.sendable_streams() {
            let in_stream = stream.all() & channels;
            if in_stream.is_empty() {
                continue;
            }
            if stream.takes_pairs {
                for channel in self.each(in_stream) {
                    requests.extend(stream.pair(channel, state.raw(channel), order));
                }
            } else {
                let payload = stream.compose(|channel| state.raw(channel));
                requests.extend(stream.whole(&payload, stream.length()));
            }
        }
        requests
    }
}
