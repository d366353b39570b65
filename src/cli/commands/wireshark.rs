use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::ValueHint;

use crate::cli::flags::parse_table_model;
use crate::cli::overwrite::{ExportRules, Inputs};
use crate::export::{Installed, install_plugin, plugin};
use crate::model::Model;
use crate::text::name_of;

/// Print or install the plug-in that decodes controllers inside Wireshark
#[derive(clap::Args, Debug)]
#[command(after_help = "\
Examples:
  denshark wireshark --install
  denshark wireshark --install --model mine.toml
  denshark wireshark -o denshark.lua")]
pub(in crate::cli) struct Wireshark {
    /// Put it in your personal Wireshark plug-in folder
    #[arg(long, conflicts_with = "output")]
    install: bool,
    /// Add the model in this file; repeat it for several
    #[arg(
        long = "model",
        value_name = "FILE.toml",
        value_parser = parse_table_model,
        value_hint = ValueHint::FilePath
    )]
    models: Vec<&'static Model>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Let -o replace a capture, log, sequence or model file
    #[arg(long, conflicts_with = "install")]
    force: bool,
}

impl Wireshark {
    pub fn run(self) -> Result<()> {
        let loaded = self.loaded_models()?;
        let models: Vec<_> = loaded.iter().copied().map(Some).collect();
        let rules = ExportRules {
            inputs: Inputs::new(&[], &models),
            own_headers: &[],
            force: self.force,
        };
        let mut out = rules.open(self.output.as_deref())?;
        if self.install {
            let Installed { name, existed } = install_plugin(&plugin(&loaded))?;
            let done = if existed { "Updated" } else { "Installed" };
            out.line(format_args!("{done} {name}"));
            if existed && loaded.is_empty() {
                out.line("It has the built-in models only; --model FILE.toml adds your own.");
            }
            out.line("Restart Wireshark to load it, or choose Analyze > Reload Lua Plugins.");
        } else {
            out.buffer = plugin(&loaded).into_bytes();
        }
        out.finish()
    }

    /// The models that come from files. The plug-in always has the built-in models, named or not.
    fn loaded_models(&self) -> Result<Vec<&'static Model>> {
        let mut loaded: Vec<&'static Model> = Vec::new();
        for &model in &self.models {
            let Some(file) = model.file() else {
                continue;
            };
            let namesake = loaded.iter().find(|earlier| earlier.has_name_of(model));
            if let Some(earlier_file) = namesake.and_then(|earlier| earlier.file()) {
                bail!(
                    "{} and {} both define the model {model}; rename one, or leave it out",
                    name_of(earlier_file),
                    name_of(file)
                );
            }
            loaded.push(model);
        }
        Ok(loaded)
    }
}
