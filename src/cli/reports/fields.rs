//! Writes the layout as text, in the style of a protocol page.

use crate::analysis::wording::{caveats, describe, device_name, place, summary, title};
use crate::analysis::{Field, StreamLayout};
use crate::cli::output::Output;
use crate::export::Tone;
use crate::identify::Device;
use crate::text::{joined, listed, spaced_hex};

const BYTES_PER_LINE: usize = 8;

pub(in crate::cli) fn write(out: &mut Output, device: &Device, streams: &[StreamLayout]) {
    out.line(format_args!("Device {}", device_name(device)));
    let guessed = streams.iter().filter(|stream| stream.is_id_guessed);
    let mut guessed: Vec<_> = guessed.map(|stream| stream.carrier.to_string()).collect();
    guessed.dedup();
    if !guessed.is_empty() {
        let carriers = listed(guessed, "and");
        out.line(format_args!(
            "On {carriers}, the first byte seems to select among several kinds of message."
        ));
    }
    for stream in streams {
        out.line("");
        out.line(format_args!(
            "{}: {}",
            out.painter.paint(Tone::Strong, title(stream)),
            summary(stream)
        ));
        for caveat in caveats(stream) {
            out.line(format_args!(
                "  {}",
                out.painter.paint(Tone::Warning, caveat)
            ));
        }
        write_fields(out, &stream.fields);
        for report in stream.start_up_reports() {
            let bytes = spaced_hex(report.data(*stream.lengths.end() as usize));
            out.line(format_args!("  Set aside as a start-up report: {bytes}"));
        }
    }
}

fn write_fields(out: &mut Output, fields: &[Field]) {
    let is_constant_byte = |field: &Field| field.is_filler() && field.place.mask() == 0xff;
    let groups = fields
        .chunk_by(|a, b| (is_constant_byte(a) && is_constant_byte(b)) || a.continues_as_noise(b));
    let lines = groups.flat_map(lines_of);
    let (mut titles, mut rows) = (
        vec!["where", "usage", "kind", "values"],
        lines.map(row).collect::<Vec<_>>(),
    );
    if fields.iter().all(|field| field.usage().is_none()) {
        titles.remove(1);
        for row in &mut rows {
            row.remove(1);
        }
    }
    if !rows.is_empty() {
        out.table(2, &titles, rows);
    }
}

/// Divides neighbouring bytes into lines. A long run of equal bytes gets a single line.
fn lines_of(mut bytes: &[Field]) -> Vec<&[Field]> {
    let has_long_run = |bytes: &[Field]| bytes.get(..BYTES_PER_LINE).is_some_and(is_uniform);
    let mut lines = Vec::new();
    while let Some(first) = bytes.first() {
        let length = if has_long_run(bytes) {
            bytes
                .iter()
                .take_while(|byte| byte.kind == first.kind)
                .count()
        } else {
            (0..bytes.len().min(BYTES_PER_LINE))
                .take_while(|start| !has_long_run(&bytes[*start..]))
                .count()
        };
        lines.push(&bytes[..length]);
        bytes = &bytes[length..];
    }
    lines
}

fn is_uniform(fields: &[Field]) -> bool {
    fields.iter().all(|field| field.kind == fields[0].kind)
}

/// One field, or several constant or noisy bytes in a row.
fn row(fields: &[Field]) -> Vec<String> {
    let first = &fields[0];
    let (place, values) = match fields {
        [_, .., last] => {
            let values = match (first.is_constant(), is_uniform(fields)) {
                (false, _) => describe(first),
                (true, true) => format!("all {}", describe(first)),
                (true, false) => joined(fields.iter().map(describe), " "),
            };
            (
                format!("bytes {}–{}", first.offset(), last.offset()),
                values,
            )
        }
        _ => (place(first), describe(first)),
    };
    vec![
        place,
        first.usage().unwrap_or_default().to_owned(),
        first.kind.name().to_owned(),
        values,
    ]
}
