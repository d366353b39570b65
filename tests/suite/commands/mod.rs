//! Each command has a file or a folder under its own name, and `shared` has what they all do alike.
//! Whatever needs an attached controller is in `hardware`.

mod check;
mod diff;
mod extract;
mod fields;
mod info;
mod models;
mod replay;
mod send;
mod shared;
mod timeline;
mod transfers;
mod view;
mod wireshark;
