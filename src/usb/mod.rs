//! The second stage: from packets, or a log's lines, to USB transfers.
//!
//! This stage knows addresses, but not which device has them; that is the work of `identify`.
//!
//! - [`reader`]: the [`TransferReader`], which gives a list of [`UsbRecord`]s for each chunk.
//! - [`files`]: the files of one capture, read one after the other.
//! - [`decoder`]: sends each packet on one of the three ways below.
//! - [`clock`], [`duplicates`], [`summary`]: the packets' times, second copies and counts.
//!
//! There are three ways from a chunk to a [`UsbTransfer`]:
//!
//! - An operating system records each request block ([`urb`]) when it is submitted, and again when
//!   it completes. [`link`] has a parser for each system's header, and [`pairing`] joins the two
//!   steps. A report needs only its completion.
//! - A hardware sniffer records the packets on the wire, which [`bus`] joins.
//! - A text [`log`] has URBs, or a whole [`logged`] transfer in each row.
//!
//! The later stages also use these parsers of what control transfers hold:
//!
//! - [`setup`], [`request_names`]: setup packets.
//! - [`descriptor`], [`configuration`]: the standard descriptors.
//! - [`hid`]: report descriptors.

mod address;
pub(crate) mod bus;
mod clock;
pub(crate) mod configuration;
mod decoder;
pub(crate) mod descriptor;
pub(crate) mod duplicates;
mod files;
mod hid;
mod link;
mod log;
mod logged;
mod pairing;
mod reader;
mod record;
mod request_names;
pub(crate) mod setup;
mod summary;
mod transfer;
mod urb;

pub use address::{DeviceAddress, Direction};
pub(crate) use address::{Endpoint, parse_address};
pub(crate) use configuration::Configuration;
pub(crate) use descriptor::{StatedIds, UsbId};
pub(crate) use hid::{
    DeclaredReport, DescriptorItem, DescriptorProblem, HidInterface, HidInterfaces, HidUsage,
    ItemKind, ReportField, ReportKind, ReportRequest,
};
pub(crate) use link::{EncodedPacket, darwin, usbmon, usbpcap};
pub(crate) use log::{Dump, LogStart, PastedLine, looks_like_payload, parse_setup};
pub(crate) use logged::LoggedTransfer;
pub(crate) use reader::{TransferReader, UsbChunk};
pub(crate) use record::{DevicePacket, LateStatus, UsbRecord};
pub(crate) use setup::Recipient;
pub use setup::Setup;
pub(crate) use summary::{JUMP_BACK, Summary};
pub(crate) use transfer::{Frame, PipeType, Stamp, UsbTransfer};
pub use transfer::{Status, TransferKind};
