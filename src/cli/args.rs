//! The parsing of the command line.

use std::ffi::OsString;
use std::path::Path;

use clap::{CommandFactory, FromArgMatches, Parser};

use super::commands::{Command, FOREVER};
use super::help;
use super::status::Status;
use crate::model::Model;
use crate::text::Inert;

/// USB capture analyzer and replay tool for Densha de GO! train controllers
#[derive(Parser)]
#[command(
    name = "denshark",
    bin_name = "denshark",
    version,
    max_term_width = 100,
    arg_required_else_help = true,
    after_help = "\
Examples:
  denshark timeline drive.pcapng    what the driver did and what the game showed
  denshark drive.pcapng             browse the same, as `denshark view` does
  denshark replay drive.pcapng      the game's outputs on your controller

Exit status:
  0 done, 1 `check` found an error or `diff` a difference, 2 bad usage or input,
  3 hardware trouble, 130 interrupted"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

/// Every command and flag, for the man pages and the completions.
pub(super) fn definition() -> clap::Command {
    Cli::command()
}

/// The program's arguments. No Windows shell expands wildcards, so that is done here.
pub(super) fn from_environment() -> Vec<OsString> {
    // The `wild` crate treats the brackets of `drive[1].pcapng` as a pattern, so such arguments are left for
    // `InputPaths` to expand.
    let has_brackets = std::env::args_os()
        .skip(1)
        .any(|argument| argument.as_encoded_bytes().contains(&b'['));
    if has_brackets {
        std::env::args_os().collect()
    } else {
        wild::args_os().collect()
    }
}

/// The command to run, or the exit status once help or a usage error has been printed.
pub(super) fn parse(arguments: Vec<OsString>) -> Result<Command, Status> {
    let definition = help::with_groups(Cli::command());
    let arguments = bind_optional_values(view_a_bare_file(arguments, &definition));
    let matches = definition.clone().try_get_matches_from(&arguments);
    matches
        .and_then(|matches| Cli::from_arg_matches(&matches))
        .map(|cli| cli.command)
        .map_err(|error| {
            // clap quotes a bad argument unescaped, so parse again with escaped arguments to get a safe message.
            let inert = arguments
                .iter()
                .map(|argument| Inert(&argument.to_string_lossy()).to_string());
            let error = definition
                .try_get_matches_from(inert)
                .err()
                .unwrap_or(error);
            let _ = error.print();
            if error.use_stderr() {
                Status::BadInput
            } else {
                Status::Done
            }
        })
}

/// Turns `denshark FILE` into `denshark view FILE`. Windows runs that form when a file is dropped on the
/// program.
fn view_a_bare_file(mut arguments: Vec<OsString>, definition: &clap::Command) -> Vec<OsString> {
    let is_file = |first: &OsString| {
        let (path, is_flag) = (Path::new(first), first.as_encoded_bytes().starts_with(b"-"));
        definition.find_subcommand(first).is_none()
            && first != "help"
            && !is_flag
            && (path.exists() || path.extension().is_some())
    };
    if arguments.get(1).is_some_and(is_file) {
        arguments.insert(1, "view".into());
    }
    arguments
}

/// Attaches the optional values of `--loop` and `--translate`, so that a file name after either flag is not
/// mistaken for its value.
fn bind_optional_values(arguments: Vec<OsString>) -> Vec<OsString> {
    let mut arguments = arguments.into_iter().peekable();
    let mut bound = Vec::new();
    while let Some(argument) = arguments.next() {
        let is_value = |next: &OsString| match (argument.to_str(), next.to_str()) {
            (Some("--loop"), Some(next)) => next.parse::<f64>().is_ok() || next == FOREVER,
            (Some("--translate"), Some(next)) => {
                Model::by_name(next).is_some() || next.to_ascii_lowercase().ends_with(".toml")
            }
            _ => false,
        };
        bound.push(match arguments.next_if(is_value) {
            Some(value) => [argument, value].join("=".as_ref()),
            None if argument == "--loop" => format!("--loop={}", FOREVER).into(),
            None => argument,
        });
    }
    bound
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_definition_is_consistent() {
        Cli::command().debug_assert();
    }

    #[test]
    fn every_command_is_in_a_group_of_the_help() {
        let help = help::with_groups(Cli::command()).render_help().to_string();
        for command in Cli::command().get_subcommands() {
            assert!(
                help.contains(&format!("\n  {} ", command.get_name())),
                "{}",
                command.get_name()
            );
        }
    }

    #[test]
    fn every_command_has_an_example() {
        for command in Cli::command().get_subcommands() {
            let help = command
                .get_after_help()
                .map(ToString::to_string)
                .unwrap_or_default();
            assert!(
                help.contains(&format!("denshark {}", command.get_name())),
                "{}",
                command.get_name()
            );
        }
    }
}
