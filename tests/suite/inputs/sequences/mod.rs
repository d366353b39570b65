//! Sequences, as users write and save them.
//!
//! - `rows`: the long and the wide form.
//! - `ramps`: values such as `~120`.
//! - `drives`: tables that set only inputs.
//! - `exports`: timelines that serve as sequences.
//! - `saving`: imitations of what spreadsheets do.
//! - `libreoffice`: what a real one does.
//! - `notes`: the cells that do not count.
//! - `mistakes`: the messages.

mod drives;
mod exports;
#[cfg(unix)]
mod libreoffice;
mod mistakes;
mod notes;
mod ramps;
mod rows;
mod saving;

const PLAIN: &str = "time,channel,value\n0,speed,120\n0,atc_limit,125\n1.5,door_lamp,on\n";
