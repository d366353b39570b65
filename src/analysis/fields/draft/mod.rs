//! Drafts a model file. The draft loads unedited, decodes the capture that it came from, and passes
//! `check` on it.
//!
//! - [`file`](mod@file): puts the whole file together, with notes for the user.
//! - [`selection`]: chooses the fields that get a channel.
//! - [`header`]: writes the endpoint or request of a stream.
//! - [`stream`]: writes the rest of a stream's section.
//! - [`other_bits`]: writes the keys for the bits that have no channel.
//! - [`start_up`]: finds a rule that picks out the start-up reports.
//! - [`channel`]: writes one field as a channel.
//! - [`coding`]: chooses a channel's role, and what its values mean.
//! - [`keys`]: spells a field's place and values as a model file does.
//! - [`known_handles`]: recognises a built-in model's handle, whose names are then used.
//! - [`names`]: keeps the channels' names unique.
//! - [`seal`]: the last line, which shows whether the file has been edited since.

mod channel;
mod coding;
mod file;
mod header;
mod keys;
mod known_handles;
mod names;
mod other_bits;
pub(crate) mod seal;
mod selection;
mod start_up;
mod stream;

pub(crate) use file::model_file;
