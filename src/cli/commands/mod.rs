//! One file per command: its flags, and how it puts the layers together.

pub(super) mod check;
pub(super) mod completions;
pub(super) mod devices;
pub(super) mod diff;
pub(super) mod extract;
pub(super) mod fields;
pub(super) mod info;
pub(super) mod man;
pub(super) mod models;
pub(super) mod record;
pub(super) mod replay;
pub(super) mod selftest;
pub(super) mod send;
pub(super) mod timeline;
pub(super) mod transfers;
pub(super) mod view;
pub(super) mod wireshark;
