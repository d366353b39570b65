//! Turns a controller's payloads into rows of changes, and filters them.

mod changes;
mod filter;
mod span;

pub(crate) use changes::{Change, Changes};
pub(crate) use filter::Filter;
pub(crate) use span::Span;
