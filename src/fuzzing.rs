//! What the fuzz target calls. It exists only in a fuzzing build.

use std::io::{self, Cursor};
use std::time::Duration;

use crate::analysis::Checker;
use crate::capture::{Source, Supply};
use crate::export::{Ink, Rows, Svg, Syntax, Text, TimelineFormat, Transfers, Vcd};
use crate::model::PairOrder;
use crate::replay::{Plan, PlanOptions, Sequence};
use crate::timeline::{Changes, Filter, Needs, Reader, Selection};

/// Reads the bytes as a capture, through every format and the check.
pub fn capture(bytes: &[u8]) {
    let (filter, ink) = (Filter::default(), Ink { is_coloured: false });
    let source = Source::reader("input", Cursor::new(bytes.to_vec()));
    let needs = Needs { statuses: true, other_devices: bytes.len().is_multiple_of(2) };
    let mut reader = Reader::new(vec![source], Selection::default(), needs);
    let mut formats: [Box<dyn TimelineFormat>; 4] = [
        Box::new(Rows::new(Syntax::Csv)),
        Box::new(Text::new(ink)),
        Box::new(Vcd::new(filter.clone(), false)),
        Box::new(Svg::new("input", filter.clone())),
    ];
    let (mut changes, mut checker) = (Changes::new(filter.clone()), Checker::new(filter));
    let (mut transfers, mut out) = (Transfers::new(None, ink), Vec::new());
    while let Ok(Supply::More | Supply::Idle) = reader.advance(Duration::MAX, &mut |event| {
        out.clear();
        checker.push(event);
        transfers.transfer(event, &mut out);
        changes
            .push(event, &mut |change| formats.iter_mut().for_each(|format| format.change(change, &mut out)));
    }) {}
    checker.finish(reader.summary());
    reader.listings();
    for format in &mut formats {
        format
            .finish(reader.summary().latest, reader.devices(), &mut io::sink())
            .expect("a sink takes everything");
    }
}

/// Reads the bytes as a sequence, and plans it for every model that it fits.
pub fn sequence(bytes: &[u8]) {
    let Ok(mut sequence) = Sequence::parse(bytes) else { return };
    sequence.first_overridden();
    for model in sequence.narrow(Selection::default()).unwrap_or_default() {
        if let Ok(script) = sequence.script(model, PairOrder::default()) {
            Plan::new(&script, PlanOptions::default());
        }
    }
}
