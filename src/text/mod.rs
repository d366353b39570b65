//! Small pieces of formatting and wording that every layer shares.

mod cell;
mod decimal_marks;
mod digits;
mod encoding;
mod nearest;
#[cfg(feature = "cli")]
mod remark;
#[cfg(feature = "cli")]
mod width;
mod words;

pub(crate) use cell::{DELIMITERS, plain_cell};
pub(crate) use decimal_marks::{DecimalMarks, is_digits};
pub(crate) use digits::{
    eight_digits, hex_literal, push_front_of, push_hex_literal, push_number, push_spaced_hex, spaced_hex,
    written,
};
pub(crate) use encoding::{Encoding, decode};
pub(crate) use nearest::did_you_mean;
#[cfg(feature = "cli")]
pub(crate) use remark::{Remark, RemarkKind};
#[cfg(feature = "cli")]
pub(crate) use width::{ELLIPSIS, padded, screen_width, shortened, wrapped};
pub(crate) use words::{Inert, Quoted, counted, joined, listed, name_of, progress_bar, same_name};
