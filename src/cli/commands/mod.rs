//! The commands, with a file for each.
//!
//! A file has its command's flags and help, and a `run` that resolves the flags, calls the modules
//! that do the work, and prints the result. [`Command`] has them in the order of the man pages.
//!
//! - [`info`]: says what a file holds.
//! - [`timeline`]: lists what the driver did and what the game showed.
//! - [`transfers`]: lists the transfers underneath.
//! - [`view`]: opens the browser.
//! - [`check`]: finds where traffic departs from the protocol.
//! - [`diff`]: compares two inputs.
//! - [`fields`]: works out what an unknown device's bytes are.
//! - [`extract`]: copies the controllers' packets into a new capture.
//! - [`replay`]: sends recorded outputs to a controller.
//! - [`send`]: sets the outputs once.
//! - [`record`]: captures an attached controller's reports.
//! - [`selftest`]: guides an owner through a test.
//! - [`devices`]: lists the attached controllers.
//! - [`wireshark`]: prints or installs the plug-in.
//! - [`models`]: lists the models and their channels.
//! - [`completions`]: prints a shell's completion script.
//! - [`man`]: prints or installs the man pages.

mod check;
mod completions;
mod devices;
mod diff;
mod extract;
mod fields;
mod info;
mod man;
mod models;
mod record;
mod replay;
mod selftest;
mod send;
mod timeline;
mod transfers;
mod view;
mod wireshark;

use anyhow::Result;
use clap::Subcommand;

pub(super) use self::replay::FOREVER;
use super::status::Status;

#[derive(Subcommand)]
pub(super) enum Command {
    Info(info::Info),
    Timeline(timeline::Timeline),
    Transfers(transfers::Transfers),
    View(view::View),
    Check(check::Check),
    Diff(diff::Diff),
    Fields(fields::Fields),
    Extract(extract::Extract),
    Replay(replay::Replay),
    Send(send::Send),
    Record(record::Record),
    Selftest(selftest::Selftest),
    Devices(devices::Devices),
    Wireshark(wireshark::Wireshark),
    Models(models::Models),
    Completions(completions::Completions),
    Man(man::Man),
}

impl Command {
    /// `definition` gives the whole command line, for the commands that describe it.
    pub fn run(self, definition: fn() -> clap::Command) -> Result<Status> {
        let done = match self {
            Self::Check(command) => return command.run(),
            Self::Diff(command) => return command.run(),
            Self::Info(command) => command.run(),
            Self::Timeline(command) => command.run(),
            Self::Transfers(command) => command.run(),
            Self::View(command) => command.run(),
            Self::Fields(command) => command.run(),
            Self::Extract(command) => command.run(),
            Self::Replay(command) => command.run(),
            Self::Send(command) => command.run(),
            Self::Record(command) => command.run(),
            Self::Selftest(command) => command.run(),
            Self::Devices(command) => command.run(),
            Self::Wireshark(command) => command.run(),
            Self::Models(command) => command.run(),
            Self::Completions(command) => command.run(definition()),
            Self::Man(command) => command.run(definition()),
        };
        done.map(|()| Status::Done)
    }
}
