//! The control requests that carry outputs to a device.

use smallvec::SmallVec;

use super::{Channel, ChannelSet, Direction, Model, PairOrder, Payload, Place, Role, State, Stream, Update};
use crate::text::{listed, name_of};
use crate::usb::Setup;

/// One output, ready to send as a control transfer.
#[derive(Clone, PartialEq, Eq)]
pub struct Request {
    stream: &'static Stream,
    setup: Setup,
    data: SmallVec<[u8; 8]>,
}

impl Request {
    /// The setup packet.
    pub fn setup(&self) -> Setup {
        self.setup
    }

    /// The data stage, which is empty for some models.
    pub fn data(&self) -> &[u8] {
        &self.data
    }

    /// What it sets.
    pub(crate) fn update(&self) -> Update<'_> {
        self.stream.read(Some(self.setup), &self.data)
    }

    pub(crate) fn pair_order(&self) -> Option<PairOrder> {
        self.stream.pair_order(&self.data)
    }

    /// The same request, but that it starts no motor.
    pub(crate) fn without_rumble(self, usual_order: PairOrder) -> Self {
        let (update, order) = (self.update(), self.pair_order().unwrap_or(usual_order));
        let (mut quiet, mut request) = (update.payload(), None);
        for (motor, _) in
            update.readings().filter(|(channel, raw)| channel.role() == Role::Motor && !channel.is_off(*raw))
        {
            motor.place.write(&mut quiet, motor.rest_raw());
            request = if self.stream.takes_pairs {
                self.stream.pair(motor, motor.rest_raw(), order)
            } else {
                self.stream.whole(&quiet)
            };
        }
        request.unwrap_or(self)
    }
}

impl std::fmt::Debug for Request {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Request").field("setup", &self.setup).field("data", &self.data).finish()
    }
}

impl Stream {
    /// Its setup packet, if it is an output request of one length. No other stream is ever sent.
    pub(crate) fn sendable(&self) -> Option<Setup> {
        self.setup()
            .filter(|_| self.direction() == Direction::Output && self.lengths.start() == self.lengths.end())
    }

    /// Its own setup packet, with the `wValue` or `wIndex` of a recorded one where that holds channels.
    pub(crate) fn own_setup(&self, recorded: Setup) -> Option<Setup> {
        let own = self.setup()?;
        let pick = |field, own, recorded| if self.has_channels_in(field) { recorded } else { own };
        Some(Setup {
            value: pick(Place::VALUE, own.value, recorded.value),
            index: pick(Place::INDEX, own.index, recorded.index),
            length: if self.sendable().is_some() { own.length } else { recorded.length },
            ..own
        })
    }

    /// Whether a request of this stream has exactly its form.
    pub(crate) fn is_own(&self, setup: Setup) -> bool {
        self.own_setup(setup) == Some(setup)
    }

    /// Its own request with recorded data. This is the only way from recorded bytes to a
    /// [`Request`], so no other request in a capture can reach a device.
    pub(crate) fn own_request(&'static self, recorded: Setup, data: &[u8]) -> Option<Request> {
        self.sendable().filter(|own| data.len() == usize::from(own.length))?;
        Some(Request { stream: self, setup: self.own_setup(recorded)?, data: SmallVec::from_slice(data) })
    }

    /// An output report in HID's `SET_REPORT` request. Only the library's encoder makes one.
    pub(super) fn set_report(&'static self, report: &[u8]) -> Request {
        let setup = Setup::new(0x21, 0x09, 0x0200, 0, self.length() as u16);
        Request { stream: self, setup, data: SmallVec::from_slice(report) }
    }

    fn whole(&'static self, payload: &Payload) -> Option<Request> {
        let setup =
            Setup { value: Place::VALUE.read(payload), index: Place::INDEX.read(payload), ..self.setup()? };
        self.own_request(setup, payload.data(self.length()))
    }

    fn pair(&'static self, channel: &Channel, raw: u16, order: PairOrder) -> Option<Request> {
        let (status, function) = (raw as u8, channel.function?);
        self.own_request(
            self.setup()?,
            &if order == PairOrder::StatusFirst { [status, function] } else { [function, status] },
        )
    }
}

impl Model {
    pub(crate) fn sendable_streams(&self) -> impl Iterator<Item = &'static Stream> + use<> {
        self.streams.iter().filter(|stream| stream.sendable().is_some())
    }

    /// The outputs that can be sent to a device. Others are only decoded.
    pub(crate) fn sendable(&self) -> ChannelSet {
        self.sendable_streams().fold(ChannelSet::EMPTY, |set, stream| set | stream.all())
    }

    pub(crate) fn takes_outputs(&self) -> bool {
        !self.sendable().is_empty()
    }

    /// For a model file, which may have come from anybody: what it would send, in words.
    pub(crate) fn disclosure(&self) -> Option<String> {
        let requests = listed(self.sendable_streams().filter_map(Stream::sendable), "and");
        Some(format!("{} sends the request {requests}", name_of(self.file()?)))
    }

    pub(crate) fn takes_pairs(&self) -> bool {
        self.streams.iter().any(|stream| stream.takes_pairs)
    }

    /// The requests that give `channels` their values in `state`. Most models can only set all of
    /// their outputs at once, and then those without a value are off or blank.
    pub(crate) fn requests(&self, channels: ChannelSet, state: &State, order: PairOrder) -> Vec<Request> {
        let mut requests = Vec::new();
        for stream in self.sendable_streams().filter(|stream| !(stream.all() & channels).is_empty()) {
            if stream.takes_pairs {
                requests.extend(
                    self.each(stream.all() & channels)
                        .filter_map(|channel| stream.pair(channel, state.raw(channel), order)),
                );
            } else {
                requests.extend(stream.whole(&stream.compose(|channel| state.raw(channel))));
            }
        }
        requests
    }
}
