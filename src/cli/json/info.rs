//! The JSON of `info`.

use serde::Serialize;

use super::usage::Usage;
use crate::analysis::UsedDevice;
use crate::identify::EventReader;

#[derive(Serialize)]
pub(crate) struct Info {
    format: &'static str,
    compression: Option<&'static str>,
    link_types: Vec<u16>,
    packets: u64,
    duration: f64,
    bad_packets: u64,
    cut_packets: u64,
    dropped_packets: u64,
    duplicate_packets: u64,
    /// Whether a file ends in the middle of a record.
    cut_short: bool,
    devices: Vec<Device>,
    wireshark_devices: Option<String>,
}

#[derive(Serialize)]
struct Device {
    device: String,
    vid: Option<String>,
    pid: Option<String>,
    release: Option<String>,
    model: Option<&'static str>,
    identified_by: Option<&'static str>,
    likely_models: Vec<&'static str>,
    packets: u64,
    first_time: f64,
    last_time: f64,
    usage: Option<Usage>,
}

impl Info {
    pub fn new(
        reader: &EventReader,
        devices: &[UsedDevice<'_>],
        wireshark_devices: Option<String>,
    ) -> Self {
        let summary = reader.summary();
        // A text log has no link type of its own.
        let link_types = if summary.is_binary {
            summary.links.iter().map(|link| link.0).collect()
        } else {
            Vec::new()
        };
        Self {
            format: summary.format,
            compression: summary.compression.map(|compression| compression.name()),
            link_types,
            packets: summary.packets,
            duration: summary.duration().as_secs_f64(),
            bad_packets: summary.bad_packets,
            cut_packets: reader.cut_packets(),
            dropped_packets: summary.dropped_packets,
            duplicate_packets: summary.duplicate_packets,
            cut_short: !summary.cuts.is_empty(),
            devices: devices.iter().map(device).collect(),
            wireshark_devices,
        }
    }
}

fn device(UsedDevice { summary, usage }: &UsedDevice<'_>) -> Device {
    let device = summary.device;
    let controller = summary.kind.controller();
    let stated = device.stated_ids;
    let hex = |number: u16| format!("{number:04x}");
    Device {
        device: device.address.to_string(),
        vid: stated.map(|stated| hex(stated.id.vendor)),
        pid: stated.map(|stated| hex(stated.id.product)),
        release: stated.and_then(|stated| stated.release).map(hex),
        model: controller.map(|controller| controller.model.name()),
        identified_by: controller.map(|controller| controller.basis.name()),
        likely_models: summary.likely.iter().map(|model| model.name()).collect(),
        packets: device.packets,
        first_time: device.first.time.as_secs_f64(),
        last_time: device.last_time.as_secs_f64(),
        usage: usage.as_ref().map(Usage::new),
    }
}
