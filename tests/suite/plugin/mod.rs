//! The Wireshark plug-in.

mod agreement;
mod command;
mod fields;
mod newer_wireshark;
mod tshark;
