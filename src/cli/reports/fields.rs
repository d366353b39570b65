//! Writes the layout as text, in the style of a protocol page.

use crate::analysis::wording::{caveats, describe, device_name, place, summary, title};
use crate::analysis::{Field, StreamLayout};
use crate::cli::output::Output;
use crate::export::Tone;
use crate::identify::Device;
use crate::text::{joined, listed, spaced_hex};

const BYTES_PER_LINE: usize = 8;
const TITLES: [&str; 4] = ["where", "usage", "kind", "values"];
const USAGE_COLUMN: usize = 1;

pub(in crate::cli) fn write(out: &mut Output, device: &Device, streams: &[StreamLayout]) {
    out.line(format_args!("Device {}", device_name(device)));
    let mut guessed: Vec<_> = streams
        .iter()
        .filter(|stream| stream.is_id_guessed)
        .map(|stream| stream.carrier.to_string())
        .collect();
    guessed.dedup();
    if !guessed.is_empty() {
        let carriers = listed(guessed, "and");
        out.line(format_args!(
            "On {carriers}, the first byte seems to select among several kinds of message."
        ));
    }
    for stream in streams {
        out.line("");
        write_stream(out, stream);
    }
}

fn write_stream(out: &mut Output, stream: &StreamLayout) {
    let title = out.painter.paint(Tone::Strong, title(stream));
    out.line(format_args!("{title}: {}", summary(stream)));
    for caveat in caveats(stream) {
        let caveat = out.painter.paint(Tone::Warning, caveat);
        out.line(format_args!("  {caveat}"));
    }
    write_fields(out, &stream.fields);
    let longest = *stream.lengths.end() as usize;
    for report in stream.start_up_reports() {
        let bytes = spaced_hex(report.data(longest));
        out.line(format_args!("  Set aside as a start-up report: {bytes}"));
    }
}

fn write_fields(out: &mut Output, fields: &[Field]) {
    let lines = fields.chunk_by(may_share_line).flat_map(lines_of);
    let mut rows: Vec<_> = lines.map(row).collect();
    if rows.is_empty() {
        return;
    }
    let mut titles = TITLES.to_vec();
    if fields.iter().all(|field| field.usage().is_none()) {
        titles.remove(USAGE_COLUMN);
        for row in &mut rows {
            row.remove(USAGE_COLUMN);
        }
    }
    out.table(2, &titles, rows);
}

/// Whether two neighbours are both constant bytes, or belong to one run of noise.
fn may_share_line(field: &Field, next: &Field) -> bool {
    let is_constant_byte = |field: &Field| field.is_filler() && field.place.mask() == 0xff;
    (is_constant_byte(field) && is_constant_byte(next)) || field.continues_as_noise(next)
}

/// Divides neighbouring bytes into lines. A long run of equal bytes gets a single line.
fn lines_of(mut bytes: &[Field]) -> Vec<&[Field]> {
    let mut lines = Vec::new();
    while !bytes.is_empty() {
        let (line, rest) = bytes.split_at(first_line_length(bytes));
        lines.push(line);
        bytes = rest;
    }
    lines
}

fn first_line_length(bytes: &[Field]) -> usize {
    if starts_with_long_run(bytes) {
        let is_like_first = |byte: &&Field| byte.kind == bytes[0].kind;
        return bytes.iter().take_while(is_like_first).count();
    }
    // The line ends early if a long run starts within it.
    let full_line = bytes.len().min(BYTES_PER_LINE);
    let next_run = (0..full_line).find(|start| starts_with_long_run(&bytes[*start..]));
    next_run.unwrap_or(full_line)
}

fn starts_with_long_run(bytes: &[Field]) -> bool {
    bytes.get(..BYTES_PER_LINE).is_some_and(is_uniform)
}

fn is_uniform(fields: &[Field]) -> bool {
    fields.iter().all(|field| field.kind == fields[0].kind)
}

/// One field, or several constant or noisy bytes in a row.
fn row(fields: &[Field]) -> Vec<String> {
    let first = &fields[0];
    let place = match fields {
        [_, .., last] => format!("bytes {}–{}", first.offset(), last.offset()),
        _ => place(first),
    };
    let values = if fields.len() == 1 || !first.is_constant() {
        describe(first)
    } else if is_uniform(fields) {
        format!("all {}", describe(first))
    } else {
        joined(fields.iter().map(describe), " ")
    };
    vec![
        place,
        first.usage().unwrap_or_default().to_owned(),
        first.kind.name().to_owned(),
        values,
    ]
}
