//! Writes a capture of the controllers alone, annotated for Wireshark.
//!
//! Extracting takes two passes, because a packet may be kept only once its device is certain. The [`Survey`]
//! decides which packets to keep, and [`copy`] writes them; [`passes`] joins the two. At a controller's own
//! address, [`plausibility`] judges each payload, with [`keyboard`]'s help, and [`unmatched`] collects the
//! frames that may be another device's.

mod copy;
mod keyboard;
mod plausibility;
mod scans;
mod survey;
mod unmatched;

pub(crate) use survey::Survey;
