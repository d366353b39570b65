//! How the two sides' inputs differ, in words.

use super::spans::moment;
use super::values::cells;
use crate::analysis::{Comparison, Edge, Origin, OverTime, Overhang, Parting, Side};
use crate::cli::output::Output;
use crate::text::joined;

pub(super) fn write(out: &mut Output, over_time: &OverTime, comparison: &Comparison) {
    if let Some(parting) = &over_time.parting {
        write_parting(out, parting, over_time, &comparison.sides);
    }
    if !over_time.overhangs.is_empty() {
        let in_words = |own: &Overhang| overhang(*own, comparison.origins);
        let overhangs = joined(over_time.overhangs.iter().map(in_words), ", and ");
        out.line(format_args!(
            "\nThe inputs agree in the part that both sides have, but {overhangs}."
        ));
    }
}

fn write_parting(out: &mut Output, parting: &Parting, over_time: &OverTime, sides: &[Side; 2]) {
    let consequence = if over_time.has_other_outputs {
        ", which can explain different outputs"
    } else {
        ""
    };
    let how = if parting.is_in_timing {
        "in the timing of"
    } else {
        "at"
    };
    out.line(format_args!(
        "\nThe inputs differ{consequence}. They first part {how} the {}'s {}:",
        over_time.model,
        parting.subjects[0].name()
    ));
    let rows = [(0, "in A"), (1, "in B")].map(|(side, label)| {
        let mut line = vec![label.to_owned()];
        match parting.rows[side] {
            Some(row) => line.extend(cells(&sides[side], parting.subjects[side], row)),
            None => line.push("no further change".to_owned()),
        }
        line
    });
    out.table(2, &[], rows);
}

/// `B ends early, at A's 150 s`
fn overhang(overhang: Overhang, origins: [Origin; 2]) -> String {
    let (longer, shorter) = match overhang.side {
        0 => ("A", "B"),
        _ => ("B", "A"),
    };
    let time = moment(origins[overhang.side].first_row + overhang.time);
    match overhang.edge {
        Edge::Start => format!("{shorter} lacks what {longer} has before {time}"),
        Edge::End => format!("{shorter} ends early, at {longer}'s {time}"),
    }
}
