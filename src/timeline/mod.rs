//! Transfers into rows: which device is which controller, what each transfer means, and what
//! changed.

mod changes;
mod dispatch;
mod evidence;
mod filter;
mod meaning;
mod queue;
mod reader;
mod roster;
mod span;
mod standing;
mod tally;

pub(crate) use changes::{Change, Changes};
pub(crate) use dispatch::{Event, Needs};
pub(crate) use filter::{Filter, Selection};
pub(crate) use meaning::{Interpreter, Meaning};
pub(crate) use reader::Reader;
pub(crate) use span::Span;
pub(crate) use standing::{Basis, Controller, Listing, Standing, performances};
