//! Chooses which of an archive's members are the capture.

use std::collections::{BTreeMap, BTreeSet};

use super::member::{Member, comparable};
use crate::capture::{FileKind, FileProblem, RingFile, TextKind, Unsupported};
use crate::text::{Inert, Quoted, listed};

/// An error message lists at most this many names.
const MAX_LISTED: usize = 20;
/// A workbook is a zip with these members: Excel's .xlsx and .xlsb, and OpenDocument's .ods.
const WORKBOOK_PARTS: [&[&str]; 3] = [
    &["xl/workbook.xml"],
    &["xl/workbook.bin"],
    &["mimetype", "content.xml"],
];

/// Returns the files of one capture: a single file, or all files of a ring buffer. An unreadable file is
/// included, so that its problem gets reported.
pub(super) fn choose(
    members: Vec<Member>,
    entry: Option<&str>,
) -> Result<Vec<Member>, FileProblem> {
    // A tar that was appended to has a name twice, and the later file replaces the earlier.
    let by_name: BTreeMap<_, _> = members
        .into_iter()
        .map(|member| (member.name.clone(), member))
        .collect();
    if WORKBOOK_PARTS
        .iter()
        .any(|parts| parts.iter().all(|part| by_name.contains_key(*part)))
    {
        return Err(Unsupported::Workbook.into());
    }
    let mut members: Vec<Member> = by_name.into_values().collect();
    if let Some(entry) = entry {
        members = named(members, entry)?;
        if members.len() == 1 {
            return Ok(members);
        }
    }
    match &captures(&members)[..] {
        [] => next_best(members).map(|member| vec![member]),
        [_] => Ok(members.into_iter().filter(may_be_capture).collect()),
        several => Err(FileProblem::SeveralCaptures(list(several))),
    }
}

/// Picks a member when none is clearly a capture: a member whose problem explains why, or else the only member
/// that can be read.
fn next_best(mut members: Vec<Member>) -> Result<Member, FileProblem> {
    let has_specific_problem = |member: &Member| {
        member
            .kind
            .as_ref()
            .is_err_and(|problem| !problem.is_unknown_content())
    };
    let is_readable = |member: &Member| {
        !matches!(
            member.kind,
            Err(_) | Ok(FileKind::Text(TextKind::ModelFile, _))
        )
    };
    if let Some(place) = members.iter().position(has_specific_problem) {
        return Ok(members.swap_remove(place));
    }
    let all_names = names(&members);
    members.retain(is_readable);
    match members.len() {
        0 => Err(FileProblem::NoCaptureInArchive(all_names)),
        1 => Ok(members.swap_remove(0)),
        _ => Err(FileProblem::SeveralCaptures(names(&members))),
    }
}

/// The members that `--entry` names: by their whole name, or else by its last parts, their ring
/// buffer or their folder.
fn named(members: Vec<Member>, entry: &str) -> Result<Vec<Member>, FileProblem> {
    let wanted = comparable(entry);
    let wanted = wanted.trim_end_matches('/');
    let ends_with = |name: &str| format!("/{name}").ends_with(&format!("/{wanted}"));
    let ring = |name: &str, test: &dyn Fn(&str) -> bool| {
        RingFile::parse(name).is_some_and(|file| test(file.stem))
    };
    let tests: [&dyn Fn(&str) -> bool; 4] = [
        &|name| name == wanted,
        &|name| ring(name, &|stem| stem == wanted),
        &|name| ends_with(name) || ring(name, &ends_with),
        &|name| name.starts_with(&format!("{wanted}/")),
    ];
    match tests
        .iter()
        .find(|test| members.iter().any(|member| test(&member.name)))
    {
        Some(test) => Ok(members
            .into_iter()
            .filter(|member| test(&member.name))
            .collect()),
        None => {
            let captures = captures(&members);
            let holds = if captures.is_empty() {
                names(&members)
            } else {
                list(&captures)
            };
            Err(FileProblem::NoSuchEntry {
                entry: Quoted(entry).to_string(),
                holds,
            })
        }
    }
}

/// A member that cannot be read is judged by its name, so that a capture is not skipped silently.
fn may_be_capture(member: &Member) -> bool {
    match &member.kind {
        Ok(FileKind::Text(
            TextKind::Sequence { .. } | TextKind::HexLines { .. } | TextKind::ModelFile,
            _,
        )) => false,
        Ok(_) => !is_note(&member.name),
        Err(FileProblem::Unsupported(Unsupported::WiresharkExport(_))) => false,
        Err(problem) => {
            !problem.is_unknown_content() && member.name.to_ascii_lowercase().contains(".pcap")
        }
    }
}

/// A README or Markdown file is not a capture, although it may quote a few lines of a log.
fn is_note(name: &str) -> bool {
    let name = name.rsplit('/').next().unwrap_or(name).to_ascii_lowercase();
    name.starts_with("readme") || name.ends_with(".md")
}

/// A name for each capture, safe to print.
fn captures(members: &[Member]) -> Vec<String> {
    let mut groups = BTreeMap::<_, Vec<&str>>::new();
    for Member { name, .. } in members.iter().filter(|member| may_be_capture(member)) {
        let stem = RingFile::parse(name).map(|file| file.stem);
        groups
            .entry((stem.unwrap_or(name), stem.is_some()))
            .or_default()
            .push(name);
    }
    let mut captures = Vec::new();
    for ((stem, _), files) in groups {
        // Two runs under one name repeat the numbers, and are not one ring buffer.
        let numbers: BTreeSet<_> = files
            .iter()
            .filter_map(|name| Some(RingFile::parse(name)?.number))
            .collect();
        if files.len() > 1 && numbers.len() == files.len() {
            captures.push(format!(
                "{} (a ring buffer of {} files)",
                Inert(stem),
                files.len()
            ));
        } else {
            captures.extend(files.iter().map(|name| Inert(name).to_string()));
        }
    }
    captures
}

fn names(members: &[Member]) -> String {
    list(
        &members
            .iter()
            .map(|member| Inert(&member.name).to_string())
            .collect::<Vec<_>>(),
    )
}

fn list(names: &[String]) -> String {
    let more = (names.len() > MAX_LISTED).then(|| format!("{} more", names.len() - MAX_LISTED));
    if names.is_empty() {
        "no files".to_owned()
    } else {
        listed(names.iter().take(MAX_LISTED).chain(&more), "and")
    }
}
