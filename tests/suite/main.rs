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
mod fields;
mod filters;
mod generous;
mod habits;
mod hid;
mod hosts;
mod identification;
mod leaks;
mod live;
mod logs;
mod model_files;
mod overwriting;
mod pasted_logs;
mod plugin;
mod programs;
mod properties;
mod raw;
mod replay;
mod report_ids;
mod samples;
mod sequences;
mod signs;
#[cfg(unix)]
mod spreadsheets;
mod support;
mod tables;
#[cfg(unix)]
mod terminal;
mod transfer_logs;
#[cfg(target_os = "linux")]
mod umockdev;
mod way_in;
mod wide;
mod wireshark;
