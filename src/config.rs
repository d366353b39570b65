//! The one lasting setting: the byte order of the user's Type 2. A variable beats the file.

use std::io::ErrorKind;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, anyhow, bail};
use toml::de::DeTable;

use crate::model::PairOrder;
use crate::saving::{OldFile, save_whole};
use crate::text::{Inert, Quoted, Remark, decode, name_of};

pub(crate) const ORDER_VARIABLE: &str = "DENSHARK_TYPE2_ORDER";
const ORDER_KEY: &str = "type2_order";

/// The order that the user has stated, in the environment or else in the file.
pub(crate) fn stated_order(say: impl FnMut(Remark)) -> Result<Option<PairOrder>> {
    if let Some(order) = order_in_environment()? {
        return Ok(Some(order));
    }
    let Some(path) = path() else {
        return Ok(None);
    };
    let file = ConfigFile::read(&path)?;
    file.warnings.into_iter().for_each(say);
    Ok(file.order.map(|stored| stored.order))
}

pub(crate) fn order_in_environment() -> Result<Option<PairOrder>> {
    let variable = env::var_os(ORDER_VARIABLE).unwrap_or_default();
    if variable.is_empty() {
        return Ok(None);
    }
    let name = variable.to_string_lossy();
    match PairOrder::named(&name) {
        Some(order) => Ok(Some(order)),
        None => bail!(
            "{ORDER_VARIABLE} is {}; set it to status-first or function-first",
            Quoted(&name)
        ),
    }
}

/// The order that the file has, if it can be read.
pub(crate) fn saved_order(path: &Path) -> Option<PairOrder> {
    let stored = ConfigFile::read(path).ok()?.order?;
    Some(stored.order)
}

/// Sets the order in the file, and keeps whatever else the file holds.
pub(crate) fn save_order(path: &Path, order: PairOrder) -> Result<()> {
    let ConfigFile {
        mut text,
        order: stored,
        ..
    } = ConfigFile::read(path)?;
    let value = format!("\"{}\"", order.name());
    match stored {
        Some(stored) => text.replace_range(stored.place, &value),
        // A key at the end would belong to the file's last table.
        None => text.insert_str(0, &format!("{ORDER_KEY} = {value}\n")),
    }
    let write = || {
        fs::create_dir_all(path.parent().unwrap_or(path))?;
        // The new text has all else that the old one had, so it needs no backup.
        save_whole(path, OldFile::IsLost, |file| {
            file.write_all(text.as_bytes())
        })
    };
    write().with_context(|| format!("cannot write {}", name_of(path)))
}

/// Where the file is, or would be. There is no such place for a user without a home.
pub(crate) fn path() -> Option<PathBuf> {
    let folder = folder_in("XDG_CONFIG_HOME").or_else(system_folder)?;
    Some(folder.join("denshark").join("config.toml"))
}

fn system_folder() -> Option<PathBuf> {
    if cfg!(windows) {
        return folder_in("APPDATA");
    }
    let home = env::home_dir().filter(|home| home.is_absolute())?;
    let folder = if cfg!(target_os = "macos") {
        "Library/Application Support"
    } else {
        ".config"
    };
    Some(home.join(folder))
}

/// A relative path is ignored, as the XDG specification asks.
fn folder_in(variable: &str) -> Option<PathBuf> {
    let folder = PathBuf::from(env::var_os(variable)?);
    folder.is_absolute().then_some(folder)
}

#[derive(Default)]
struct ConfigFile {
    text: String,
    order: Option<StoredOrder>,
    warnings: Vec<Remark>,
}

struct StoredOrder {
    order: PairOrder,
    /// The bytes of the text that hold the value.
    place: Range<usize>,
}

impl ConfigFile {
    /// A file that does not exist is read as an empty one.
    fn read(path: &Path) -> Result<Self> {
        let name = name_of(path);
        match fs::read(path) {
            // A crash can leave a file of the right length that has lost its contents.
            Ok(bytes) if bytes.iter().max() == Some(&0) => {
                bail!("{name} holds only zero bytes; delete it, and state the byte order again")
            }
            Ok(bytes) => Self::parse(&name, decode(&bytes)),
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                Ok(Self::default())
            }
            Err(error) => Err(error).context(format!("cannot read {name}")),
        }
    }

    fn parse(name: &str, text: String) -> Result<Self> {
        let line_at = |offset: usize| {
            let before = &text.as_bytes()[..offset.min(text.len())];
            before.iter().filter(|byte| **byte == b'\n').count() + 1
        };
        let mistake = |offset: usize, cause: &str| {
            anyhow!(
                "{name}: line {}: {}; write {ORDER_KEY} = \"function-first\" or \"status-first\", \
                 or delete the file",
                line_at(offset),
                Inert(cause)
            )
        };
        let table = DeTable::parse(&text).map_err(|error| {
            let place = error.span().unwrap_or_default();
            mistake(place.start, error.message())
        })?;

        let mut order = None;
        let mut warnings = Vec::new();
        for (key, value) in table.get_ref() {
            if key.get_ref() != ORDER_KEY {
                // A later release may have more settings.
                warnings.push(Remark::warning(format_args!(
                    "{name}: line {}: ignored {}; the only setting is {ORDER_KEY}",
                    line_at(key.span().start),
                    Quoted(key.get_ref())
                )));
                continue;
            }
            let place = value.span();
            match value.get_ref().as_str().and_then(PairOrder::named) {
                Some(named) => {
                    order = Some(StoredOrder {
                        order: named,
                        place,
                    })
                }
                None => return Err(mistake(place.start, "this is no byte order")),
            }
        }
        drop(table);
        Ok(Self {
            text,
            order,
            warnings,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn saving_changes_the_order_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("denshark/config.toml");
        let saved = |order| {
            save_order(&path, order).unwrap();
            fs::read_to_string(&path).unwrap()
        };
        assert_eq!(
            saved(PairOrder::FunctionFirst),
            "type2_order = \"function-first\"\n"
        );

        fs::write(&path, "# Mine.\ntype2_order = 'function-first' # Tried.\n").unwrap();
        assert_eq!(
            saved(PairOrder::StatusFirst),
            "# Mine.\ntype2_order = \"status-first\" # Tried.\n"
        );

        fs::write(&path, "[later]\nkey = 1\n").unwrap();
        assert_eq!(
            saved(PairOrder::StatusFirst),
            "type2_order = \"status-first\"\n[later]\nkey = 1\n"
        );
    }

    #[test]
    fn a_damaged_file_is_not_written_over() {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, "half a").unwrap();
        assert!(save_order(file.path(), PairOrder::StatusFirst).is_err());
        assert_eq!(fs::read_to_string(&file).unwrap(), "half a");
    }
}
