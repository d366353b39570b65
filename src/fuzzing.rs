//! What the fuzz targets call: a function for each of the project's own parsers. No input may make
//! one of them panic or hang. This file exists only in a fuzzing build.

use std::io::{self, Cursor};
use std::time::Duration;

use crate::analysis::{Checker, FieldSurvey, draft};
use crate::capture::{FileKind, InputFile, Link, ReadStatus, Source, TextKind};
use crate::detect::open;
use crate::export::{
    Painter, RowFormat, Svg, Syntax, Text, TimelineFormat, TransferFormat, Vcd, WideFormat,
};
use crate::extract::Survey;
use crate::identify::{EventReader, ReadOptions, Selection};
use crate::model::{Catalogue, Model, Origin, PairOrder};
use crate::replay::{Plan, PlanOptions, lamp_show};
use crate::sequence::Sequence;
use crate::text::spaced_hex;
use crate::time::Window;
use crate::timeline::{ChangeFinder, Filter};
use crate::usb::{DeviceAddress, TransferReader};

/// Reads the bytes as a file of any kind: a table, a log, or a container of packets.
pub fn file(bytes: &[u8]) {
    let Ok(mut files) = open(vec![stored(bytes)], None, Catalogue::default()) else {
        return;
    };
    let Some(file) = files.pop() else { return };
    if !matches!(file.text_kind(), Some(TextKind::Sequence { .. })) {
        return read(file, Selection::default().with_unknown_as_raw());
    }
    let Ok(sequence) = Sequence::read(file, Selection::default()) else {
        return;
    };
    for script in sequence
        .models
        .iter()
        .filter_map(|model| sequence.script(model, PairOrder::default()).ok())
    {
        Plan::new(&script, PlanOptions::default());
    }
}

/// Reads the bytes as packets that have an operating system's header. The first byte says which.
pub fn link_headers(bytes: &[u8]) {
    let Some((choice, packets)) = bytes.split_first() else {
        return;
    };
    let link =
        [Link::USBMON, Link::USBMON_MMAP, Link::USBPCAP, Link::DARWIN][usize::from(choice % 4)];
    let packets = length_prefixed(packets).map(<[u8]>::to_vec);
    read(
        pcap(link, packets),
        Selection::default().with_unknown_as_raw(),
    );
}

/// Reads the bytes as the packets on a bus. A fuzzer cannot guess a CRC, so most packets are given theirs.
pub fn bus_packets(bytes: &[u8]) {
    let with_crc = |packet: &[u8]| {
        let mut packet = packet.to_vec();
        match packet[..] {
            [pid, ref data @ ..] if pid & 3 == 3 => {
                let crc = crc::Crc::<u16>::new(&crc::CRC_16_USB).checksum(data);
                packet.extend(crc.to_le_bytes());
            }
            [_, _, .., last] if last & 0x80 == 0 => {
                const CRC5: crc::Crc<u8> = crc::Crc::<u8>::new(&crc::CRC_5_USB);
                let (end, passes) = (
                    packet.len() - 1,
                    crc::CRC_5_USB.residue ^ crc::CRC_5_USB.xorout,
                );
                packet[end] &= 7;
                while CRC5.checksum(&packet[1..]) != passes && packet[end] < 0xf8 {
                    packet[end] += 8;
                }
            }
            _ => {}
        }
        packet
    };
    read(
        pcap(Link::BUS, length_prefixed(bytes).map(with_crc)),
        Selection::default().with_unknown_as_raw(),
    );
}

/// Reads the bytes as a report descriptor and then reports, through `--model hid` and `fields`,
/// whose draft must load.
pub fn report_descriptor(bytes: &[u8]) {
    let mut log = "time,setup,data\n".to_owned();
    for (second, data) in length_prefixed(bytes).enumerate() {
        let setup = if second == 0 {
            "81 06 2200 0000 00ff"
        } else {
            ""
        };
        log += &format!("{second},{setup},{}\n", spaced_hex(data));
    }
    let file = || {
        open(vec![stored(log.as_bytes())], None, Catalogue::default())
            .expect("a log opens")
            .remove(0)
    };
    let selection = |model| Selection {
        device: Some(DeviceAddress::UNNAMED),
        model: Some(model),
        ..Selection::default()
    };
    read(file(), selection(Model::hid()));

    let (mut reader, mut survey) = (
        reader(file(), selection(Model::raw())),
        FieldSurvey::new(Filter::default()),
    );
    loop {
        let chunk = reader.advance(Duration::MAX);
        chunk
            .events
            .iter()
            .for_each(|event| survey.push(event, chunk.devices));
        if ReadStatus::is_over(&chunk.status) {
            break;
        }
    }
    let Some(device) = reader.devices().all().first() else {
        return;
    };
    if let Some(draft) = draft::model_file(device, &survey.finish(&device.hid)) {
        Model::parse(draft.text.leak(), Origin::BuiltIn).expect("a draft is a valid model file");
    }
}

