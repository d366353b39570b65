//! The control requests that carry outputs.

use smallvec::SmallVec;

use super::{ChannelSet, Direction, Model, Role, Update};
use crate::usb::Setup;

/// How a model takes its outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scheme {
    /// The data stage sets every output.
    Whole(Setup),
    /// `wValue` sets every output, and there is no data stage.
    InValue(Setup),
    /// Two bytes set one output: a status, and a function. Function 1 is the channel at offset 0.
    Pairs(Setup),
}

/// Sources disagree on the order of a Type 2 output's bytes. The two never conflict.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum PairOrder {
    #[default]
    StatusFirst,
    FunctionFirst,
}

/// How close a request is to a model's output request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Resemblance {
    Same,
    ButForLength,
    Near,
    Unlike,
}

/// One output, ready to send as a control transfer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Request {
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
}

impl Scheme {
    pub fn setup(self) -> Setup {
        let (Self::Whole(setup) | Self::InValue(setup) | Self::Pairs(setup)) = self;
        setup
    }
}

impl Resemblance {
    #[inline(always)]
    fn between(setup: Setup, own: Setup) -> Self {
        if setup == own {
            return Self::Same;
        }
        let differences = [
            setup.request_type != own.request_type,
            setup.request != own.request,
            setup.value != own.value,
            setup.index != own.index,
            setup.length != own.length,
        ];
        match (differences.iter().filter(|differs| **differs).count(), setup.request == own.request) {
            (1, _) if setup.length != own.length => Self::ButForLength,
            (1 | 2, true) => Self::Near,
            // Without a data stage, the request code is all that sets a request apart.
            (1, false) if own.length > 0 => Self::Near,
            _ => Self::Unlike,
        }
    }
}

impl Model {
    #[inline(always)]
    pub(crate) fn resemblance(&self, setup: Setup) -> Resemblance {
        match self.scheme {
            Some(Scheme::InValue(own)) => Resemblance::between(setup, Setup { value: setup.value, ..own }),
            Some(Scheme::Whole(own) | Scheme::Pairs(own)) => Resemblance::between(setup, own),
            None => Resemblance::Unlike,
        }
    }

    /// The only way to make a request out of recorded bytes, so that none but a model's own
    /// can ever reach a device.
    pub(crate) fn own_request(&self, setup: Setup, data: &[u8]) -> Option<Request> {
        let is_own = self.resemblance(setup) == Resemblance::Same && data.len() == usize::from(setup.length);
        is_own.then(|| Request { setup, data: SmallVec::from_slice(data) })
    }

    /// What one of this model's own requests sets; `outputs` is all of its output channels.
    #[inline(always)]
    pub(crate) fn read_output(&self, outputs: ChannelSet, setup: Setup, data: &[u8]) -> Update {
        let (channels, word) = match (self.scheme, data) {
            (Some(Scheme::InValue(_)), _) => (outputs, setup.value.into()),
            (Some(Scheme::Pairs(_)), &[first, second]) => {
                let (status, function) = match self.pair_order(data) {
                    Some(PairOrder::FunctionFirst) => (second, first),
                    _ => (first, second),
                };
                self.function_channel(function).map_or((ChannelSet::EMPTY, 0), |index| {
                    (ChannelSet::only(index), self.channels[index].place(status.into()))
                })
            }
            _ => (outputs, Update::word_of(data)),
        };
        Update { direction: Direction::Output, channels, word }
    }

    pub(crate) fn read_request(&self, request: &Request) -> Update {
        self.read_output(self.going(Direction::Output), request.setup, &request.data)
    }

    /// The order that a two-byte output shows, if it shows one: `01 01` reads the same in both.
    pub(crate) fn pair_order(&self, data: &[u8]) -> Option<PairOrder> {
        let (Some(Scheme::Pairs(_)), &[first, second]) = (self.scheme, data) else { return None };
        let fit = |status: u8, function: u8| self.function_channel(function).map(|_| status <= 1);
        match fit(first, second).cmp(&fit(second, first)) {
            std::cmp::Ordering::Greater => Some(PairOrder::StatusFirst),
            std::cmp::Ordering::Less => Some(PairOrder::FunctionFirst),
            std::cmp::Ordering::Equal => None,
        }
    }

    fn function_channel(&self, function: u8) -> Option<usize> {
        let offset = usize::from(function).checked_sub(1)?;
        self.channels.iter().position(|channel| {
            channel.direction() == Direction::Output && *channel.bytes().start() == offset
        })
    }

    /// The requests that give `channels` their values in `word`. Most models can only set all of
    /// their outputs at once.
    pub(crate) fn requests(&self, channels: ChannelSet, word: u64, order: PairOrder) -> Vec<Request> {
        let bytes = word.to_le_bytes();
        match self.scheme.filter(|_| !channels.is_empty()) {
            None => Vec::new(),
            Some(Scheme::Whole(setup)) => vec![Request { setup, data: bytes[..setup.length.into()].into() }],
            Some(Scheme::InValue(setup)) => {
                vec![Request { setup: Setup { value: word as u16, ..setup }, data: SmallVec::new() }]
            }
            Some(Scheme::Pairs(setup)) => {
                let pair = |offset: usize| match order {
                    PairOrder::StatusFirst => [bytes[offset], offset as u8 + 1],
                    PairOrder::FunctionFirst => [offset as u8 + 1, bytes[offset]],
                };
                self.each(channels)
                    .map(|channel| Request { setup, data: pair(*channel.bytes().start())[..].into() })
                    .collect()
            }
        }
    }

    /// The same request, but that it starts no motor.
    pub(crate) fn without_rumble(&self, request: Request, usual_order: PairOrder) -> Request {
        let update = self.read_request(&request);
        let quiet = update.word & !self.bits(self.with_role(Role::Motor));
        if quiet == update.word {
            return request;
        }
        let order = self.pair_order(&request.data).unwrap_or(usual_order);
        self.requests(update.channels, quiet, order).pop().unwrap_or(request)
    }
}
