//! What a device's HID report descriptors declare, as controls with names and places.
//!
//! The `hid` model and `fields` both work from this, so they give a control the same name. Only `fields`
//! names the Simulation Controls, because scripts rely on the raw channels that the `hid` model has for them.

use std::ops::Range;

use foldhash::HashMap;

use super::{MAX_PAYLOAD_BYTES, Place};
use crate::usb::{DeclaredReport, HidInterfaces, HidUsage, ReportField, ReportKind};

const GENERIC_DESKTOP_PAGE: u16 = 0x01;
const SIMULATION_PAGE: u16 = 0x02;
const BUTTON_PAGE: u16 = 0x09;
const FIRST_VENDOR_PAGE: u16 = 0xff00;
/// The usages of the generic desktop page that have names, from [`FIRST_AXIS`] on.
const AXES: [&str; 9] = ["x", "y", "z", "rx", "ry", "rz", "slider", "dial", "wheel"];
const FIRST_AXIS: u16 = 0x30;
const HAT_SWITCH: u16 = 0x39;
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
/// No more of a device's fields are looked at. Real devices declare a few thousand at most.
const MAX_FIELDS: usize = 1 << 14;

/// A hat's values, in the order of a `dpad` channel's levels.
pub(crate) const HAT_NAMES: [&str; 9] = [
    "center",
    "up",
    "up-right",
    "right",
    "down-right",
    "down",
    "down-left",
    "left",
    "up-left",
];

/// One report of one interface.
#[derive(Clone, Debug)]
pub(crate) struct ReportLayout {
    pub interface: u8,
    pub kind: ReportKind,
    pub id: Option<u8>,
    /// In bytes, with the report id and the padding.
    pub length: usize,
    /// How many bytes hold all of its fields.
    pub extent: usize,
    /// In the order of their bits. Buffers of bytes, whose meaning only the vendor knows, are not among them.
    pub controls: Vec<DeclaredControl>,
    /// The names of the controls whose values do not fit in a channel's 16 bits.
    pub too_wide: Vec<String>,
}

/// A field whose place and sign the descriptor gives.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct DeclaredControl {
    /// Only an input's buttons, axes and hats have names.
    pub name: Option<String>,
    pub kind: ControlKind,
    /// The bits that hold its value.
    pub place: Place,
    /// All of its bits. Any that are above `place` are zeros, or repeat the sign.
    pub bits: Range<u32>,
    pub is_vendor_defined: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ControlKind {
    Switch,
    Hat(HatCoding),
    Number {
        is_signed: bool,
        is_relative: bool,
    },
    /// It holds the number of a key or button that is down.
    ArraySlot,
}

/// A hat's directions count up clockwise. Every other value is its centre.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct HatCoding {
    /// The number that stands for up.
    pub up: u16,
    /// 4 or 8.
    pub directions: u16,
}

impl HatCoding {
    /// Each direction's bits in this place, with its name.
    pub fn named_directions(self, place: Place) -> impl Iterator<Item = (u16, &'static str)> {
        let names = HAT_NAMES[1..]
            .iter()
            .step_by(usize::from(8 / self.directions));
        (self.up..)
            .zip(names)
            .map(move |(number, name)| (number << place.mask().trailing_zeros(), *name))
    }
}

impl ReportLayout {
    /// Every report of a device, the inputs first.
    pub fn all_of(interfaces: &HidInterfaces) -> Vec<Self> {
        Self::named_by(UsageNamer::default(), interfaces)
    }

    /// Like [`Self::all_of`], with names such as `throttle` and `brake` too.
    pub fn with_simulation_controls(interfaces: &HidInterfaces) -> Vec<Self> {
        Self::named_by(
            UsageNamer {
                simulation_controls: &SIMULATION_CONTROLS,
                ..UsageNamer::default()
            },
            interfaces,
        )
    }

    fn named_by(mut namer: UsageNamer, interfaces: &HidInterfaces) -> Vec<Self> {
        let (mut layouts, mut fields_left) = (Vec::new(), MAX_FIELDS);
        for kind in [ReportKind::Input, ReportKind::Output, ReportKind::Feature] {
            for interface in interfaces.all() {
                for report in interface.reports_of(kind) {
                    layouts.push(Self::new(
                        interface.number,
                        report,
                        &mut namer,
                        &mut fields_left,
                    ));
                }
            }
        }
        layouts
    }

    fn new(
        interface: u8,
        report: &DeclaredReport,
        namer: &mut UsageNamer,
        fields_left: &mut usize,
    ) -> Self {
        let (mut controls, mut too_wide) = (Vec::new(), Vec::new());
        let is_in_payload =
            |field: &ReportField| field.first_bit + field.bits <= 8 * MAX_PAYLOAD_BYTES as u32;
        for field in report.fields().take_while(is_in_payload).take(*fields_left) {
            *fields_left -= 1;
            let kind = control_kind(&field);
            let usage = usage_name(field.usage, kind, namer.simulation_controls)
                .filter(|_| report.kind == ReportKind::Input);
            let name = usage.map(|usage| namer.unique(usage));
            let is_vendor_defined = is_vendor_defined(field.usage);
            if name.is_none()
                && field.bits % 8 == 0
                && field.bits != 16
                && (is_vendor_defined || is_buffer(&field))
            {
                continue;
            }
            match value_bits(&field, kind) {
                Some(count) => controls.push(DeclaredControl {
                    name,
                    kind,
                    place: Place::bits(field.first_bit, count),
                    bits: field.first_bit..field.first_bit + field.bits,
                    is_vendor_defined,
                }),
                None => too_wide.extend(name),
            }
        }
        let (kind, id, length, extent) = (report.kind, report.id, report.length(), report.extent());
        Self {
            interface,
            kind,
            id,
            length,
            extent,
            controls,
            too_wide,
        }
    }

