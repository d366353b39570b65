//! A sequence is read however a spreadsheet saved it, and its commas are not misread.

use super::PLAIN;
use crate::support::{run_on, sent};

#[test]
fn the_way_a_spreadsheet_saves_it_changes_nothing() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    for saved in [
        format!("\u{feff}{}", PLAIN.replace('\n', "\r\n")).into_bytes(),
        PLAIN.replace('\n', "\r").into_bytes(),
        PLAIN.replace(',', "，").into_bytes(),
        utf16(&format!("\u{feff}{}", PLAIN.replace(',', "\t")), u16::to_le_bytes),
        utf16(PLAIN, u16::to_be_bytes),
        [b"\x93\x64\x8e\xd4\x82\xc5GO!,,\n,,\n", PLAIN.as_bytes()].concat(),
        b"time,channel,value\n0,speed,\x82\x50\x82\x51\x82\x4f\n0,atc_limit,125\n1.5,door_lamp,on".to_vec(),
        b"sep=;\nTime;Channel;Value\n0,0;SPEED;120,0\n;;\n\n0;ATC limit;125 km/h\n1,5;Door_Lamp;TRUE\n".to_vec(),
        b"note,value,channel,time\n\"two\nlines\",1,door_lamp,0:01.5\nx,B3,brake,0\n, 120 ,speed,0\n,125,atc_limit,0ms\n".to_vec(),
    ] {
        assert_eq!(sent("", &saved), sent("", PLAIN), "{}", String::from_utf8_lossy(&saved));
    }
}

#[test]
fn a_comma_in_a_note_is_no_decimal_comma() {
    assert_eq!(
        sent("", "time,channel,value,note\n1,speed,5,slow, then stop\n"),
        sent("", "time,speed\n1,5")
    );
    assert_eq!(
        sent("", "time,speed,note\n1,5,slow, then stop\n"),
        sent("", "time,speed\n1,5")
    );
    assert!(
        !run_on(
            "replay --dry-run",
            b"time,channel,value\n1,speed,5,slow, then stop\n"
        )
        .ends(2, "notes")
        .err
        .contains("decimal")
    );
    for decimal in [
        "time,speed,note\n1,5,120,slow\n",
        "time,speed,door_lamp,note\n1,5,1,on,slow\n",
        "time,channel,value\n1,5,speed,120\n",
    ] {
        run_on("replay --dry-run", decimal.as_bytes()).ends(2, "decimal comma");
    }
}

#[test]
fn a_decimal_comma_does_not_push_a_value_into_the_notes() {
    run_on(
        "replay --dry-run",
        b"time,speed,atc_limit,note\n0,0,70,\n1,5,10,80,\n",
    )
    .ends(2, "line 3: the row has more cells");
}

#[test]
fn the_decimals_of_a_formula_are_rounded_with_one_note() {
    let show = "time,speed,door_lamp\n0,0.0,1.0\n1,4.2857,\n2,8.571,0.0\n3,,\n";
    assert_eq!(
        sent("", show),
        sent("", "time,speed,door_lamp\n0,0,on\n1,4,\n2,9,off\n3,,\n")
    );
    assert_eq!(
        sent("", show.replace(',', ";").replace('.', ",")),
        sent("", show)
    );
    let notes = run_on("replay --dry-run", show.as_bytes())
        .ends(0, "rounded 2 numbers")
        .err;
    assert_eq!(notes.matches("rounded").count(), 1);
}
