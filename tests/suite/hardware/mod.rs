//! The real rusb path. umockdev plays a capture back to libusb as a device, and any transfer that
//! differs from the capture times out.
//!
//! `device` has that device. `replay`, `send`, `record`, `view` and `selftest` each run a command
//! on it. `motors` interrupts a replay, and `windows` imitates what libusb does there.

mod device;
mod motors;
mod record;
mod replay;
mod selftest;
mod send;
mod view;
mod windows;
