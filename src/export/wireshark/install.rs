//! Puts the plug-in where Wireshark looks for it.

use std::env;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::PLUGIN_SIGNATURE;
use crate::text::name_of;

const FILE_NAME: &str = "denshark.lua";

/// Returns the installed file's name, and whether it replaced an earlier version.
pub(crate) fn install_plugin(plugin: &str) -> Result<(String, bool)> {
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
    Ok((name, existed))
}

fn is_plugin(path: &Path) -> bool {
    let mut start = [0; PLUGIN_SIGNATURE.len()];
    path.is_file()
        && File::open(path)
            .and_then(|mut file| file.read_exact(&mut start))
            .is_ok()
        && start == PLUGIN_SIGNATURE.as_bytes()
}

/// The folder that Wireshark calls Personal Lua Plugins. Only on Windows is it in the configuration folder.
/// Elsewhere, neither `XDG_CONFIG_HOME` nor an old `~/.wireshark` affects it.
fn personal_folder() -> Option<PathBuf> {
    let variable = |name| {
        env::var_os(name)
            .filter(|value| !value.is_empty())
            .map(PathBuf::from)
    };
    let wireshark = if cfg!(windows) {
        let chosen = variable("WIRESHARK_CONFIG_DIR").or_else(|| variable("WIRESHARK_APPDATA"));
        chosen.or_else(|| Some(variable("APPDATA")?.join("Wireshark")))?
    } else {
        env::home_dir()
            .filter(|home| home.is_absolute())?
            .join(".local/lib/wireshark")
    };
    Some(wireshark.join("plugins"))
}
