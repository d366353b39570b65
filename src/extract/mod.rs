//! Writes a capture of the controllers alone, annotated for Wireshark.
//!
//! Extracting takes two scans, because a packet may be kept only once its device is certain.
//!
//! - [`survey`]: the first scan, which decides which packets to keep.
//! - [`plausibility`]: judges whether a payload at a controller's address is the controller's.
//! - [`keyboard`]: recognises a keyboard's reports.
//! - [`unmatched`]: collects the frames that may be another device's.
//! - [`kept`]: the survey's result, which says of each packet whether it is kept.
//! - [`copy`]: the second scan, which writes the kept packets.
//! - [`scans`]: reports what the first scan leaves out, and runs the second.

mod copy;
mod kept;
mod keyboard;
mod plausibility;
mod scans;
mod survey;
mod unmatched;

pub(crate) use survey::Survey;
