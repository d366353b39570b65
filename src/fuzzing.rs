//! What the fuzz target calls. It exists only in a fuzzing build.

use std::io::{self, Cursor};
use std::time::Duration;

use crate::analysis::{Checker, FieldSurvey, draft};
use crate::capture::{ReadStatus, Source};
use crate::cli::json::Layout;
use crate::export::{
    Painter, RowFormat, Survey, Svg, Syntax, Text, TimelineFormat, TransferFormat, Vcd, WideFormat,
};
use crate::identify::{EventReader, ReadOptions, Selection};
use crate::model::{Model, Origin, PairOrder};
use crate::open::open;
use crate::replay::{Plan, PlanOptions, Sequence, lamp_show};
use crate::text::spaced_hex;
use crate::time::Window;
use crate::timeline::{Changes, Filter};
use crate::usb::{DeviceAddress, TransferReader};

/// Reads the bytes as a capture, through every format and the check.
pub fn capture(bytes: &[u8]) {
    read(
        bytes,
        Selection { model: bytes.len().is_multiple_of(7).then(Model::raw), ..Selection::default() }
            .with_unknown_as_raw(),
    );
}

/// Reads the bytes as a HID device: the length of its reports, that of its report descriptor, the
/// descriptor, and the reports. They go through `--model hid` and `fields`, whose draft must load.
pub fn hid_device(bytes: &[u8]) {
    let [report_length, descriptor_length, rest @ ..] = bytes else { return };
    let Some((descriptor, reports)) = rest.split_at_checked((*descriptor_length).into()) else { return };
    let mut log = format!("time,setup,data\n0,81 06 2200 0000 00ff,{}\n", spaced_hex(descriptor));
    for (second, report) in reports.chunks(usize::from(report_length % 72) + 1).enumerate() {
        log += &format!("{second},,{}\n", spaced_hex(report));
    }
    let selection = |model| Selection {
        device: Some(DeviceAddress::UNNAMED),
        model: Some(model),
        ..Selection::default()
    };
    read(log.as_bytes(), selection(Model::hid()));

    let Some(mut reader) = reader(log.as_bytes(), selection(Model::raw())) else { return };
    let mut survey = FieldSurvey::new(Filter::default());
    while !ReadStatus::is_over(&reader.advance(Duration::MAX, &mut |event| survey.push(event))) {}
    let Some(device) = reader.devices().all().first() else { return };
    let streams = survey.finish(&device.hid);
    Layout::new(device, &streams);
    if let Some(draft) = draft::model_file(device, &streams) {
        Model::parse(draft.text.leak(), Origin::BuiltIn).expect("a draft is a valid model file");
    }
}

fn reader(bytes: &[u8], selection: Selection) -> Option<EventReader> {
    let source = Source::reader("input", Cursor::new(bytes.to_vec()));
    let options = ReadOptions { statuses: true, other_devices: bytes.len().is_multiple_of(2) };
    let files = open(vec![source], None, selection.catalogue()).ok()?;
    Some(EventReader::new(TransferReader::of_files(files), selection, options))
}

fn read(bytes: &[u8], selection: Selection) {
    let (filter, painter) = (Filter::default(), Painter { is_coloured: false });
    let Some(mut reader) = reader(bytes, selection) else { return };
    let mut formats: [Box<dyn TimelineFormat>; 5] = [
        Box::new(RowFormat::new(Syntax::Csv)),
        Box::new(WideFormat::new(Syntax::Csv, filter.clone(), std::iter::empty())),
        Box::new(Text::new(painter)),
        Box::new(Vcd::new(filter.clone(), false)),
        Box::new(Svg::new("input", filter.clone())),
    ];
    let (mut changes, mut checker) = (Changes::new(filter.clone()), Checker::new(filter));
    let (mut transfers, mut survey, mut out) =
        (TransferFormat::new(None, painter), Survey::new(Window::default(), false), Vec::new());
    while let Ok(ReadStatus::More | ReadStatus::Idle) = reader.advance(Duration::MAX, &mut |event| {
        out.clear();
        checker.push(event);
        survey.push(event);
        transfers.transfer(event, &mut out);
        changes
            .push(event, &mut |change| formats.iter_mut().for_each(|format| format.change(change, &mut out)));
    }) {}
    checker.finish(reader.summary(), reader.devices());
    reader.identified_devices();
    for format in &mut formats {
        format
            .finish(reader.summary().latest, reader.devices(), &mut io::sink())
            .expect("a sink takes everything");
    }
}

/// Reads the bytes as a sequence, and plans it for every model that it fits.
pub fn sequence(bytes: &[u8]) {
    let Ok(sequence) = Sequence::parse(bytes, Selection::default()) else { return };
    for script in sequence.models.iter().filter_map(|model| sequence.script(model, PairOrder::default()).ok())
    {
        Plan::new(&script, PlanOptions::default());
    }
}

/// Reads the bytes as a model file, and a sample with that model.
pub fn model_file(bytes: &[u8]) {
    let Some(text) = str::from_utf8(bytes).ok().filter(|text| text.contains("format")) else { return };
    let Ok(model) = Model::parse(text.to_owned().leak(), Origin::BuiltIn) else { return };
    Plan::new(&lamp_show(model, PairOrder::default()), PlanOptions::default());
    let device = Some(DeviceAddress::new(1, 3));
    read(
        include_bytes!("../captures/shinkansen-faulty.pcapng"),
        Selection { device, model: Some(model), ..Selection::default() },
    );
}
