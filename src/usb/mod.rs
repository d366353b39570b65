//! Turns a file's records into transfers and devices.
//!
//! Operating systems record requests and their completions ([`link`], [`log`]), which [`pairing`] joins.
//! Sniffers record the packets on the wire, which [`bus`] joins. Both hand their transfers to [`sink`], which
//! finds the device and tells the [`Sink`].

mod address;
pub(crate) mod bus;
mod decoder;
pub(crate) mod descriptor;
pub(crate) mod device;
mod devices;
pub(crate) mod duplicates;
mod hid;
mod link;
mod log;
mod logged;
mod pairing;
mod reader;
mod records;
mod request_names;
pub(crate) mod setup;
mod sink;
mod summary;
mod transfer;
mod urb;

pub use address::{DeviceAddress, Direction};
pub(crate) use address::{DeviceId, Endpoint, parse_address};
pub(crate) use descriptor::{Identity, UsbId};
pub(crate) use device::Device;
pub(crate) use devices::Devices;
pub(crate) use hid::{
    DeclaredReport, DescriptorProblem, HidInterface, HidInterfaces, HidUsage, ReportField, ReportKind,
    ReportRequest,
};
pub(crate) use link::{darwin, usbmon, usbpcap};
pub(crate) use log::{LogClues, looks_like_payload, parse_setup};
pub(crate) use logged::LoggedTransfer;
pub(crate) use reader::TransferReader;
pub use setup::Setup;
pub(crate) use sink::{Completion, DevicePacket, Sink};
pub(crate) use summary::{JUMP_BACK, Summary};
pub(crate) use transfer::{Frame, Head, Stamp, StoredTransfer, Tag, Transfer};
pub use transfer::{Status, TransferKind};
