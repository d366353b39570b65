//! What a file holds.

use super::usage;
use crate::analysis::UsedDevice;
use crate::cli::output::Output;
use crate::export::Tone;
use crate::scan::{Scan, advice};
use crate::text::joined;

/// `preference` is the value that the Wireshark plug-in needs for this capture, if it needs one.
pub(in crate::cli) fn write(
    out: &mut Output,
    scan: &Scan,
    devices: &[UsedDevice],
    preference: Option<String>,
) {
    write_capture(out, scan);
    out.line("");
    out.table(
        2,
        &["device", "id", "packets", "seen", "what"],
        devices.iter().map(device_row),
    );
    for UsedDevice { summary, usage } in devices {
        usage
            .iter()
            .for_each(|usage| usage::write(out, usage, summary.device.address));
    }
    if devices.iter().all(|device| device.usage.is_none()) {
        let model = advice::tableless_model(devices.iter().map(|device| &device.summary));
        out.line(format_args!(
            "\nNo known controller was found. To read a device as one, add --device BUS.ADDRESS --model MODEL, or --model {model}."
        ));
    }
    if let Some(value) = preference {
        out.line(format_args!(
            "\nFor the Wireshark plug-in, set the preference denshark.devices to {value}"
        ));
    }
}

fn write_capture(out: &mut Output, scan: &Scan) {
    let (name, summary) = (&scan.name, scan.reader.summary());
    let links = summary
        .links
        .iter()
        .filter(|_| summary.is_binary)
        .map(|link| link.name());
    let compression = summary
        .compression
        .map(|compression| compression.name().to_owned());
    let oddities = [
        (summary.duplicate_packets, "recorded twice"),
        (summary.bad_packets, "bad"),
        (
            scan.reader.cut_packets(),
            "cut short by the snapshot length",
        ),
        (summary.dropped_packets, "more dropped"),
    ];
    let oddities = oddities
        .into_iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, what)| format!("{count} {what}"));
    out.line(out.painter.paint(Tone::Strong, name));
    let rows = [
        (
            "format",
            joined(
                [summary.format.to_owned()]
                    .into_iter()
                    .chain(compression)
                    .chain(links),
                ", ",
            ),
        ),
        (
            "packets",
            joined(
                [summary.packets.to_string()].into_iter().chain(oddities),
                ", ",
            ),
        ),
        ("duration", summary.duration().brief()),
    ];
    out.table(
        2,
        &[],
        rows.map(|(label, value)| vec![label.to_owned(), value]),
    );
}

fn device_row(UsedDevice { summary, .. }: &UsedDevice<'_>) -> Vec<String> {
    let device = summary.device;
    let id = device
        .stated_ids
        .map_or("-".to_owned(), |stated_ids| stated_ids.id.to_string());
    let seen = format!(
        "{:.1}–{:.1} s",
        device.first.time.as_secs_f64(),
        device.last_time.as_secs_f64()
    );
    vec![
        device.address.to_string(),
        id,
        device.packets.to_string(),
        seen,
        advice::identify(summary),
    ]
}
