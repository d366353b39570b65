//! `fields` tells signs, timestamps and checksums from controls, without a descriptor.

use super::{capture, driven, fields_of};
use crate::support::draft::decoded;
use crate::support::run_on;

fn crc(bytes: &[u8]) -> [u8; 4] {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum().to_le_bytes()
}

/// A handle, and then two buttons that are pressed while it rests.
fn controls() -> impl Iterator<Item = Vec<u8>> {
    let handle = driven("11 2f 58 83 a4 e0", Some(0xff))
        .into_iter()
        .map(|code| vec![code, 0]);
    handle.chain(
        [1, 0, 2, 0]
            .repeat(4)
            .into_iter()
            .map(|buttons| vec![0x11, buttons]),
    )
}

const CONTROLS: [&str; 3] = [
    "0&ff notches 11 2f 58 83 a4 e0 / ff",
    "1&01 flag 00",
    "1&02 flag 00",
];

/// Checks that whatever `append` adds to each report is found as these fields, and gives no rows.
#[track_caller]
fn assert_ignored(append: impl Fn(u32, &[u8]) -> Vec<u8>, expected: &[&str], ignored: &str) {
    let reports: Vec<_> = (0..)
        .zip(controls())
        .map(|(tick, report)| [&report[..], &append(tick, &report)].concat())
        .collect();
    assert_eq!(
        fields_of(reports.clone()),
        [&CONTROLS[..], expected].concat()
    );
    let capture = capture(reports);
    let draft = run_on("fields --format toml", &capture).ok().out;
    assert!(
        draft.contains(&format!("ignore = [\n    {{ {ignored} }},\n]")),
        "{draft}"
    );
    assert_eq!(
        draft.matches("[[input.channel]]").count(),
        CONTROLS.len(),
        "{draft}"
    );
}

#[test]
fn checksums_of_any_kind_are_ignored() {
    let sum = |report: &[u8]| report[0].wrapping_add(report[1]);
    assert_ignored(
        |_, report| vec![sum(report)],
        &["2&ff noise"],
        "offset = 2, length = 1",
    );
    assert_ignored(
        |_, report| vec![!sum(report)],
        &["2&ff noise"],
        "offset = 2, length = 1",
    );
    assert_ignored(
        |_, report| vec![report[0] ^ report[1]],
        &["2&ff noise"],
        "offset = 2, length = 1",
    );
    assert_ignored(
        |_, report| crc(report).to_vec(),
        &["2&ff noise"],
        "offset = 2, length = 4",
    );
    let signature = |tick: u32, _: &[u8]| {
        [
            crc(&tick.to_le_bytes()),
            crc(&(tick * tick + 7).to_be_bytes()),
        ]
        .concat()
    };
    assert_ignored(signature, &["2&ff noise"], "offset = 2, length = 8");
}

#[test]
fn timestamps_are_ignored_with_their_top_byte() {
    let micros = |tick: u32| 0x0100_0000 + tick * 700_001 + tick * tick % 97;
    assert_ignored(
        |tick, _| micros(tick).to_le_bytes().to_vec(),
        &["2&ff noise"],
        "offset = 2, length = 4",
    );
    assert_ignored(
        |tick, _| micros(tick).to_be_bytes().to_vec(),
        &["2&ff noise"],
        "offset = 2, length = 4",
    );
    assert_ignored(
        |tick, _| ((tick * 1501) as u16).to_le_bytes().to_vec(),
        &["2&ff noise"],
        "offset = 2, length = 2",
    );
    assert_ignored(
        |tick, _| vec![tick as u8],
        &["2&ff counter"],
        "offset = 2, length = 1",
    );
}

#[test]
fn a_counter_beside_buttons_is_ignored_by_its_mask() {
    let reports = (0..200_u8).map(|tick| vec![tick << 2 | u8::from(tick % 40 > 30)]);
    let timeline = decoded("", &capture(reports));
    // The button starts released, is pressed five times, and is still down at the end.
    assert_eq!(timeline.columns("channel"), ["button_1"; 10]);
}

#[test]
fn a_stick_that_is_pushed_to_its_ends_is_signed_and_a_pedal_is_not() {
    let reports: Vec<_> = (0..300)
        .map(|tick| {
            let swing = (f64::from(tick) / 15.0).sin();
            let (stick, pedal) = (
                (swing * 50_000.0) as i16,
                (swing * 50_000.0 + 30_000.0) as u16,
            );
            [stick.to_le_bytes(), [0, 0], pedal.to_le_bytes()].concat()
        })
        .collect();
    assert_eq!(
        fields_of(reports.clone()),
        [
            "0&ffff number -32768..32767 little",
            "4&ffff number 0..65535 little"
        ]
    );
    assert!(
        decoded("", &capture(reports))
            .out
            .contains(",number_1,-32768,0x8000")
    );
}
