//! Small pieces of formatting and wording that every layer shares.
//!
//! For reading, [`encoding`] decodes a file's text and [`cell`] tidies a spreadsheet's cell. For
//! writing, [`digits`] has numbers and hex, [`words`] has lists and safe quotations, and `width` fits
//! text to a terminal. [`nearest`](mod@nearest) suggests names, and a [`Remark`] is a warning or a note.

mod cell;
mod digits;
mod encoding;
mod nearest;
mod remark;
#[cfg(feature = "cli")]
mod width;
mod words;

pub(crate) use cell::{is_digits, plain_cell};
pub(crate) use digits::{
    hex_literal, push_hex_literal, push_number, push_spaced_hex, push_spaces, spaced_hex, written,
};
pub(crate) use encoding::{Encoding, decode};
pub(crate) use nearest::{did_you_mean, nearest};
pub(crate) use remark::{Remark, RemarkKind};
#[cfg(feature = "cli")]
pub(crate) use width::{ELLIPSIS, padded, screen_width, shortened, wrapped};
pub(crate) use words::{Inert, Quoted, counted, joined, listed, name_of, progress_bar, same_name};
