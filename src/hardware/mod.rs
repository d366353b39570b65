//! The one place that touches a real device.

mod backlog;
mod connection;
mod discovery;
mod error;
mod guard;
mod host;
mod interfaces;
mod live_recording;
mod playback;
mod probe;
mod query;
mod recorder;
mod reports;
mod usbmon_writer;

pub(crate) use connection::Connection;
pub(crate) use discovery::udev_rules;
pub(crate) use error::DeviceError;
pub(crate) use live_recording::{Limits, LiveRecording};
pub(crate) use playback::play_on_device;
pub(crate) use probe::{ProbedDevice, probe_devices};
pub(crate) use query::{DeviceQuery, Purpose};
pub(crate) use recorder::{RecordError, Recorder};
