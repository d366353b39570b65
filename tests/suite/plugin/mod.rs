//! The Wireshark plug-in.

mod agreement;
mod command;
mod fields;
mod generated;
mod newer_wireshark;
mod tshark;
