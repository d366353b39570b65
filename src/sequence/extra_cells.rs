//! Judges a row that has more cells than its header.
//!
//! Extra cells are harmless only if they continue a note in the last column. Otherwise a decimal
//! comma or a comma in a note has pushed values into the wrong columns.

use super::header::{Header, Layout};
use super::values::could_be_value;
use crate::model::Catalogue;
use crate::table::Cells;
use crate::text::is_digits;

const DECIMAL_COMMA: &str =
    "the row has more cells than the header; put quotes around a decimal comma";
const COMMA_IN_NOTE: &str = "the row has more cells than the header; give notes a column of their \
    own at the end, or put quotes around them";

/// What is wrong with the row's extra cells, if it has any that matter.
pub(super) fn mistake(
    cells: &Cells,
    header: &Header,
    catalogue: Catalogue,
) -> Option<&'static str> {
    let first_extra = header.columns();
    if cells.count() <= first_extra {
        return None;
    }
    let last = first_extra - 1;
    let ends_with_notes = header.notes.contains(&last);
    let could_be_decimal = header.titles.delimiter == ','
        && is_digits(cells.get(header.time))
        && is_digits(cells.get(header.time + 1));
    let is_pushed_value =
        |column| could_be_decimal && could_be_value(cells.get(column), header.direction, catalogue);
    let is_note =
        |column| cells.get(column).contains(char::is_alphabetic) && !is_pushed_value(column);

    let is_wide = matches!(header.layout, Layout::Wide { .. });
    let has_value_for_note = is_wide && ends_with_notes && is_pushed_value(last);
    if cells.are_empty_from(first_extra) && !has_value_for_note {
        return None;
    }
    if ends_with_notes && is_note(last) {
        return None;
    }
    let has_note_without_column = !ends_with_notes && is_note(first_extra);
    if could_be_decimal && !has_note_without_column {
        Some(DECIMAL_COMMA)
    } else {
        Some(COMMA_IN_NOTE)
    }
}
