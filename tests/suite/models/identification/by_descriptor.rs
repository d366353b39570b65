//! A device's descriptors say which controller it is, or that it is none.

use super::devices;
use crate::support::{drive, run_on, timeline, values};
use crate::traffic::Traffic;
use crate::traffic::samples::{KEYBOARD, SHINKANSEN, departure};

#[test]
fn every_model_is_known_by_its_descriptor() {
    for (ids, model) in [
        ("0ae4:0003", "dgoc44u"),
        ("0ae4:0004", "type2"),
        ("0ae4:0005:0999", "shinkansen"),
        ("0ae4:0007", "ryojohen"),
        ("0ae4:0101:0300", "mtc-p4b7"),
        ("0ae4:0101:0400", "mtc-p4b2b7"),
        ("0ae4:0101:0800", "mtc-p5b7"),
        ("0ae4:0101:0a00", "mtc-p13b7"),
        ("1c06:77a7", "train-mascon"),
        ("33dd:0001", "zuiki"),
        ("33dd:0005", "zuiki"),
        ("33dd:0006", "zuiki-pro"),
    ] {
        assert_eq!(
            devices("", &Traffic::new().plug(2, ids).pcapng()),
            [format!("1.2 {model} descriptor")]
        );
    }
}

#[test]
fn a_late_descriptor_has_the_last_word() {
    let bare = || departure(Traffic::new(), 3);
    assert_eq!(
        devices("", &bare().descriptor(3, SHINKANSEN).pcapng()),
        ["1.3 shinkansen descriptor"]
    );
    assert_eq!(
        values(&bare().descriptor(3, SHINKANSEN).pcapng()),
        values(&drive().pcapng())
    );
    run_on("timeline", &bare().descriptor(3, "1209:0001").pcapng()).ends(2, "no known controller");
}

#[test]
fn an_unknown_taito_product_is_listed_and_shown_raw() {
    let capture = Traffic::new()
        .descriptor(2, "0ae4:0042")
        .report(2, "aa bb")
        .pcapng();
    assert!(
        run_on("info", &capture)
            .ok()
            .out
            .contains("an unknown Taito product")
    );
    assert_eq!(
        run_on("transfers --format csv", &capture)
            .ok()
            .columns("data")[1],
        "0xaabb"
    );
    let raw = run_on("timeline --format csv", &capture).ends(0, "shown raw");
    assert_eq!(
        raw.columns("model channel value"),
        ["raw ep81_0 170", "raw ep81_1 187"]
    );
    run_on("check", &capture).ends(2, "`denshark fields`");
}

#[test]
fn a_shared_id_is_a_zuiki_only_by_its_name_or_the_flag() {
    let named = |name: &str| {
        let text: String = name
            .bytes()
            .map(|letter| format!("{letter:02x}00"))
            .collect();
        let string = format!("{:02x}03{text}", 2 + 2 * name.len());
        let traffic =
            Traffic::new()
                .descriptor(2, "0f0d:00c1")
                .control(2, "80 06 0203 0904 ff00", &string);
        traffic.report(2, "00 00 0f 80 9f 80 80 00").pcapng()
    };
    assert_eq!(
        timeline(
            "--channel handle",
            &named("One Handle MASCON"),
            "model value"
        ),
        ["zuiki P1"]
    );
    run_on("timeline", &named("HORIPAD S")).ends(2, "no known controller");
    assert_eq!(
        timeline(
            "--channel handle --model zuiki",
            &named("HORIPAD S"),
            "value"
        ),
        ["P1"]
    );
}

#[test]
fn a_capture_without_a_controller_lists_what_it_holds() {
    let capture = Traffic::new()
        .configure(2, KEYBOARD)
        .report(5, "00")
        .pcapng();
    run_on("timeline", &capture).ends(
        2,
        "it holds 1.2 (1209:0002, not a controller) and 1.5 (no descriptor); if one",
    );
    assert!(
        run_on("info", &capture)
            .ok()
            .out
            .contains("No known controller")
    );
}

#[test]
fn a_controller_without_traffic_gets_a_note() {
    let plugged_in = || Traffic::new().descriptor(5, SHINKANSEN);
    run_on("timeline", &plugged_in().pcapng())
        .ends(0, "note: the controller at 1.5 has no reports or outputs");

    let starting = plugged_in().report(5, "00 00 00 00 00 00");
    run_on("timeline", &starting.pcapng()).ends(0, "has only start-up reports");

    let beside_a_busy_one = drive().descriptor(5, SHINKANSEN);
    assert_eq!(run_on("timeline", &beside_a_busy_one.pcapng()).ok().err, "");
}
