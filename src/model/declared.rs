//! What a device's HID report descriptors declare, as controls with names and places.
//!
//! The `hid` model and `fields` both work from this module, so they give a control the same name.

use std::ops::Range;

use super::hid_usage::{BUTTON_PAGE, HAT_SWITCH, UsageNamer, is_vendor_defined};
use super::{MAX_PAYLOAD_BYTES, Place};
use crate::usb::{DeclaredReport, HidInterfaces, ReportField, ReportKind};

/// At most this many of a device's fields are examined. Real devices declare a few thousand at
/// most.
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
    /// The report's length in bytes, with the report id and the padding.
    pub length: usize,
    /// How many bytes hold all of the report's fields.
    pub extent: usize,
    /// The controls, in the order of their bits. Buffers of bytes, whose meaning only the vendor
    /// knows, are not among them.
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
    /// The bits that hold the control's value.
    pub place: Place,
    /// All of the control's bits. Any that are above `place` are zeros, or repeat the sign.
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
    /// The field holds the number of a key or button that is down.
    ArraySlot,
}

/// A hat's directions count up clockwise. Every other value is its centre.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct HatCoding {
    /// The number that stands for up.
    pub up: u16,
    /// How many directions the hat has: 4 or 8.
    pub directions: u16,
}

impl HatCoding {
    /// Each direction's bits in this place, with its name.
    pub fn named_directions(self, place: Place) -> impl Iterator<Item = (u16, &'static str)> {
        // A hat with four directions has no diagonals, which are every second name.
        let step = usize::from(8 / self.directions);
        let names = HAT_NAMES[1..].iter().step_by(step);
        let shift = place.mask().trailing_zeros();
        (self.up..)
            .zip(names)
            .map(move |(number, name)| (number << shift, *name))
    }
}

impl ReportLayout {
    /// Every report of a device, the inputs first.
    pub fn all_of(interfaces: &HidInterfaces) -> Vec<Self> {
        Self::named_by(UsageNamer::default(), interfaces)
    }

    /// Every report, as in [`Self::all_of`], but with names such as `throttle` and `brake` too.
    pub fn with_simulation_controls(interfaces: &HidInterfaces) -> Vec<Self> {
        Self::named_by(UsageNamer::with_simulation_controls(), interfaces)
    }

    fn named_by(mut namer: UsageNamer, interfaces: &HidInterfaces) -> Vec<Self> {
        let mut layouts = Vec::new();
        let mut fields_left = MAX_FIELDS;
        for kind in [ReportKind::Input, ReportKind::Output, ReportKind::Feature] {
            for interface in interfaces.all() {
                for report in interface.reports_of(kind) {
                    let layout = Self::new(interface.number, report, &mut namer, &mut fields_left);
                    layouts.push(layout);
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
        let mut layout = Self {
            interface,
            kind: report.kind,
            id: report.id,
            length: report.length(),
            extent: report.extent(),
            controls: Vec::new(),
            too_wide: Vec::new(),
        };
        for field in report.fields().take_while(is_in_payload).take(*fields_left) {
            *fields_left -= 1;
            layout.add_field(&field, namer);
        }
        layout
    }

    fn add_field(&mut self, field: &ReportField, namer: &mut UsageNamer) {
        let kind = control_kind(field);
        let name = if self.kind == ReportKind::Input {
            namer.next_name(field.usage, kind)
        } else {
            None
        };
        if name.is_none() && is_opaque_bytes(field) {
            return;
        }
        if let Some(count) = value_bits(field, kind) {
            self.controls.push(DeclaredControl {
                name,
                kind,
                place: Place::bits(field.first_bit, count),
                bits: field.first_bit..field.first_bit + field.bits,
                is_vendor_defined: is_vendor_defined(field.usage),
            });
        } else if let Some(name) = name {
            self.too_wide.push(name);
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
    /// All of the control's bits, a byte at a time.
    pub fn bytes(&self) -> impl Iterator<Item = Place> + use<> {
        let Range { start, end } = self.bits;
        (start / 8..end.div_ceil(8)).map(move |offset| {
            let first = start.max(8 * offset);
            let end_in_byte = end.min(8 * offset + 8);
            Place::bits(first, end_in_byte - first)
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
}

fn is_in_payload(field: &ReportField) -> bool {
    field.first_bit + field.bits <= 8 * MAX_PAYLOAD_BYTES as u32
}

fn control_kind(field: &ReportField) -> ControlKind {
    if let Some(coding) = hat_coding(field) {
        return ControlKind::Hat(coding);
    }
    if field.is_array_slot && field.bits > 1 {
        return ControlKind::ArraySlot;
    }
    let (minimum, maximum) = field.logical_range.clone().into_inner();
    let is_unsigned_bit = field.bits == 1 && minimum >= 0;
    let is_two_state_button = field.usage.page == BUTTON_PAGE && (minimum, maximum) == (0, 1);
    if is_unsigned_bit || is_two_state_button {
        return ControlKind::Switch;
    }
    ControlKind::Number {
        is_signed: minimum < 0,
        is_relative: field.is_relative,
    }
}

/// How a field numbers its directions, if it is a hat.
fn hat_coding(field: &ReportField) -> Option<HatCoding> {
    let (minimum, maximum) = field.logical_range.clone().into_inner();
    // A hat with hundreds of values gives degrees, and is read as a number.
    let counts_directions = minimum <= 1 && maximum <= 0xff && field.bits >= 2;
    if field.usage != HAT_SWITCH || !counts_directions {
        return None;
    }
    let up = minimum.max(0);
    // Some hats count their centre among their values, so five values are still four directions.
    let has_four_directions = maximum - up < 5 || field.bits == 2;
    Some(HatCoding {
        up: up as u16,
        directions: if has_four_directions { 4 } else { 8 },
    })
}

/// Whether a field is whole bytes whose meaning the descriptor does not give. A field of 16 bits
/// still says that its two bytes are one number.
fn is_opaque_bytes(field: &ReportField) -> bool {
    let is_bytes = field.bits.is_multiple_of(8) && field.bits != 16;
    is_bytes && (is_vendor_defined(field.usage) || is_buffer(field))
}

/// Whether a field is one of several that have a single usage between them, and so no meaning of
/// its own.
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
