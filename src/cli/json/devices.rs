//! The JSON of `devices`.

use serde::Serialize;

use crate::hardware::ProbedDevice;

#[derive(Serialize)]
pub(crate) struct Devices {
    devices: Vec<Device>,
}

#[derive(Serialize)]
struct Device {
    device: String,
    vid: String,
    pid: String,
    model: Option<&'static str>,
    state: &'static str,
}

impl Devices {
    pub fn new(devices: &[ProbedDevice]) -> Self {
        Self {
            devices: devices.iter().map(device).collect(),
        }
    }
}

fn device(probed: &ProbedDevice) -> Device {
    Device {
        device: probed.address.to_string(),
        vid: format!("{:04x}", probed.id.vendor),
        pid: format!("{:04x}", probed.id.product),
        model: probed.model.map(|model| model.name()),
        state: probed.state(),
    }
}
