//! Makes a field of a control that a report descriptor declares, by what the control did.

use super::history::StreamHistory;
use super::series::Series;
use super::{Field, FieldKind, bits, patterns};
use crate::model::{ControlKind, DeclaredControl, HatCoding, Place};
use crate::usb::Direction;

/// The field for a declared control. Returns `None` if the capture lacks the control, or if it
/// never moved and is neither named nor a lever.
pub(super) fn field(history: &StreamHistory, control: &DeclaredControl) -> Option<Field> {
    let series = history.series(control.place);
    let direction = history.carrier.direction();
    let kind = match series.values[..] {
        [] => return None,
        [only] if control.name.is_some() || is_lever(control, direction) => {
            FieldKind::Constant(only)
        }
        [_] => return None,
        _ => kind_of_moved(control, direction, &series),
    };
    Some(Field {
        control: Some(control.clone()),
        ..Field::new(control.place, kind)
    })
}

/// Whether the control is a number of a standard usage in an input.
fn is_lever(control: &DeclaredControl, direction: Direction) -> bool {
    direction == Direction::Input
        && !control.is_vendor_defined
        && matches!(control.kind, ControlKind::Number { .. })
}

/// The kind of field for a control that had several values.
fn kind_of_moved(control: &DeclaredControl, direction: Direction, series: &Series) -> FieldKind {
    match control.kind {
        ControlKind::Switch => FieldKind::Flag { rest: 0 },
        ControlKind::Hat(coding) => FieldKind::Hat {
            center: hat_center(coding, control.place, &series.values),
            coding,
        },
        ControlKind::ArraySlot => FieldKind::Other(series.values.clone()),
        ControlKind::Number {
            is_signed,
            is_relative,
        } => {
            if control.name.is_none()
                && let Some(counter) = patterns::counter(series)
            {
                return counter;
            }
            // A signed axis with three values is a pad's direction, and not a handle.
            let fewest_notches = if is_signed { 4 } else { 3 };
            let may_be_handle = is_lever(control, direction)
                && !is_relative
                && control.place.bytes().count() <= 2
                && series.values.len() >= fewest_notches;
            if may_be_handle && let Some(handle) = bits::handle(series) {
                return handle;
            }
            // Vendors declare their sensors' values as unsigned, even when they are signed.
            let is_signed = is_signed || (control.is_vendor_defined && patterns::is_signed(series));
            FieldKind::Number(patterns::range_as(series, is_signed))
        }
    }
}

/// The first of `values` that is not a direction, or else the usual centre value of such a hat.
pub(super) fn hat_center(coding: HatCoding, place: Place, values: &[u16]) -> u16 {
    let is_center = |value: &u16| {
        let mut directions = coding.named_directions(place);
        directions.all(|(direction, _)| direction != *value)
    };
    let usual = if coding.up > 0 { 0 } else { place.mask() };
    values.iter().copied().find(is_center).unwrap_or(usual)
}
