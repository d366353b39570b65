//! Small pieces of formatting and wording that every layer shares.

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
    eight_digits, hex_literal, push_front_of, push_hex_literal, push_number, push_spaced_hex, spaced_hex,
    written,
};
pub(crate) use encoding::{Encoding, decode};
pub(crate) use nearest::did_you_mean;
pub(crate) use remark::{Remark, RemarkKind};
#[cfg(feature = "cli")]
pub(crate) use width::{ELLIPSIS, padded, screen_width, shortened, wrapped};
pub(crate) use words::{Inert, Quoted, counted, joined, listed, name_of, progress_bar, same_name};
