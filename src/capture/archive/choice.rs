//! Chooses which of an archive's entries are the capture.

use std::collections::{BTreeMap, BTreeSet};

use super::entry::{Entry, comparable};
use crate::capture::{FileKind, FileProblem, RingFile, TextKind, Unsupported};
use crate::text::{Inert, Quoted, listed};

/// An error message lists at most this many names.
const MAX_LISTED: usize = 20;
/// A workbook is a zip with these entries: Excel's .xlsx and .xlsb, and OpenDocument's .ods.
const WORKBOOK_PARTS: [&[&str]; 3] = [
    &["xl/workbook.xml"],
    &["xl/workbook.bin"],
    &["mimetype", "content.xml"],
];

/// Returns the files of one capture: a single file, or all files of a ring buffer. An unreadable
/// file is included, so that its problem gets reported. `wanted` is the value of `--entry`.
pub(super) fn choose(entries: Vec<Entry>, wanted: Option<&str>) -> Result<Vec<Entry>, FileProblem> {
    // A tar that was appended to has a name twice, and the later file replaces the earlier.
    let by_name: BTreeMap<_, _> = entries
        .into_iter()
        .map(|entry| (entry.name.clone(), entry))
        .collect();
    if is_workbook(&by_name) {
        return Err(Unsupported::Workbook.into());
    }
    let mut entries: Vec<Entry> = by_name.into_values().collect();
    if let Some(wanted) = wanted {
        entries = named(entries, wanted)?;
        if entries.len() == 1 {
            return Ok(entries);
        }
    }
    match &capture_names(&entries)[..] {
        [] => Ok(vec![next_best(entries)?]),
        [_] => Ok(entries.into_iter().filter(may_be_capture).collect()),
        several => Err(FileProblem::SeveralCaptures(list(several))),
    }
}

fn is_workbook(by_name: &BTreeMap<String, Entry>) -> bool {
    let has_all = |parts: &[&str]| parts.iter().all(|part| by_name.contains_key(*part));
    WORKBOOK_PARTS.into_iter().any(has_all)
}

/// Picks an entry when none is clearly a capture: an entry whose problem explains why, or else the
/// only entry that can be read.
fn next_best(mut entries: Vec<Entry>) -> Result<Entry, FileProblem> {
    if let Some(index) = entries.iter().position(has_specific_problem) {
        return Ok(entries.swap_remove(index));
    }
    let all_names = list_entries(&entries);
    entries.retain(is_readable);
    match entries.len() {
        0 => Err(FileProblem::NoCaptureInArchive(all_names)),
        1 => Ok(entries.swap_remove(0)),
        _ => Err(FileProblem::SeveralCaptures(list_entries(&entries))),
    }
}

fn has_specific_problem(entry: &Entry) -> bool {
    matches!(&entry.kind, Err(problem) if !problem.is_unknown_content())
}

fn is_readable(entry: &Entry) -> bool {
    match entry.kind {
        Err(_) | Ok(FileKind::Text(TextKind::ModelFile, _)) => false,
        Ok(_) => true,
    }
}

/// A way in which the value of `--entry` can name an entry.
#[derive(Clone, Copy)]
enum Naming {
    WholeName,
    RingBuffer,
    /// The last parts of the entry's name, or of its ring buffer's.
    LastParts,
    Folder,
}

impl Naming {
    const BY_PREFERENCE: [Self; 4] = [
        Self::WholeName,
        Self::RingBuffer,
        Self::LastParts,
        Self::Folder,
    ];

    fn fits(self, name: &str, wanted: &str) -> bool {
        let ring_stem = || RingFile::parse(name).map(|file| file.stem);
        let ends_with_wanted = |path: &str| format!("/{path}").ends_with(&format!("/{wanted}"));
        match self {
            Self::WholeName => name == wanted,
            Self::RingBuffer => ring_stem() == Some(wanted),
            Self::LastParts => ends_with_wanted(name) || ring_stem().is_some_and(ends_with_wanted),
            Self::Folder => name.starts_with(&format!("{wanted}/")),
        }
    }
}

/// The entries that `--entry` names, in the first way that names any.
fn named(mut entries: Vec<Entry>, as_typed: &str) -> Result<Vec<Entry>, FileProblem> {
    let wanted = comparable(as_typed);
    let wanted = wanted.trim_end_matches('/');
    for naming in Naming::BY_PREFERENCE {
        let is_named = |entry: &Entry| naming.fits(&entry.name, wanted);
        if entries.iter().any(is_named) {
            entries.retain(is_named);
            return Ok(entries);
        }
    }
    let captures = capture_names(&entries);
    let holds = if captures.is_empty() {
        list_entries(&entries)
    } else {
        list(&captures)
    };
    Err(FileProblem::NoSuchEntry {
        entry: Quoted(as_typed).to_string(),
        holds,
    })
}

/// An entry that cannot be read is judged by its name, so that a capture is not skipped silently.
fn may_be_capture(entry: &Entry) -> bool {
    match &entry.kind {
        Ok(FileKind::Text(
            TextKind::Sequence { .. } | TextKind::HexLines { .. } | TextKind::ModelFile,
            _,
        )) => false,
        Ok(_) => !is_note(&entry.name),
        Err(FileProblem::Unsupported(Unsupported::WiresharkExport(_))) => false,
        Err(problem) => {
            !problem.is_unknown_content() && entry.name.to_ascii_lowercase().contains(".pcap")
        }
    }
}

/// A README or Markdown file is not a capture, although it may quote a few lines of a log.
fn is_note(name: &str) -> bool {
    let name = name.rsplit('/').next().unwrap_or(name).to_ascii_lowercase();
    name.starts_with("readme") || name.ends_with(".md")
}

/// A name for each capture, safe to print. The files of a ring buffer share one name.
fn capture_names(entries: &[Entry]) -> Vec<String> {
    let mut groups = BTreeMap::<_, Vec<&str>>::new();
    for Entry { name, .. } in entries.iter().filter(|entry| may_be_capture(entry)) {
        let ring_stem = RingFile::parse(name).map(|file| file.stem);
        // The key's second part keeps a file apart from a ring buffer of the same name.
        let key = (ring_stem.unwrap_or(name), ring_stem.is_some());
        groups.entry(key).or_default().push(name);
    }
    let mut names = Vec::new();
    for ((stem, _), files) in groups {
        if is_one_ring_buffer(&files) {
            let count = files.len();
            names.push(format!("{} (a ring buffer of {count} files)", Inert(stem)));
        } else {
            names.extend(files.iter().map(|name| Inert(name).to_string()));
        }
    }
    names
}

/// Two runs under one name repeat the numbers, and are not one ring buffer.
fn is_one_ring_buffer(files: &[&str]) -> bool {
    let numbers: BTreeSet<_> = files
        .iter()
        .filter_map(|name| RingFile::parse(name))
        .map(|file| file.number)
        .collect();
    files.len() > 1 && numbers.len() == files.len()
}

fn list_entries(entries: &[Entry]) -> String {
    let names: Vec<_> = entries
        .iter()
        .map(|entry| Inert(&entry.name).to_string())
        .collect();
    list(&names)
}

fn list(names: &[String]) -> String {
    if names.is_empty() {
        return "no files".to_owned();
    }
    if names.len() <= MAX_LISTED {
        return listed(names, "and");
    }
    let more = format!("{} more", names.len() - MAX_LISTED);
    listed(names[..MAX_LISTED].iter().chain([&more]), "and")
}
