//! Outputs together with the moments at which they are sent.

use std::ops::Range;

use super::{Meaning, Request, Stream};
use crate::time::Time;
use crate::usb::{Setup, Stamp};

/// One output, with its time and frame in the source. For a sequence, the frame is the line number.
#[derive(Clone, Debug)]
pub(crate) struct TimedRequest {
    pub stamp: Stamp,
    pub request: Request,
}

impl TimedRequest {
    /// The model's own request for a recorded transfer, if that is an output that can be sent.
    pub fn recorded(
        stamp: Stamp,
        meaning: Meaning,
        setup: Option<Setup>,
        data: &[u8],
    ) -> Option<Self> {
        let Meaning::Payload(stream) = meaning else {
            return None;
        };
        let request = stream.own_request(setup, data)?;
        Some(Self { stamp, request })
    }
}

/// A list of outputs. It is packed, because a show can have millions.
#[derive(Debug, Default)]
pub(crate) struct TimedRequests {
    packed: Vec<PackedRequest>,
    /// The data of all the outputs, end to end.
    data: Vec<u8>,
}

#[derive(Debug)]
struct PackedRequest {
    stamp: Stamp,
    stream: &'static Stream,
    /// The rest of a setup packet is the same for all of a stream's outputs.
    value: u16,
    index: u16,
    /// The output's data ends here, and starts at the end of the output before.
    data_end: u32,
}

impl TimedRequests {
    pub fn len(&self) -> usize {
        self.packed.len()
    }

    pub fn is_empty(&self) -> bool {
        self.packed.is_empty()
    }

    pub fn push(&mut self, TimedRequest { stamp, request }: TimedRequest) {
        self.data.extend_from_slice(request.data());
        let setup = request.setup();
        self.packed.push(PackedRequest {
            stamp,
            stream: request.stream,
            value: setup.value,
            index: setup.index,
            data_end: u32::try_from(self.data.len()).expect("memory runs out before 4 GiB of data"),
        });
    }

    pub fn get(&self, position: usize) -> TimedRequest {
        let PackedRequest {
            stamp,
            stream,
            value,
            index,
            data_end,
        } = self.packed[position];
        let data_start = match position {
            0 => 0,
            _ => self.packed[position - 1].data_end,
        };
        let request = Request {
            stream,
            setup: stream.setup().map(|own| Setup {
                value,
                index,
                ..own
            }),
            data: self.data[data_start as usize..data_end as usize].into(),
        };
        TimedRequest { stamp, request }
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = TimedRequest> {
        self.slice(0..self.len())
    }

    pub fn slice(&self, positions: Range<usize>) -> impl DoubleEndedIterator<Item = TimedRequest> {
        positions.map(|position| self.get(position))
    }

    /// How many outputs at the start have a time that passes the test. The times must be in order.
    pub fn count_while(&self, test: impl Fn(Time) -> bool) -> usize {
        self.packed
            .partition_point(|packed| test(packed.stamp.time))
    }
}
