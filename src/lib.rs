//! Decodes USB captures of Taito's *Densha de GO!* train controllers.
//!
//! This is the library behind the `denshark` command. It does two things:
//!
//! - [`Capture`] reads a capture's [`Row`]s, which say what the driver did and what the game
//!   showed, or the [`Transfer`]s underneath. It takes every format that the command does.
//! - [`Model`] decodes and encodes single payloads, for emulators, adapters and plug-ins.
//!
//! The command is the default feature `cli`. With `default-features = false` this whole API
//! remains, without libusb, the terminal browser or the argument parser.
//!
//! ```
//! use denshark::{Capture, Value};
//!
//! let mut top_speed = 0;
//! for row in Capture::open("captures/shinkansen-sweep.pcapng")?.rows() {
//!     let row = row?;
//!     if let ("speed", Value::Number(speed)) = (row.channel.name(), row.value) {
//!         top_speed = top_speed.max(speed);
//!     }
//! }
//! assert_eq!(top_speed, 999);
//! # Ok::<(), denshark::Error>(())
//! ```

#![cfg_attr(not(windows), forbid(unsafe_code))]
// The lower layers have helpers that only the command calls.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// Data is pulled through four stages, a chunk at a time. A command's loop is
// `cli::reading::read_and_print`.
//
//     bytes  ->  Packet   ->  Urb, then UsbTransfer  ->  Event     ->  Change    ->  a row
//                capture      usb                        identify      timeline      export
//
// Each module below uses only those above it.
mod text;

mod time;

mod capture;

mod table;

mod usb;

mod model;

mod detect;

mod identify;

mod timeline;

#[cfg(feature = "cli")]
mod signals;

#[cfg(feature = "cli")]
mod saving;

#[cfg(feature = "cli")]
mod config;

#[cfg(feature = "cli")]
mod scan;

#[cfg(feature = "cli")]
mod analysis;
#[cfg(feature = "cli")]
mod export;

#[cfg(feature = "cli")]
mod extract;

#[cfg(feature = "cli")]
mod sequence;

#[cfg(feature = "cli")]
mod replay;

#[cfg(feature = "cli")]
mod input;

#[cfg(feature = "cli")]
mod hardware;

#[cfg(feature = "cli")]
mod selftest;
#[cfg(feature = "cli")]
mod tui;

mod api;
#[cfg(feature = "cli")]
mod cli;

pub use api::{Capture, Row, Rows, Transfer, Transfers};
pub use capture::Error;
pub use model::{Channel, Model, Reading, Request, SettingError, UsbIds, Value};
pub use time::Time;
pub use usb::{DeviceAddress, Direction, Setup, Status, TransferKind};

/// The `denshark` command's entry point. It is no part of the library's API.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run as __run;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod benchmark;

#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