    /// The controls that have names, with those names.
    pub fn named_controls(&self) -> impl Iterator<Item = (&str, &DeclaredControl)> {
        self.controls
            .iter()
            .filter_map(|control| Some((control.name.as_deref()?, control)))
    }
}

impl DeclaredControl {
    /// All of its bits, a byte at a time.
    pub fn bytes(&self) -> impl Iterator<Item = Place> + use<> {
        let Range { start, end } = self.bits;
        (start / 8..end.div_ceil(8)).map(move |offset| {
            let first = start.max(8 * offset);
            Place::bits(first, end.min(8 * offset + 8) - first)
        })
    }

    pub const fn is_signed(&self) -> bool {
        matches!(
            self.kind,
            ControlKind::Number {
                is_signed: true,
                ..
            }
        )
    }

    /// Whether the `hid` model could give a channel this name.
    pub fn is_possible_name(name: &str) -> bool {
        let name = name.trim().to_ascii_lowercase();
        let mut words = name.split(['_', '-', ' ']);
        let usage = words.next().unwrap_or_default();
        let counts = if usage == "button" { 1..=2 } else { 0..=1 };
        (AXES.contains(&usage) || matches!(usage, "button" | "dpad"))
            && counts.contains(&words.clone().count())
            && words.all(|number| number.parse::<u16>().is_ok())
    }
}

fn control_kind(field: &ReportField) -> ControlKind {
    let (minimum, maximum) = field.logical_range.clone().into_inner();
    let is_hat = field.usage
        == HidUsage {
            page: GENERIC_DESKTOP_PAGE,
            id: HAT_SWITCH,
        };
    // Some hats count their centre among their values. One with hundreds of values is in degrees.
    if is_hat && minimum <= 1 && maximum <= 0xff && field.bits >= 2 {
        let up = minimum.max(0);
        let directions = if maximum - up < 5 || field.bits == 2 {
            4
        } else {
            8
        };
        ControlKind::Hat(HatCoding {
            up: up as u16,
            directions,
        })
    } else if field.is_array_slot && field.bits > 1 {
        ControlKind::ArraySlot
    } else if (field.bits == 1 && minimum >= 0)
        || (field.usage.page == BUTTON_PAGE && (minimum, maximum) == (0, 1))
    {
        ControlKind::Switch
    } else {
        ControlKind::Number {
            is_signed: minimum < 0,
            is_relative: field.is_relative,
        }
    }
}

fn usage_name(
    usage: HidUsage,
    kind: ControlKind,
    simulation_controls: &[(u16, &str)],
) -> Option<String> {
    match (usage.page, kind) {
        (_, ControlKind::ArraySlot) => None,
        (_, ControlKind::Hat(_)) => Some("dpad".to_owned()),
        (BUTTON_PAGE, _) if usage.id > 0 => Some(format!("button_{}", usage.id)),
        (SIMULATION_PAGE, _) => simulation_controls
            .iter()
            .find(|(id, _)| *id == usage.id)
            .map(|(_, name)| (*name).to_owned()),
        (GENERIC_DESKTOP_PAGE, _) => AXES
            .get(usize::from(usage.id.checked_sub(FIRST_AXIS)?))
            .map(|axis| (*axis).to_owned()),
        _ => None,
    }
}

/// Whether a usage says nothing about a field. The generic desktop's first usages are kinds of device,
/// and libusb on Windows gives them to the bytes of the descriptor that it makes up.
fn is_vendor_defined(usage: HidUsage) -> bool {
    matches!(
        (usage.page, usage.id),
        (0 | FIRST_VENDOR_PAGE.., _) | (GENERIC_DESKTOP_PAGE, ..FIRST_AXIS)
    )
}

/// Whether a field is one of several that have a single usage between them, and so no meaning of its own.
fn is_buffer(field: &ReportField) -> bool {
    field.shares_usage && !field.is_array_slot
}

/// How many of a field's lowest bits hold its value, if a channel has room for them.
fn value_bits(field: &ReportField, kind: ControlKind) -> Option<u32> {
    let (minimum, maximum) = field.logical_range.clone().into_inner();
    let fits = if minimum < 0 {
        minimum >= i16::MIN.into() && maximum <= i16::MAX.into()
    } else {
        maximum <= u16::MAX.into()
    };
    match kind {
        ControlKind::Hat(_) => Some(field.bits.min(u8::BITS)),
        ControlKind::Switch => Some(1),
        _ if field.bits <= u16::BITS => Some(field.bits),
        _ => fits.then_some(u16::BITS),
    }
}

/// Gives a usage that comes again `_2`, then `_3`.
#[derive(Default)]
struct UsageNamer {
    counts: HashMap<String, usize>,
    /// The Simulation Controls that get a name.
    simulation_controls: &'static [(u16, &'static str)],
}

/// Whether a control's name is that of a Simulation Control, which says what it is for, as an axis's does not.
pub(crate) fn is_simulation_control(name: &str) -> bool {
    SIMULATION_CONTROLS
        .iter()
        .any(|(_, own)| name.starts_with(own))
}

impl UsageNamer {
    fn unique(&mut self, usage: String) -> String {
        let count = self.counts.entry(usage.clone()).or_default();
        *count += 1;
        if *count == 1 {
            usage
        } else {
            format!("{usage}_{count}")
        }
    }
}
