//! Tests of the command and the library, as their users see them.

#[path = "../traffic/mod.rs"]
mod traffic;

mod archives;
mod bad_input;
mod bus;
mod check;
mod containers;
mod diff;
mod docs;
mod exports;
mod extract;
mod filters;
mod hosts;
mod identification;
mod live;
mod logs;
mod plugin;
mod properties;
mod replay;
mod samples;
mod sequences;
mod support;
mod tables;
#[cfg(unix)]
mod terminal;
mod transfer_logs;
#[cfg(target_os = "linux")]
mod umockdev;
mod wireshark;
