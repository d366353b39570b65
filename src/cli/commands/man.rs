use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::ValueHint;

use crate::cli::output::Output;
use crate::text::name_of;

/// Print the man page, or install one for every command
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Examples:
  denshark man | man -l -
  denshark man ~/.local/share/man/man1")]
pub(in crate::cli) struct Man {
    /// Write denshark.1 and a page per command into this folder
    #[arg(value_hint = ValueHint::DirPath)]
    folder: Option<PathBuf>,
}

impl Man {
    pub fn run(self, definition: clap::Command) -> Result<()> {
        let command = definition.disable_help_subcommand(true);
        let Some(folder) = self.folder else {
            let mut out = Output::stdout();
            clap_mangen::Man::new(command).render(&mut out.buffer)?;
            return out.finish();
        };
        let cannot_write = || format!("cannot write to {}", name_of(&folder));
        std::fs::create_dir_all(&folder).with_context(cannot_write)?;
        clap_mangen::generate_to(command, &folder).with_context(cannot_write)
    }
}
