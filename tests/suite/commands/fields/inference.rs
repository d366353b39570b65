//! `fields` finds layouts that no built-in model has, however they are driven. Each draft must
//! decode its traffic too.

use super::{UNKNOWN, capture, driven, fields_of, found};
use crate::support::draft::decoded;
use crate::support::run_on;
use crate::traffic::{Traffic, hex};

/// Reports of one byte each.
#[track_caller]
fn fields_of_byte(values: &str) -> Vec<String> {
    fields_of(hex(values).into_iter().map(|value| vec![value]))
}

fn bcd(number: u16) -> u16 {
    u16::from_str_radix(&number.to_string(), 16).unwrap()
}

#[test]
fn handles_have_any_codes_and_any_transition_or_none() {
    for codes in [
        "11 2f 58 83 a4 e0",
        "e0 a4 83 58 2f 11",
        "58 11 e0 83 2f a4",
        "01 02 03 04 05 06",
    ] {
        for (transition, shown) in [
            (Some(0xff), "ff"),
            (Some(0), "00"),
            (Some(0x7f), "7f"),
            (None, "-"),
        ] {
            let reports = driven(codes, transition)
                .into_iter()
                .map(|code| vec![0x01, 0x80, code]);
            assert_eq!(
                fields_of(reports),
                [format!("2&ff notches {codes} / {shown}")]
            );
        }
    }
}

#[test]
fn one_sweep_is_enough_and_keeps_a_first_notch_of_zero() {
    for codes in [
        "00 05 13 20 2e 3c 49 80 9f ff",
        "00 40 80 c0 ff",
        "00 01 03 02 06 07 05 04",
        "3a 91 07 c4 5e 22",
    ] {
        assert_eq!(fields_of_byte(codes), [format!("0&ff notches {codes} / -")]);
    }
}

#[test]
fn a_handle_shares_its_byte_with_a_reverser() {
    let reverser = [0x00, 0x80, 0x00, 0x40];
    let handle = driven("01 02 03 04 05 06", Some(0));
    let reports = handle
        .iter()
        .enumerate()
        .map(|(index, code)| vec![code | reverser[(index + 2) / 16 % 4]]);
    assert_eq!(
        fields_of(reports),
        [
            "0&0f notches 01 02 03 04 05 06 / 00",
            "0&40 flag 00",
            "0&80 flag 00"
        ]
    );
}

#[test]
fn hats_and_buttons_are_not_taken_for_handles() {
    assert_eq!(
        fields_of_byte("0f 00 0f 1f 0f 02 0f 04 24 04 0f 06 07 0f 2f 0f"),
        ["0&0f hat 0f", "0&10 flag 00", "0&20 flag 00"]
    );
    assert_eq!(
        fields_of_byte("f8 f0 f8 f2 f8 78 f8 f4 f8 f6 f8"),
        ["0&0f hat 08", "0&80 flag 80"]
    );
    assert_eq!(
        fields_of_byte("ff fe ff fd ff fb fa fb ff"),
        ["0&01 flag 01", "0&02 flag 02", "0&04 flag 04"]
    );
    for presses in ["00 01 00 02 00 04 00", "03 00 05 00 06 00 01 00 03 00"] {
        assert_eq!(
            fields_of_byte(presses),
            ["0&01 flag 00", "0&02 flag 00", "0&04 flag 00"]
        );
    }
    assert_eq!(
        fields_of_byte("08 07 06 05 04 03 02 01 00 01 02 03 04 05 06 08"),
        ["0&ff notches 08 07 06 05 04 03 02 01 00 / -"]
    );
}

#[test]
fn counters_wrap_and_readouts_and_quantities_take_either_byte_order() {
    let reports = (0..400_u16).map(|tick| {
        let wave = tick.abs_diff(200);
        let counters = [
            (tick + 250) as u8,
            (tick % 16) as u8 | u8::from(tick % 50 > 40) << 7,
        ];
        let movement = (wave as i16 / 4 - 20).to_le_bytes();
        let readout = if tick < 5 { 0xffff } else { bcd(wave * 2) };
        [
            counters,
            readout.to_be_bytes(),
            (1000 + wave * 37).to_be_bytes(),
            movement,
            (tick + 77).to_le_bytes(),
        ]
        .concat()
    });
    let expected = [
        "0&ff counter",
        "1&0f counter",
        "1&80 flag 00",
        "2&ffff bcd 0..398 big ffff",
        "4&ffff number 1000..8400 big",
        "6&ffff number -20..30 little",
        "8&ffff counter little",
    ];
    assert_eq!(fields_of(reports), expected);
}

#[test]
fn a_bit_is_split_from_a_number_that_never_stands_still() {
    let values = (0..200_u8).map(|tick| vec![(tick % 80).abs_diff(40) | (tick / 37 % 2) << 7]);
    assert_eq!(fields_of(values), ["0&7f number 0..40", "0&80 flag 00"]);
}

#[test]
fn a_quantity_may_move_by_more_than_its_low_byte_holds() {
    let steady = (0..=100_u16).map(|tick| (tick * 520).to_be_bytes().to_vec());
    assert_eq!(fields_of(steady), ["0&ffff number 0..52000 big"]);
    let uneven =
        (0..=100_u16).map(|tick| (tick * 600 + tick * tick % 101 * 4).to_le_bytes().to_vec());
    assert_eq!(fields_of(uneven), ["0&ffff number 0..60004 little"]);
}

#[test]
fn two_movements_of_twelve_bits_share_three_bytes() {
    let reports = (0..300).map(|tick| {
        let (y, x) = (f64::from(tick) / 7.0).sin_cos();
        let [x, y] = [x * 25.0, y * 12.0].map(|movement| movement.round() as i32 & 0xfff);
        (x | y << 12).to_le_bytes()[..3].to_vec()
    });
    assert_eq!(
        fields_of(reports),
        [
            "0&fff number -25..25 little",
            "1&fff0 number -12..12 little"
        ]
    );
}

