//! The HID usages that denshark knows, and the names that they give to controls.
//!
//! Only `fields` names the Simulation Controls, because scripts rely on the raw channels that the
//! `hid` model has for them.

use foldhash::HashMap;

use super::{ControlKind, DeclaredControl};
use crate::usb::HidUsage;

const GENERIC_DESKTOP_PAGE: u16 = 0x01;
const SIMULATION_PAGE: u16 = 0x02;
pub(super) const BUTTON_PAGE: u16 = 0x09;
const FIRST_VENDOR_PAGE: u16 = 0xff00;

/// The usages of the generic desktop page that have names, from [`FIRST_AXIS`] on.
const AXES: [&str; 9] = ["x", "y", "z", "rx", "ry", "rz", "slider", "dial", "wheel"];
const FIRST_AXIS: u16 = 0x30;
pub(super) const HAT_SWITCH: HidUsage = HidUsage {
    page: GENERIC_DESKTOP_PAGE,
    id: 0x39,
};

/// The levers and wheels of the Simulation Controls page.
const SIMULATION_CONTROLS: [(u16, &str); 9] = [
    (0xb0, "aileron"),
    (0xb8, "elevator"),
    (0xba, "rudder"),
    (0xbb, "throttle"),
    (0xc4, "accelerator"),
    (0xc5, "brake"),
    (0xc6, "clutch"),
    (0xc7, "shifter"),
    (0xc8, "steering"),
];

/// Names one device's controls. A usage that comes again gets `_2`, then `_3`.
#[derive(Default)]
pub(super) struct UsageNamer {
    /// How often each name has been given.
    counts: HashMap<String, usize>,
    /// The Simulation Controls that get a name.
    simulation_controls: &'static [(u16, &'static str)],
}

impl UsageNamer {
    pub fn with_simulation_controls() -> Self {
        Self {
            simulation_controls: &SIMULATION_CONTROLS,
            ..Self::default()
        }
    }

    /// Gives the device's next control a name of its own, if its usage has a name.
    pub fn next_name(&mut self, usage: HidUsage, kind: ControlKind) -> Option<String> {
        let name = self.usage_name(usage, kind)?;
        let count = self.counts.entry(name.clone()).or_default();
        *count += 1;
        if *count == 1 {
            Some(name)
        } else {
            Some(format!("{name}_{count}"))
        }
    }

    fn usage_name(&self, usage: HidUsage, kind: ControlKind) -> Option<String> {
        match (usage.page, kind) {
            (_, ControlKind::ArraySlot) => None,
            (_, ControlKind::Hat(_)) => Some("dpad".to_owned()),
            (BUTTON_PAGE, _) if usage.id > 0 => Some(format!("button_{}", usage.id)),
            (SIMULATION_PAGE, _) => {
                let &(_, name) = self
                    .simulation_controls
                    .iter()
                    .find(|(id, _)| *id == usage.id)?;
                Some(name.to_owned())
            }
            (GENERIC_DESKTOP_PAGE, _) => {
                let index = usage.id.checked_sub(FIRST_AXIS)?;
                let axis = *AXES.get(usize::from(index))?;
                Some(axis.to_owned())
            }
            _ => None,
        }
    }
}

impl DeclaredControl {
    /// Whether the `hid` model could give a channel this name.
    pub fn is_possible_name(name: &str) -> bool {
        let name = name.trim().to_ascii_lowercase();
        let mut words = name.split(['_', '-', ' ']);
        let usage = words.next().unwrap_or_default();
        // A button has its own number, and any usage gets a number when it comes again.
        let number_counts = match usage {
            "button" => 1..=2,
            "dpad" => 0..=1,
            axis if AXES.contains(&axis) => 0..=1,
            _ => return false,
        };
        let numbers: Vec<_> = words.collect();
        number_counts.contains(&numbers.len())
            && numbers.iter().all(|number| number.parse::<u16>().is_ok())
    }
}

/// Whether a control's name is that of a Simulation Control. A name like `brake` says what the
/// control is for, unlike an axis's name like `x`.
pub(crate) fn is_simulation_control(name: &str) -> bool {
    SIMULATION_CONTROLS
        .iter()
        .any(|(_, control_name)| name.starts_with(control_name))
}

/// Whether a usage says nothing about a field. The generic desktop's first usages are kinds of
/// device, and libusb on Windows gives those usages to the bytes of the descriptor that it makes
/// up.
pub(super) fn is_vendor_defined(usage: HidUsage) -> bool {
    matches!(
        (usage.page, usage.id),
        (0 | FIRST_VENDOR_PAGE.., _) | (GENERIC_DESKTOP_PAGE, ..FIRST_AXIS)
    )
}
