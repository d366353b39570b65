//! The warnings and notes about a capture that has been read.
//!
//! - [`input`]: what is wrong with the file and its packets.
//! - [`identities`]: doubts about which model each device is, and about its descriptors.
//! - [`payloads`]: the payloads that were refused, repeated or not decoded.
//! - [`silence`]: the controllers that had no traffic.

mod identities;
mod input;
mod payloads;
mod silence;

pub(crate) use identities::about_identities;
pub(crate) use input::about_file;
pub(super) use input::about_packets;

use super::Scan;
use crate::text::Remark;

/// Every warning and note, in the order in which commands print them.
pub(crate) fn all(scan: &Scan) -> Vec<Remark> {
    let mut remarks = about_file(scan);
    remarks.extend(about_packets(scan));
    remarks.extend(about_identities(scan));
    remarks.extend(payloads::about_payloads(scan));
    remarks.extend(silence::about_silence(scan));
    remarks
}
