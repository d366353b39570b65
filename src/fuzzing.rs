//! What the fuzz targets call: a function for each of the project's own parsers. No input may make
//! one of them panic or hang. This file exists only in a fuzzing build.

use std::io::{self, Cursor};
use std::time::Duration;

use crc::{CRC_5_USB, CRC_16_USB, Crc};

use crate::analysis::{Checker, FieldSurvey, draft};
use crate::capture::{FileKind, InputFile, Link, ReadStatus, Source, TextKind};
use crate::detect::open;
use crate::export::{
    Painter, RowFormat, Svg, Syntax, Text, TimelineFormat, TransferFormat, Vcd, WideFormat,
};
use crate::extract::Survey;
use crate::identify::{EventReader, ReadOptions, Selection};
use crate::model::{Catalogue, Model, Origin, PairOrder};
use crate::replay::{Plan, PlanOptions, Script, lamp_show};
use crate::sequence::Sequence;
use crate::text::spaced_hex;
use crate::time::Window;
use crate::timeline::{ChangeFinder, Filter};
use crate::usb::{DeviceAddress, Direction, TransferReader};

/// Reads the bytes as a file of any kind: a table, a log, or a container of packets.
pub fn file(bytes: &[u8]) {
    let Ok(mut files) = open(vec![stored(bytes)], None, Catalogue::default()) else {
        return;
    };
    let Some(file) = files.pop() else { return };
    if matches!(file.text_kind(), Some(TextKind::Sequence { .. })) {
        plan_sequence(file);
    } else {
        read(file, every_device());
    }
}

/// Plans a sequence's replay on each model that can play it.
fn plan_sequence(file: InputFile) {
    let Ok(sequence) = Sequence::read(file, Selection::default()) else {
        return;
    };
    for model in &sequence.models {
        if sequence.direction == Direction::Input {
            drop(sequence.drive(model));
        } else if let Ok(script) = Script::written(&sequence, model, PairOrder::default()) {
            Plan::new(&script, PlanOptions::default());
        }
    }
}

/// Reads the bytes as packets that have an operating system's header. The first byte says which.
pub fn link_headers(bytes: &[u8]) {
    let Some((choice, packets)) = bytes.split_first() else {
        return;
    };
    let links = [Link::USBMON, Link::USBMON_MMAP, Link::USBPCAP, Link::DARWIN];
    let link = links[usize::from(*choice) % links.len()];
    let packets = length_prefixed(packets).map(<[u8]>::to_vec);
    read(pcap(link, packets), every_device());
}

/// Reads the bytes as the packets on a bus. A fuzzer cannot guess a CRC, so most packets are given
/// theirs.
pub fn bus_packets(bytes: &[u8]) {
    let packets = length_prefixed(bytes).map(with_crc);
    read(pcap(Link::BUS, packets), every_device());
}

/// Gives a data packet its CRC, and a token too unless the token's highest bit is set.
fn with_crc(packet: &[u8]) -> Vec<u8> {
    let mut packet = packet.to_vec();
    let is_data = |pid: u8| pid & 3 == 3;
    match packet[..] {
        [pid, ref data @ ..] if is_data(pid) => {
            let crc = Crc::<u16>::new(&CRC_16_USB).checksum(data);
            packet.extend(crc.to_le_bytes());
        }
        [_, _, .., last] if last & 0x80 == 0 => set_crc5(&mut packet[1..]),
        _ => {}
    }
    packet
}

/// Tries each CRC in the highest five bits of a token's last byte, until one is right.
fn set_crc5(token: &mut [u8]) {
    const CRC5: Crc<u8> = Crc::<u8>::new(&CRC_5_USB);
    let right_checksum = CRC_5_USB.residue ^ CRC_5_USB.xorout;
    let last = token.len() - 1;
    token[last] &= 7;
    while CRC5.checksum(token) != right_checksum && token[last] < 0xf8 {
        token[last] += 8;
    }
}

/// Reads the bytes as a report descriptor and then reports, through `--model hid` and `fields`,
/// whose draft must load.
pub fn report_descriptor(bytes: &[u8]) {
    let log = descriptor_log(bytes);
    let file = || {
        let files = open(vec![stored(log.as_bytes())], None, Catalogue::default());
        files.expect("a log opens").remove(0)
    };
    let read_as = |model| device_as(DeviceAddress::UNNAMED, model);
    read(file(), read_as(Model::hid()));
    draft_model_file(reader(file(), read_as(Model::raw())));
}

/// A log in which the first piece of the bytes is a report descriptor, and the others are reports.
fn descriptor_log(bytes: &[u8]) -> String {
    const GET_REPORT_DESCRIPTOR: &str = "81 06 2200 0000 00ff";
    let mut log = "time,setup,data\n".to_owned();
    for (second, data) in length_prefixed(bytes).enumerate() {
        let setup = if second == 0 {
            GET_REPORT_DESCRIPTOR
        } else {
            ""
        };
        log += &format!("{second},{setup},{}\n", spaced_hex(data));
    }
    log
}

