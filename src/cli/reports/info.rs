//! What a file holds.

use super::usage;
use crate::analysis::UsedDevice;
use crate::cli::output::Output;
use crate::export::Tone;
use crate::scan::{Scan, advice};
use crate::usb::Summary;

const DEVICE_TITLES: [&str; 5] = ["device", "id", "packets", "seen", "what"];

/// `preference` is the value that the Wireshark plug-in needs for this capture, if it needs one.
pub(in crate::cli) fn write(
    out: &mut Output,
    scan: &Scan,
    devices: &[UsedDevice],
    preference: Option<String>,
) {
    write_capture(out, scan);
    out.line("");
    out.table(2, &DEVICE_TITLES, devices.iter().map(device_row));
    for device in devices {
        if let Some(usage) = &device.usage {
            usage::write(out, usage, device.summary.device.address);
        }
    }
    if devices.iter().all(|device| device.usage.is_none()) {
        let model = advice::tableless_model(devices.iter().map(|device| &device.summary));
        out.line(format_args!(
            "\nNo known controller was found. To read a device as one, add --device BUS.ADDRESS \
             --model MODEL, or --model {model}."
        ));
        if let Some(advice) = advice::hidden_low_speed_device(scan.reader.summary()) {
            out.line(format_args!("The capture shows that {advice}."));
        }
    }
    if let Some(value) = preference {
        out.line(format_args!(
            "\nFor the Wireshark plug-in, set the preference denshark.devices to {value}"
        ));
    }
}

fn write_capture(out: &mut Output, scan: &Scan) {
    let summary = scan.reader.summary();
    out.line(out.painter.paint(Tone::Strong, &scan.name));
    let rows = [
        vec!["format".to_owned(), format_in_words(summary)],
        vec!["packets".to_owned(), packets_in_words(scan)],
        vec!["duration".to_owned(), summary.duration().brief()],
    ];
    out.table(2, &[], rows);
}

/// The container, the compression and the link types.
fn format_in_words(summary: &Summary) -> String {
    let mut parts = vec![summary.format.to_owned()];
    if let Some(compression) = summary.compression {
        parts.push(compression.name().to_owned());
    }
    if summary.is_binary {
        parts.extend(summary.links.iter().map(|link| link.name()));
    }
    parts.join(", ")
}

/// The number of packets, and how many had something wrong with them.
fn packets_in_words(scan: &Scan) -> String {
    let summary = scan.reader.summary();
    let cut_packets = scan.reader.cut_packets();
    let oddities = [
        (summary.duplicate_packets, "recorded twice"),
        (summary.bad_packets, "bad"),
        (cut_packets, "cut short by the snapshot length"),
        (summary.dropped_packets, "more dropped"),
    ];
    let mut parts = vec![summary.packets.to_string()];
    for (count, what) in oddities {
        if count > 0 {
            parts.push(format!("{count} {what}"));
        }
    }
    parts.join(", ")
}

fn device_row(UsedDevice { summary, .. }: &UsedDevice<'_>) -> Vec<String> {
    let device = summary.device;
    let id = match device.stated_ids {
        Some(stated_ids) => stated_ids.id.to_string(),
        None => "-".to_owned(),
    };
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
        advice::describe(summary),
    ]
}
