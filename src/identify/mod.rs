//! The third stage: from transfers at addresses to the payloads of controllers.
//!
//! - [`reader`]: the [`EventReader`], which gives a list of [`Event`]s for each chunk.
//! - [`event`]: a transfer with its device and its meaning.
//! - [`chunk`]: such a list, with the unplugs and returns in their places.
//! - [`dispatch`]: passes each transfer on, once its device is known.
//! - [`queue`]: holds the transfers that have to wait for that.
//! - [`devices`]: which device has which address, as devices come and go.
//! - [`judge`]: decides what each device is.
//! - [`judgement`]: that decision for one device.
//! - [`evidence`]: how well a device's traffic fits each model.
//! - [`kind`]: the results, as the later stages see them.
//! - [`selection`]: what `--device` and `--model` ask for.
//! - [`tally`]: counts a controller's transfers, for the warnings.

mod chunk;
mod devices;
mod dispatch;
mod event;
mod evidence;
mod judge;
mod judgement;
mod kind;
mod queue;
mod reader;
mod selection;
mod tally;

pub(crate) use chunk::EventChunk;
pub(crate) use devices::{Device, DeviceId, Devices, MAX_REPORT_SHAPES, Presence, PresenceChange};
pub(crate) use dispatch::ReadOptions;
pub(crate) use event::Event;
pub(crate) use kind::{Basis, Controller, DeviceKind, DeviceSummary, attachment_groups};
pub(crate) use reader::EventReader;
pub(crate) use selection::Selection;
pub(crate) use tally::PayloadProblem;
