//! An output together with the moment at which it is sent.

use super::{Meaning, Request};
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
