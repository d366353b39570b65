//! Decides which files a command may write over, before it does any work. [`crate::saving`] then
//! does the replacing.
//!
//! - [`inputs`]: the files that a command reads, which are never replaced.
//! - [`export`]: the rules of `-o`, by which every replaced file gets a backup.
//! - [`own_work`]: tells what `-o` replaces only with `--force`.
//! - [`capture`]: the rule of `extract`, `record` and `selftest`: any file needs `--force`.

mod capture;
mod export;
mod inputs;
mod own_work;

pub(super) use self::capture::{check_new_capture, create_capture, write_whole_capture};
pub(super) use self::export::ExportRules;
pub(super) use self::inputs::Inputs;