/// Reads the bytes as a model file, and a sample with that model.
pub fn model_file(bytes: &[u8]) {
    let Ok(text) = str::from_utf8(bytes) else {
        return;
    };
    let Ok(model) = Model::parse(text.to_owned().leak(), Origin::BuiltIn) else {
        return;
    };
    Plan::new(
        &lamp_show(model, PairOrder::default()),
        PlanOptions::default(),
    );
    let sample = InputFile::new(
        stored(include_bytes!("../captures/shinkansen-faulty.pcapng")),
        FileKind::PcapNg,
    );
    read(
        sample,
        Selection {
            device: Some(DeviceAddress::new(1, 3)),
            model: Some(model),
            ..Selection::default()
        },
    );
}

/// Splits bytes into pieces, each after a byte that gives its length.
fn length_prefixed(mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let (length, rest) = bytes.split_first()?;
        let piece;
        (piece, bytes) = rest.split_at(rest.len().min((*length).into()));
        Some(piece)
    })
}

fn pcap(link: Link, packets: impl Iterator<Item = Vec<u8>>) -> InputFile {
    let mut bytes = [0xa1b2_c3d4, 0x0004_0002, 0, 0, 0, link.0.into()]
        .map(u32::to_le_bytes)
        .concat();
    for (second, packet) in (1..).zip(packets) {
        bytes.extend(
            [second, 0, packet.len() as u32, packet.len() as u32]
                .map(u32::to_le_bytes)
                .as_flattened(),
        );
        bytes.extend(packet);
    }
    InputFile::new(stored(&bytes), FileKind::Pcap)
}

/// A stored source is read without a thread, which would be most of a run's time.
fn stored(bytes: &[u8]) -> Source {
    Source::reader("input", Cursor::new(bytes.to_vec()))
        .into_stored()
        .expect("there is room for a small file")
}

fn reader(file: InputFile, selection: Selection) -> EventReader {
    let options = ReadOptions {
        statuses: true,
        other_devices: true,
        ..ReadOptions::default()
    };
    EventReader::new(TransferReader::of_files(vec![file]), selection, options)
}

/// Reads a capture through every format, the check and the survey of `extract`.
fn read(file: InputFile, selection: Selection) {
    let (mut reader, filter, painter) = (
        reader(file, selection),
        Filter::default(),
        Painter { is_coloured: false },
    );
    let mut formats: [Box<dyn TimelineFormat>; 5] = [
        Box::new(RowFormat::new(Syntax::Csv)),
        Box::new(WideFormat::new(
            Syntax::Csv,
            filter.clone(),
            std::iter::empty(),
        )),
        Box::new(Text::new(painter)),
        Box::new(Vcd::new(filter.clone(), false)),
        Box::new(Svg::new("input", filter.clone())),
    ];
    let (mut finder, mut checker) = (ChangeFinder::new(filter.clone()), Checker::new(filter));
    let (mut transfers, mut survey, mut out) = (
        TransferFormat::new(None, painter),
        Survey::new(Window::default(), false),
        Vec::new(),
    );
    loop {
        let chunk = reader.advance(Duration::MAX);
        for event in &chunk.events {
            checker.push(event);
            survey.push(event, chunk.devices);
            transfers.transfer(event, &mut out);
        }
        let changes = finder.find(&chunk.events, chunk.devices);
        formats
            .iter_mut()
            .for_each(|format| format.write(changes, &mut out));
        if ReadStatus::is_over(&chunk.status) {
            break;
        }
    }
    checker.finish(reader.summary(), reader.devices());
    for format in &mut formats {
        format
            .finish(reader.summary().latest, reader.devices(), &mut io::sink())
            .expect("a sink takes everything");
    }
}
