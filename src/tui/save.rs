//! Saves a marked range as a new sequence. No file is ever replaced.

use std::io::ErrorKind;
use std::iter;
use std::path::{Path, PathBuf};

use super::app::{App, DEFAULT_FILE};
use crate::replay::Script;
use crate::saving::{OldFile, save_whole};
use crate::sequence::{Written, write_sequence};
use crate::text::{counted, name_of};
use crate::time::Window;

pub(super) fn save(app: &mut App, path: &Path, script: &Script, window: Window) {
    let name = name_of(path);
    if !may_hold_csv(path) {
        let problem = format!("A sequence is CSV, so it cannot be saved as {name}");
        return app.save_failed(&problem, unused_name(&as_csv(path)));
    }
    let written = save_whole(path, OldFile::Stays, |file| {
        write_sequence(script.model, script.outputs(), window, file)
    });
    match written {
        Ok(Written {
            rows,
            unknown_values: 0,
        }) => app.tell(format!("Saved {} to {name}.", counted(rows, "row"))),
        Ok(Written {
            rows,
            unknown_values,
        }) => {
            let rows = counted(rows, "row");
            let unknown = counted(unknown_values, "unknown value");
            app.complain(format!("Saved {rows} to {name}, without {unknown}."));
        }
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            app.save_failed(&format!("{name} exists already"), unused_name(path));
        }
        Err(error) => {
            let problem = format!("Cannot write {name}: {error}");
            app.save_failed(&problem, unused_name(Path::new(DEFAULT_FILE)));
        }
    }
}

/// A name such as `clip.xlsx` promises another format.
fn may_hold_csv(path: &Path) -> bool {
    let Some(extension) = path.extension() else {
        return true;
    };
    extension.eq_ignore_ascii_case("csv") || extension.eq_ignore_ascii_case("txt")
}

/// Both `clip.xlsx` and `clip.csv.gz` become `clip.csv`.
fn as_csv(path: &Path) -> PathBuf {
    let shorter = path.with_extension("");
    match shorter.extension() {
        Some(extension) if extension.eq_ignore_ascii_case("csv") => shorter,
        _ => path.with_extension("csv"),
    }
}

/// The first of `show.csv`, `show-2.csv`, `show-3.csv` and so on that names no file.
fn unused_name(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().display();
    let numbered = (2..).map(|number| path.with_file_name(format!("{stem}-{number}.csv")));
    let unused = iter::once(path.to_owned())
        .chain(numbered)
        .find(|path| path.symlink_metadata().is_err());
    unused.unwrap_or_default().display().to_string()
}
