//! One parser per link type that an operating system records.
//!
//! They use the parsers of `nom::number`. Those of `nom::number::complete` are not inlined, and
//! would take a quarter of the reading time.

pub(crate) mod darwin;
pub(crate) mod usbmon;
pub(crate) mod usbpcap;

use super::urb::Flaw;

/// A header's parser fails only by running out of bytes.
impl From<nom::Err<()>> for Flaw {
    fn from(_: nom::Err<()>) -> Self {
        Self::Short
    }
}
