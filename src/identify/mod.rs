//! The third stage: from transfers at addresses to the payloads of controllers.
//!
//! The [`EventReader`] takes a chunk from `usb` and gives it to the [`dispatch`]er, which fills a list
//! of [`Event`]s. For each transfer, [`devices`] says which device has its address. The [`identifier`]
//! keeps a [`judgement`] of what that device is: by the user's [`selection`], by its descriptor, or by
//! the [`evidence`] of its traffic. While that is undecided, the transfer waits in a [`queue`]. Then
//! the controller's model gives it a `Meaning`, which the [`tally`] counts for the warnings.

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

pub(crate) use devices::{Device, DeviceId, Devices, MAX_REPORT_SHAPES};
pub(crate) use dispatch::ReadOptions;
pub(crate) use event::Event;
pub(crate) use kind::{Basis, Controller, DeviceKind, DeviceSummary, attachment_groups};
pub(crate) use reader::{EventChunk, EventReader};
pub(crate) use selection::Selection;
pub(crate) use tally::PayloadProblem;
