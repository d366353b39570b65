//! Tests of the command and the library, as their users see them.
//!
//! | Where | What |
//! |---|---|
//! | `commands/` | each command under its own name, and what they all do alike |
//! | `inputs/` | each format of file, packet and text that denshark reads |
//! | `models/` | identification, the built-in models, model files, and the HID and raw models |
//! | `hardware/` | the commands that use USB, on a virtual device |
//! | `library.rs` | the library's public items |
//! | `manual/` | the manual's examples, tables and links |
//! | `samples/` | the files in `captures/` |
//! | `support/`, `../traffic/` | no tests, but the fixtures and the generator of captures |

#[path = "../traffic/mod.rs"]
mod traffic;

mod commands;
#[cfg(target_os = "linux")]
mod hardware;
mod inputs;
mod library;
mod manual;
mod models;
mod samples;
mod support;
