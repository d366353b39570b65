//! Decides which devices are controllers, by flag, descriptor or traffic, and holds their transfers until
//! then.

mod dispatch;
mod evidence;
mod identification;
mod identifier;
mod queue;
mod reader;
mod record;
mod selection;
mod tally;

pub(crate) use dispatch::{Event, ReadOptions};
pub(crate) use identification::{Basis, Controller, Identification, IdentifiedDevice, attachment_groups};
pub(crate) use reader::EventReader;
pub(crate) use selection::Selection;
pub(crate) use tally::PayloadProblem;
