//! What the fuzz target calls. It exists only in a fuzzing build.

use std::io::{self, Cursor};
use std::time::Duration;

use crate::analysis::Checker;
use crate::capture::{ReadStatus, Source};
use crate::export::{Painter, RowFormat, Svg, Syntax, Text, TimelineFormat, TransferFormat, Vcd};
use crate::identify::{EventReader, ReadOptions, Selection};
use crate::model::PairOrder;
use crate::replay::{Plan, PlanOptions, Sequence};
use crate::timeline::{Changes, Filter};

/// Reads the bytes as a capture, through every format and the check.
pub fn capture(bytes: &[u8]) {
    let (filter, painter) = (Filter::default(), Painter { is_coloured: false });
    let source = Source::reader("input", Cursor::new(bytes.to_vec()));
    let options = ReadOptions { statuses: true, other_devices: bytes.len().is_multiple_of(2) };
    let mut reader = EventReader::new(vec![source], Selection::default(), options);
    let mut formats: [Box<dyn TimelineFormat>; 4] = [
        Box::new(RowFormat::new(Syntax::Csv)),
        Box::new(Text::new(painter)),
        Box::new(Vcd::new(filter.clone(), false)),
        Box::new(Svg::new("input", filter.clone())),
    ];
    let (mut changes, mut checker) = (Changes::new(filter.clone()), Checker::new(filter));
    let (mut transfers, mut out) = (TransferFormat::new(None, painter), Vec::new());
    while let Ok(ReadStatus::More | ReadStatus::Idle) = reader.advance(Duration::MAX, &mut |event| {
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