/// Drafts a model file for the first device, as `fields` does, and loads it.
fn draft_model_file(mut reader: EventReader) {
    let mut survey = FieldSurvey::new(Filter::default());
    loop {
        let chunk = reader.advance(Duration::MAX);
        for event in &chunk.events {
            survey.push(event, chunk.devices);
        }
        if ReadStatus::is_over(&chunk.status) {
            break;
        }
    }
    let Some(device) = reader.devices().all().first() else {
        return;
    };
    let fields = survey.finish(&device.hid);
    if let Some(draft) = draft::model_file(device, &fields) {
        Model::parse(draft.text.leak(), Origin::BuiltIn).expect("a draft is a valid model file");
    }
}

/// Reads the bytes as a model file, and a sample with that model.
pub fn model_file(bytes: &[u8]) {
    const SAMPLE: &[u8] = include_bytes!("../captures/shinkansen-faulty.pcapng");
    let Ok(text) = str::from_utf8(bytes) else {
        return;
    };
    let Ok(model) = Model::parse(text.to_owned().leak(), Origin::BuiltIn) else {
        return;
    };
    let script = lamp_show(model, PairOrder::default());
    Plan::new(&script, PlanOptions::default());
    let sample = InputFile::new(stored(SAMPLE), FileKind::PcapNg);
    read(sample, device_as(DeviceAddress::new(1, 3), model));
}

/// Selects every device, and reads the unknown ones as raw bytes.
fn every_device() -> Selection {
    Selection::default().with_unknown_as_raw()
}

/// Selects one device, and reads it as this model.
fn device_as(address: DeviceAddress, model: &'static Model) -> Selection {
    Selection {
        device: Some(address),
        model: Some(model),
        ..Selection::default()
    }
}

/// Splits bytes into pieces, each after a byte that gives its length.
fn length_prefixed(mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let (length, rest) = bytes.split_first()?;
        let length = usize::from(*length).min(rest.len());
        let (piece, after) = rest.split_at(length);
        bytes = after;
        Some(piece)
    })
}

/// A pcap file with one packet in each second.
fn pcap(link: Link, packets: impl Iterator<Item = Vec<u8>>) -> InputFile {
    const MAGIC: u32 = 0xa1b2_c3d4;
    const VERSION_2_4: u32 = 0x0004_0002;
    let file_header = [MAGIC, VERSION_2_4, 0, 0, 0, link.0.into()];
    let mut bytes = file_header.map(u32::to_le_bytes).concat();
    for (second, packet) in (1..).zip(packets) {
        let length = packet.len() as u32;
        let packet_header = [second, 0, length, length];
        bytes.extend(packet_header.map(u32::to_le_bytes).as_flattened());
        bytes.extend(packet);
    }
    InputFile::new(stored(&bytes), FileKind::Pcap)
}

/// The bytes as a stored source, which is read without a thread. Starting one would take most of a
/// run's time.
fn stored(bytes: &[u8]) -> Source {
    Source::reader("input", Cursor::new(bytes.to_vec()))
        .into_stored()
        .expect("there is room for a small file")
}

fn reader(file: InputFile, selection: Selection) -> EventReader {
    let options = ReadOptions {
        waits_for_status: true,
        other_devices: true,
    };
    EventReader::new(TransferReader::of_files(vec![file]), selection, options)
}

/// Reads a capture through every format, the check and the survey of `extract`.
fn read(file: InputFile, selection: Selection) {
    const SPLITS_BITS: bool = false;
    const KEEPS_UNMATCHED: bool = false;
    let mut reader = reader(file, selection);
    let filter = Filter::default();
    let painter = Painter { is_coloured: false };
    let mut formats: [Box<dyn TimelineFormat>; 5] = [
        Box::new(RowFormat::new(Syntax::Csv)),
        Box::new(WideFormat::new(
            Syntax::Csv,
            filter.clone(),
            std::iter::empty(),
        )),
        Box::new(Text::new(painter)),
        Box::new(Vcd::new(filter.clone(), SPLITS_BITS)),
        Box::new(Svg::new("input", filter.clone())),
    ];
    let mut finder = ChangeFinder::new(filter.clone());
    let mut checker = Checker::new(filter);
    let mut transfers = TransferFormat::new(None, painter);
    let mut survey = Survey::new(Window::default(), KEEPS_UNMATCHED);
    let mut out = Vec::new();
    loop {
        let chunk = reader.advance(Duration::MAX);
        for event in &chunk.events {
            checker.push(event);
            survey.push(event, chunk.devices);
            transfers.transfer(event, &mut out);
        }
        let changes = finder.find(&chunk);
        for format in &mut formats {
            format.write(changes, &mut out);
        }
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
