use std::env;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::ValueHint;

use crate::cli::flags::parse_table_model;
use crate::cli::output::Output;
use crate::cli::overwrite::check_export;
use crate::export::{PLUGIN_SIGNATURE, plugin};
use crate::input::is_standard_stream;
use crate::model::Model;
use crate::text::name_of;

const FILE_NAME: &str = "denshark.lua";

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
    #[arg(long = "model", value_name = "FILE.toml", value_parser = parse_table_model, value_hint = ValueHint::FilePath)]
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
        let plugin = plugin(&loaded);
        if self.install {
            return install(&plugin, !loaded.is_empty());
        }
        let path = self.output.as_deref().filter(|path| !is_standard_stream(path));
        if let Some(path) = path {
            check_export(path, &[], &Vec::from_iter(loaded.into_iter().map(Some)), self.force)?;
        }
        let mut out = path.map_or_else(Output::stdout, Output::file);
        out.buffer = plugin.into_bytes();
        out.finish()
    }

    /// The models that come from files. The plug-in always has the built-in models, named or not.
    fn loaded_models(&self) -> Result<Vec<&'static Model>> {
        let loaded: Vec<_> = self.models.iter().filter_map(|model| Some((*model, model.file()?))).collect();
        for (index, (model, file)) in loaded.iter().enumerate() {
            if let Some((_, earlier)) = loaded[..index].iter().find(|(earlier, _)| earlier == model) {
                let (earlier, file) = (name_of(earlier), name_of(file));
                bail!("{earlier} and {file} both define the model {model}; rename one, or leave it out");
            }
        }
        Ok(loaded.into_iter().map(|(model, _)| model).collect())
    }
}

fn install(plugin: &str, has_model_files: bool) -> Result<()> {
    let folder = personal_folder().context(
        "cannot find your home folder; write the plug-in with -o into the folder that `tshark -G folders` calls Personal Lua Plugins",
    )?;
    let path = folder.join(FILE_NAME);
    let (name, existed) = (name_of(&path), path.symlink_metadata().is_ok());
    ensure!(
        !existed || is_plugin(&path),
        "{name} exists and is not a plug-in that denshark wrote; move it away, and install again"
    );
    // An interrupted write must not leave half a plug-in for Wireshark to load.
    fs::create_dir_all(&folder)
        .and_then(|()| tempfile::Builder::new().make_in(&folder, |draft| File::create_new(draft)))
        .and_then(|draft| fs::write(&draft, plugin).and_then(|()| Ok(draft.persist(&path)?)))
        .with_context(|| format!("cannot write to {name}"))?;

    let mut out = Output::stdout();
    out.line(format_args!("{} {name}", if existed { "Updated" } else { "Installed" }));
    if existed && !has_model_files {
        out.line("It has the built-in models only; --model FILE.toml adds your own.");
    }
    out.line("Restart Wireshark to load it, or choose Analyze > Reload Lua Plugins.");
    out.finish()
}

fn is_plugin(path: &Path) -> bool {
    let mut start = [0; PLUGIN_SIGNATURE.len()];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == PLUGIN_SIGNATURE.as_bytes()
}

/// The folder that Wireshark calls Personal Lua Plugins. Only on Windows is it in the configuration folder.
/// Elsewhere, neither `XDG_CONFIG_HOME` nor an old `~/.wireshark` affects it.
fn personal_folder() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let wireshark = if cfg!(windows) {
        let chosen = variable("WIRESHARK_CONFIG_DIR").or_else(|| variable("WIRESHARK_APPDATA"));
        chosen.or_else(|| Some(variable("APPDATA")?.join("Wireshark")))?
    } else {
        env::home_dir().filter(|home| home.is_absolute())?.join(".local/lib/wireshark")
    };
    Some(wireshark.join("plugins"))
}
