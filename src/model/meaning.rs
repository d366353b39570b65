//! What one of a controller's transfers can mean.

use super::{Stream, Update};
use crate::usb::Setup;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    /// A report or an output of this stream.
    Payload(&'static Stream),
    StartUp,
    /// The capture holds too little of the payload.
    Cut(&'static Stream),
    WrongLength(&'static Stream),
    /// Almost this stream's request, but not plainly meant as it.
    NearMiss(&'static Stream),
    /// Data from a read that failed, which the host did not use.
    Failed,
    /// A request, an endpoint or a report id that the protocol does not have.
    Unknown,
    /// Enumeration, an empty read, or a device that is no controller.
    Routine,
}

impl Meaning {
    /// What a transfer with this meaning sets.
    #[inline]
    pub fn update(self, setup: Option<Setup>, data: &[u8]) -> Option<Update<'_>> {
        if let Self::Payload(stream) = self {
            Some(stream.read(setup, data))
        } else {
            None
        }
    }
}
