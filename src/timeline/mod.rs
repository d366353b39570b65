//! A controller's payloads into rows: what changed, and which changes are wanted.

mod changes;
mod filter;
mod span;

pub(crate) use changes::{Change, Changes};
pub(crate) use filter::Filter;
pub(crate) use span::Span;