#[test]
fn a_handle_is_found_long_after_a_counter_in_its_byte_has_filled_the_history() {
    let handle = [0x10; 5000]
        .into_iter()
        .chain(driven("10 20 30 40 50 60", Some(0xf0)));
    let reports = handle
        .zip(0_u16..)
        .map(|(code, tick)| [[code | (tick % 16) as u8, 0], (tick * 3).to_le_bytes()].concat());
    let expected = [
        "0&0f counter",
        "0&f0 notches 10 20 30 40 50 60 / f0",
        "2&ffff number 0..15366 little",
    ];
    assert_eq!(fields_of(reports), expected);
}

#[test]
fn an_analogue_handle_that_jitters_for_long_is_still_one_number() {
    let positions = [0x23; 3000]
        .into_iter()
        .chain(0x23..=0xd6)
        .chain((0x23..=0xd6).rev().step_by(5));
    let reports = positions
        .zip(0_u16..)
        .map(|(position, tick)| vec![position + (tick % 2) as u8]);
    assert_eq!(fields_of(reports), ["0&ff number 35..215"]);
}

#[test]
fn a_byte_that_only_longer_reports_have_is_judged_by_those() {
    let reports = driven("11 2f 58 83 a4 e0", Some(0xff))
        .into_iter()
        .flat_map(|code| [vec![0x05, code], vec![0x05]]);
    assert_eq!(fields_of(reports), ["1&ff notches 11 2f 58 83 a4 e0 / ff"]);
}

#[test]
fn start_up_reports_are_set_aside_whatever_fills_them() {
    for start_up in ["00 00 00", "ff ff ff"] {
        let driving = driven("11 2f 58 83 a4 e0", None)
            .into_iter()
            .map(|code| vec![code, 0x80, 0x08]);
        let reports = vec![hex(start_up); 20].into_iter().chain(driving);
        assert_eq!(fields_of(reports), ["0&ff notches 11 2f 58 83 a4 e0 / -"]);
    }
}

#[test]
fn another_kind_of_message_makes_no_handles() {
    let status = |tick: u8| {
        [
            vec![0x01],
            vec![
                if tick % 20 == 19 {
                    0xff
                } else {
                    0x20 + tick / 50 * 3
                };
                16
            ],
            vec![tick],
        ]
        .concat()
    };
    let text = run_on("fields", &capture((0..150).map(status))).ok().out;
    assert!(
        text.contains("several kinds of message") && !text.contains("notches"),
        "{text}"
    );
}

#[test]
fn a_setup_packet_carries_fields_too() {
    let lamps = hex("00 01 02 03 13 12 11 10 11 01 02 03");
    let send = |traffic: Traffic, (index, lamps): (usize, &u8)| {
        traffic.control(
            3,
            &format!("40 50 {lamps:02x}03 00{:02x} 0000", index / 6 * 4),
            "",
        )
    };
    let capture = lamps
        .iter()
        .enumerate()
        .fold(Traffic::new().configure(3, UNKNOWN), send)
        .pcapng();
    assert_eq!(
        found(&capture, "req4050"),
        [
            "value0&0f number 0..3",
            "value0&10 flag 00",
            "index1&04 flag 00"
        ]
    );
    assert_eq!(
        decoded("", &capture)
            .columns("channel value raw")
            .iter()
            .filter(|row| row.starts_with("lamp_2"))
            .collect::<Vec<_>>(),
        ["lamp_2 off 0x0000", "lamp_2 on 0x0400"]
    );
}

#[test]
fn a_lever_on_an_axis_has_three_notches() {
    assert_eq!(
        fields_of_byte(&"80 00 ff 00 ".repeat(4)),
        ["0&ff notches 80 00 ff / -"]
    );
    assert_eq!(
        fields_of_byte(&("00 80 ff 80 ".repeat(4) + "00")),
        ["0&ff notches 00 80 ff / -"]
    );
}

#[test]
fn consecutive_codes_are_notches_if_they_are_swept_and_a_number_if_they_wander() {
    let swept = "12 13 14 15 16 17 16 15 14 13 ".repeat(2) + "12";
    assert_eq!(
        fields_of_byte(&swept),
        ["0&ff notches 12 13 14 15 16 17 / -"]
    );
    let wandering = fields_of_byte("22 23 22 23 24 23 24 25 24 25 26 27 26 27 26 25 26 25 24 25");
    assert!(
        wandering[0].starts_with("0&ff number 34..39"),
        "{wandering:?}"
    );
}

#[test]
fn a_reverser_that_starts_in_neutral_has_no_transition() {
    let values = hex("00 80 00 40")
        .into_iter()
        .cycle()
        .take(12)
        .flat_map(|value| vec![value; if value == 0 { 1 } else { 9 }]);
    let found = fields_of(values.map(|value| vec![value]));
    assert!(
        !found.is_empty() && found.iter().all(|field| !field.ends_with("/ 00")),
        "{found:?}"
    );
}

#[test]
fn buttons_above_a_ten_bit_lever_are_not_part_of_it() {
    let lever = (100..900_u16).step_by(7).chain((100..900).step_by(7).rev());
    let presses = [0x0400, 0, 0x0800, 0, 0x8000, 0].map(|button| 102 | button);
    let found = fields_of(lever.chain(presses).map(|word| word.to_le_bytes().to_vec()));
    assert_eq!(
        found,
        [
            "0&3ff number 100..898 little",
            "1&04 flag 00",
            "1&08 flag 00",
            "1&80 flag 00"
        ]
    );
}
