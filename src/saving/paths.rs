//! What a path leads to.

use std::fs;
use std::path::{Path, PathBuf};

/// Linux follows no more links than this, so a longer chain is a loop.
const MAX_LINKS: usize = 40;

/// Whether the path leads to something other than a file, such as a pipe, a device or a folder.
pub(crate) fn is_special(path: &Path) -> bool {
    path.exists() && !path.is_file()
}

/// The name at the end of a chain of symbolic links. Unlike [`fs::canonicalize`], this also works
/// if no file has that name yet.
pub(crate) fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(target) = fs::read_link(&path) else {
            break;
        };
        path = folder_of(&path).join(target);
    }
    path
}

pub(super) fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}
