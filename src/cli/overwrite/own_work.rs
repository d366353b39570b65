//! Tells a user's own work from an export, which the same command could make again.

use std::fs::File;
use std::io::{self, Read, Seek};

use crate::analysis::draft::seal;
use crate::capture::{FileKind, TextKind};
use crate::detect::{Declared, declared_kind};
use crate::export::{TIMELINE_COLUMNS, TransferFormat};
use crate::model::{Catalogue, Model};
use crate::text::decode;

/// No model file is longer than this, and neither is the first line of an export.
const MAX_START_BYTES: u64 = 1 << 20;

/// What a file is, in words, if it declares itself as something that denshark reads and is no
/// export. `own_headers` count as an export's too.
pub(super) fn describe(
    file: &mut File,
    catalogue: Catalogue,
    own_headers: &[&str],
) -> io::Result<Option<&'static str>> {
    let kind = match declared_kind(file, catalogue) {
        Some(Declared::Readable(kind)) => kind,
        Some(Declared::Unsupported) => return Ok(Some("an archive, a capture or a workbook")),
        None => return Ok(None),
    };
    let mut start = Vec::new();
    file.rewind()?;
    file.take(MAX_START_BYTES).read_to_end(&mut start)?;

    Ok(match kind {
        FileKind::Pcap | FileKind::PcapNg => Some("a capture"),
        FileKind::Zip | FileKind::Tar => Some("an archive"),
        FileKind::Text(TextKind::ModelFile, _) if is_unedited_model(&start) => None,
        FileKind::Text(TextKind::ModelFile, _) => Some("a model file that has been edited"),
        FileKind::Text(..) if has_export_header(&start, own_headers) => None,
        FileKind::Text(TextKind::Sequence { .. }, _) => Some("a sequence"),
        FileKind::Text(..) => Some("a log"),
    })
}

/// Whether this is a model file just as `fields` or `models` wrote it.
fn is_unedited_model(contents: &[u8]) -> bool {
    let text = decode(contents);
    let text = text.trim_end();
    let has_same_source = |model: &&Model| model.source.trim_end() == text;
    seal::is_unedited(text) || Model::all().iter().any(has_same_source)
}

fn has_export_header(start: &[u8], own_headers: &[&str]) -> bool {
    let text = String::from_utf8_lossy(start);
    let header = text.lines().next().unwrap_or_default().trim_end();
    header.starts_with(TIMELINE_COLUMNS)
        || header == TransferFormat::csv_header()
        || own_headers.contains(&header)
}
