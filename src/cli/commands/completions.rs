use anyhow::Result;
use clap_complete::Shell;

use crate::cli::output::Output;

/// Print a shell's completion script
#[derive(clap::Args, Debug)]
#[command(after_help = "\
To keep PowerShell's, add its line below to the file that $PROFILE names. Windows PowerShell runs
that file only after `Set-ExecutionPolicy -Scope CurrentUser RemoteSigned`.

Examples:
  denshark completions bash > ~/.local/share/bash-completion/completions/denshark
  denshark completions powershell | Out-String | Invoke-Expression")]
pub(in crate::cli) struct Completions {
    /// The shell
    #[arg(ignore_case = true)]
    shell: Shell,
}

impl Completions {
    pub fn run(self, mut definition: clap::Command) -> Result<()> {
        let mut out = Output::stdout();
        let program = env!("CARGO_PKG_NAME");
        clap_complete::generate(self.shell, &mut definition, program, &mut out.buffer);
        out.finish()
    }
}
