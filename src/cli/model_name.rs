//! Tells a model file's name from a built-in model's name, and from an input's.

use std::fs::File;
use std::path::{self, Path};

use crate::capture::{FileKind, TextKind};
use crate::detect::{Declared, declared_kind};
use crate::model::{Catalogue, Model};

/// Notepad saves `mine.toml` as `mine.toml.txt`, so that ending counts too.
const ENDINGS: [&str; 2] = [".toml", ".toml.txt"];

/// Whether a flag's value names a model file, and not a built-in model.
pub(super) fn is_file_name(text: &str) -> bool {
    has_model_ending(text) || text.contains(path::is_separator)
}

/// Whether a word that could also be an input names a model. A path without a model file's ending
/// could be either, so the file itself decides.
pub(super) fn is_model(text: &str) -> bool {
    if !is_file_name(text) {
        return Model::by_name(text).is_some();
    }
    has_model_ending(text) || declares_model(Path::new(text))
}

fn has_model_ending(text: &str) -> bool {
    let lower = text.to_ascii_lowercase();
    ENDINGS.iter().any(|ending| lower.ends_with(ending))
}

fn declares_model(path: &Path) -> bool {
    // A pipe can be read only once.
    if !path.is_file() {
        return false;
    }
    let Ok(mut file) = File::open(path) else {
        return false;
    };
    let kind = declared_kind(&mut file, Catalogue::default());
    matches!(
        kind,
        Some(Declared::Readable(FileKind::Text(TextKind::ModelFile, _)))
    )
}
