//! The one place that touches a real device.

mod connection;
mod discovery;
mod error;
mod recorder;

pub(crate) use connection::Connection;
pub(crate) use discovery::{Attached, DeviceQuery, attached, udev_rules};
pub(crate) use error::Error;
pub(crate) use recorder::{RecordError, record};
