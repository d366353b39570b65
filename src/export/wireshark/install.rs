//! Puts the plug-in where Wireshark looks for it.

use std::env;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::PLUGIN_SIGNATURE;
use crate::saving::{OldFile, save_whole};
use crate::text::name_of;

const FILE_NAME: &str = "denshark.lua";

pub(crate) struct Installed {
    pub name: String,
    /// Whether the file replaced an earlier version.
    pub existed: bool,
}

pub(crate) fn install_plugin(plugin: &str) -> Result<Installed> {
    let folder = personal_folder().context(
        "cannot find your home folder; write the plug-in with -o into the folder \
         that `tshark -G folders` calls Personal Lua Plugins",
    )?;
    let path = folder.join(FILE_NAME);
    let name = name_of(&path);
    let existed = path.symlink_metadata().is_ok();
    ensure!(
        !existed || is_plugin(&path),
        "{name} exists and is not a plug-in that denshark wrote; move it away, and install again"
    );
    let cannot_write = || format!("cannot write to {name}");
    fs::create_dir_all(&folder).with_context(cannot_write)?;
    // An earlier plug-in needs no backup, because denshark wrote it.
    let write = |file: &mut dyn Write| file.write_all(plugin.as_bytes());
    save_whole(&path, OldFile::IsLost, write).with_context(cannot_write)?;
    Ok(Installed { name, existed })
}

fn is_plugin(path: &Path) -> bool {
    if !path.is_file() {
        return false;
    }
    let mut start = [0; PLUGIN_SIGNATURE.len()];
    let read = File::open(path).and_then(|mut file| file.read_exact(&mut start));
    read.is_ok() && start == PLUGIN_SIGNATURE.as_bytes()
}

/// The folder that Wireshark calls Personal Lua Plugins. Only on Windows is it in the configuration
/// folder. Elsewhere, neither `XDG_CONFIG_HOME` nor an old `~/.wireshark` affects it.
fn personal_folder() -> Option<PathBuf> {
    let wireshark = if cfg!(windows) {
        windows_configuration_folder()?
    } else {
        let home = env::home_dir().filter(|home| home.is_absolute())?;
        home.join(".local/lib/wireshark")
    };
    Some(wireshark.join("plugins"))
}

fn windows_configuration_folder() -> Option<PathBuf> {
    let chosen = folder_in("WIRESHARK_CONFIG_DIR").or_else(|| folder_in("WIRESHARK_APPDATA"));
    if chosen.is_some() {
        return chosen;
    }
    Some(folder_in("APPDATA")?.join("Wireshark"))
}

/// The folder that an environment variable names, unless it is unset or empty.
fn folder_in(variable: &str) -> Option<PathBuf> {
    let value = env::var_os(variable).filter(|value| !value.is_empty())?;
    Some(PathBuf::from(value))
}
