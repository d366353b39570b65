//! The one place that touches a real device.
//!
//! Finding and opening a device:
//!
//! - [`discovery`]: lists the attached devices.
//! - [`probe`]: says which of them could be opened.
//! - [`query`]: picks the one that a command means.
//! - [`guard`]: keeps keyboards, mice and hubs from being opened.
//! - [`interfaces`]: which of a device's interfaces a model uses.
//! - [`opening`]: configures the device, and claims those interfaces.
//! - [`connection`]: the open device, and the transfers to it.
//! - [`error`], [`host`]: each kind of trouble, with advice for this operating system.
//!
//! Using it:
//!
//! - [`playback`]: plays a plan in real time.
//! - [`live_recording`]: an attached device as a live capture.
//! - [`recorder`]: records its descriptors, reports and outputs.
//! - [`reports`]: reads the reports, on a thread for each endpoint.
//! - [`read_retry`]: when to try a failed read again.
//! - [`made_up`]: the descriptors that libusb makes up on Windows, which are not recorded.
//! - [`usbmon_writer`]: writes the transfers as a capture.
//! - [`backlog`]: holds that capture for a reader who may be slow.

mod backlog;
mod connection;
mod discovery;
mod error;
mod guard;
mod host;
mod interfaces;
mod live_recording;
mod made_up;
mod opening;
mod playback;
mod probe;
mod query;
mod read_retry;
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
