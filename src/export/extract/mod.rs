//! A capture of the controllers alone, annotated for Wireshark.
//!
//! It takes two passes, because a packet may be kept only once it is certain whose it is: the
//! [`Survey`] finds that out, and the [`Extraction`] copies.

mod copy;
mod plausibility;
mod survey;
mod unmatched;

pub(crate) use copy::Extraction;
pub(crate) use survey::{KeptDevices, Survey};
