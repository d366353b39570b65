//! Sequences, as users write and save them.
//!
//! `rows` has the long and the wide form, and `exports` the timelines that serve as sequences. `saving`
//! imitates spreadsheets, and `libreoffice` uses a real one. `notes` has the cells that do not count, and
//! `mistakes` the messages.

mod exports;
#[cfg(unix)]
mod libreoffice;
mod mistakes;
mod notes;
mod rows;
mod saving;

const PLAIN: &str = "time,channel,value\n0,speed,120\n0,atc_limit,125\n1.5,door_lamp,on\n";
