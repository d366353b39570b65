//! Small pieces of formatting and wording that every layer shares.
//!
//! - [`encoding`]: detects a file's encoding, and decodes its text.
//! - [`cell`]: tidies a spreadsheet's cell.
//! - [`digits`]: writes numbers and hex quickly.
//! - [`words`]: writes lists, and quotes untrusted text safely.
//! - `width`: fits text to a terminal's columns.
//! - [`nearest`](mod@nearest): suggests names for a misspelt one.
//! - [`remark`]: a warning or a note, as a value.

mod cell;
mod digits;
mod encoding;
mod nearest;
mod remark;
#[cfg(feature = "cli")]
mod width;
mod words;

pub(crate) use cell::{ends_with_decimal, is_digits, plain_cell};
pub(crate) use digits::{
    hex_literal, push_hex_literal, push_number, push_spaced_hex, push_spaces, spaced_hex, written,
};
pub(crate) use encoding::{Encoding, decode};
pub(crate) use nearest::{did_you_mean, nearest};
pub(crate) use remark::{Remark, RemarkKind};
#[cfg(feature = "cli")]
pub(crate) use width::{ELLIPSIS, padded, screen_width, shortened, wrapped};
pub(crate) use words::{Inert, Quoted, counted, joined, listed, name_of, progress_bar, same_name};
