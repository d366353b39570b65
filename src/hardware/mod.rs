//! The one place that touches a real device.
//!
//! [`discovery`] lists the attached devices, and [`probe`] says which could be opened. A [`query`] picks the
//! one that a command means, and opens a [`connection`] to the [`interfaces`] that its model uses, unless the
//! [`guard`] finds a keyboard, mouse or hub. An [`error`] gives advice for this [`host`]. [`playback`] plays
//! a plan on a connection. A [`LiveRecording`] reads one: its [`recorder`] takes the [`reports`], the
//! [`usbmon_writer`] makes a capture of them, and the [`backlog`] holds that capture for a reader who may be
//! slow. The recorder saves none of the descriptors that are [`made_up`] on Windows.

mod backlog;
mod connection;
mod discovery;
mod error;
mod guard;
mod host;
mod interfaces;
mod live_recording;
mod made_up;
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
