//! The parsing of the command line.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::{CommandFactory, FromArgMatches, Parser};

use super::commands::{Command, FOREVER};
use super::status::Status;
use super::{help, model_name};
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
    // The `wild` crate treats the brackets of `drive[1].pcapng` as a pattern, so such arguments are
    // left for `InputPaths` to expand.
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
    let parsed = definition
        .clone()
        .try_get_matches_from(&arguments)
        .and_then(|matches| Cli::from_arg_matches(&matches));
    let error = match parsed {
        Ok(cli) => return Ok(cli.command),
        Err(error) => escaped(error, definition, &arguments),
    };
    let _ = error.print();
    // clap gives the help and the version as errors too, but those go to standard output.
    if error.use_stderr() {
        Err(Status::BadInput)
    } else {
        Err(Status::Done)
    }
}

/// clap quotes a bad argument unescaped, so this parses again with escaped arguments to get a safe
/// message.
fn escaped(error: clap::Error, definition: clap::Command, arguments: &[OsString]) -> clap::Error {
    let inert = arguments
        .iter()
        .map(|argument| Inert(&argument.to_string_lossy()).to_string());
    definition
        .try_get_matches_from(inert)
        .err()
        .unwrap_or(error)
}

/// Turns `denshark FILE` into `denshark view FILE`. Windows runs that form when a file is dropped
/// on the program.
fn view_a_bare_file(mut arguments: Vec<OsString>, definition: &clap::Command) -> Vec<OsString> {
    if let Some(first) = arguments.get(1)
        && names_file(first, definition)
    {
        arguments.insert(1, "view".into());
    }
    arguments
}

fn names_file(argument: &OsStr, definition: &clap::Command) -> bool {
    let is_command = definition.find_subcommand(argument).is_some() || argument == "help";
    let is_flag = argument.as_encoded_bytes().starts_with(b"-");
    if is_command || is_flag {
        return false;
    }
    let path = Path::new(argument);
    path.exists() || path.extension().is_some()
}

/// Attaches the optional values of `--loop` and `--translate`, so that a file name after either
/// flag is not mistaken for its value.
fn bind_optional_values(arguments: Vec<OsString>) -> Vec<OsString> {
    let mut arguments = arguments.into_iter().peekable();
    let mut bound = Vec::new();
    while let Some(argument) = arguments.next() {
        let value = arguments.next_if(|next| is_optional_value(&argument, next));
        let with_value = match value {
            Some(value) => [argument, value].join("=".as_ref()),
            None if argument == "--loop" => format!("--loop={FOREVER}").into(),
            None => argument,
        };
        bound.push(with_value);
    }
    bound
}

fn is_optional_value(flag: &OsStr, next: &OsStr) -> bool {
    match (flag.to_str(), next.to_str()) {
        (Some("--loop"), Some(next)) => next.parse::<f64>().is_ok() || next == FOREVER,
        (Some("--translate"), Some(next)) => model_name::is_model(next),
        _ => false,
    }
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
            let name = command.get_name();
            assert!(help.contains(&format!("\n  {name} ")), "{name}");
        }
    }

    #[test]
    fn every_command_has_an_example() {
        for command in Cli::command().get_subcommands() {
            let help = command
                .get_after_help()
                .map(ToString::to_string)
                .unwrap_or_default();
            let name = command.get_name();
            assert!(help.contains(&format!("denshark {name}")), "{name}");
        }
    }
}
