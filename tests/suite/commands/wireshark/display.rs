//! The plug-in shows fields that can be filtered on, follows its preference, and takes users'
//! models.

use super::PAD_MODEL;
use super::tshark::{PASSES, Tshark};
use crate::support::{file, sample};
use crate::traffic::container::Container;
use crate::traffic::samples::SHINKANSEN;
use crate::traffic::{Format, Traffic};

/// It takes the Shinkansen's ids, and turns the types of `brake` and `speed` round.
const AWKWARD_MODEL: &str = r#"
format = 1
name = "運転台"
title = "\"]]..error('x')..[[ %s \\"
ids = ["0ae4:0005"]

[[input]]
endpoint = 0x81
length = 12
channel = [
    { name = "brake", role = "number", offset = 0 },
    { name = "speed", role = "handle", offset = 1, values = [[0, "slow"], [1, "速い (1/2)"]] },
    { name = "速度", role = "number", offset = 2, mask = 0x3c },
    { name = "end", role = "button", offset = 7, mask = 0x80 },
]

[[output]]
request = "40 01 0000 0000 000a"
channel = [
    { name = "dial", role = "number", offset = 9 },
    { name = "mode", role = "number", offset = "index" },
]
"#;

/// Each of the plug-in's fields as `NAME@OFFSET+SIZE`.
fn highlights(tshark: &Tshark, capture: &[u8], filter: &str) -> Vec<String> {
    let pdml = tshark.run(capture, "-T pdml", &["-Y", filter]).out;
    let describe = |node: roxmltree::Node<'_, '_>| {
        let name = node
            .attribute("name")?
            .strip_prefix("denshark.")
            .filter(|name| *name != "model")?;
        Some(format!(
            "{name}@{}+{}",
            node.attribute("pos")?,
            node.attribute("size")?
        ))
    };
    roxmltree::Document::parse(&pdml)
        .unwrap()
        .descendants()
        .filter_map(describe)
        .collect()
}

#[test]
#[ignore = "needs tshark"]
fn numbers_compare_as_numbers_and_blank_is_no_number() {
    let speeds = ["9900", "0002", "0102", "ffff", "0a02"];
    let panel = |traffic: Traffic, speed| traffic.panel(3, &format!("00 00 00 00 {speed} 0003"));
    let capture = speeds
        .into_iter()
        .fold(Traffic::new().configure(3, SHINKANSEN), panel)
        .pcapng();
    let tshark = Tshark::new();
    for (filter, speed) in [
        ("denshark.speed > 200", "201 km/h"),
        ("denshark.speed < 200", "99 km/h"),
        (r#"denshark.speed.text == "blank""#, "blank"),
        (r#"denshark.speed.text == "unknown""#, "unknown (0x020a)"),
        (
            "denshark.frame.unknown && _ws.expert.severity == warning",
            "unknown (0x020a)",
        ),
    ] {
        let expected = format!("door_lamp off, speed {speed}, atc_limit 300 km/h");
        assert_eq!(tshark.info(&capture, "", filter), [expected]);
    }
}

#[test]
#[ignore = "needs tshark"]
fn the_info_column_has_the_handles_and_what_is_pressed() {
    let reports = ["70 12 ff 08 00 00", "fb 12 00 02 08 00", "fb 12"];
    let (tshark, capture) = (
        Tshark::new(),
        Traffic::new()
            .configure(3, SHINKANSEN)
            .reports(3, &reports)
            .pcapng(),
    );
    let emergency = "brake emergency, power N, pedal pressed, dpad right, button_a pressed";
    for passes in PASSES {
        let shown = tshark.info(&capture, passes, "denshark");
        assert_eq!(
            shown,
            ["brake B3, power N", emergency, "report of the wrong length"]
        );
    }
    assert_eq!(
        tshark.info(&capture, "", r#"denshark.brake == "emergency""#),
        [emergency]
    );
}

#[test]
#[ignore = "needs tshark"]
fn each_channel_highlights_its_bytes() {
    let traffic = Traffic::new()
        .configure(3, SHINKANSEN)
        .panel(3, "00 00 80 08 2001 6001")
        .configure(4, "1c06:77a7")
        .control(4, "40 50 1200 0000 0000", "");
    let tshark = Tshark::new();
    for (format, data, setup) in [
        (Format::Usbmon, 64, 40),
        (Format::UsbpcapNew, 36, 28),
        (Format::Bus, 1, 1),
    ] {
        let panel = [
            ("rumble_left", 0, 1),
            ("rumble_right", 1, 1),
            ("door_lamp", 2, 1),
            ("limit_approach", 2, 1),
        ];
        let panel =
            panel
                .into_iter()
                .chain([("speed_gauge", 3, 1), ("speed", 4, 2), ("atc_limit", 6, 2)]);
        let mut expected: Vec<_> = panel
            .map(|(name, at, size)| format!("{name}@{}+{size}", data + at))
            .collect();
        expected.extend(["door_lamp", "signal_lamp"].map(|name| format!("{name}@{}+1", setup + 2)));
        assert_eq!(
            highlights(
                &tshark,
                &traffic.write(format, Container::PCAPNG),
                "denshark"
            ),
            expected
        );
    }
}

#[test]
#[ignore = "needs tshark"]
fn a_loaded_model_wins_and_its_names_stay_text() {
    let traffic = Traffic::new()
        .configure(3, SHINKANSEN)
        .report(3, "c8 01 14 00 00 00 00 80 00 00 00 00")
        .control(3, "40 01 0000 0700 0a00", "00 00 00 00 00 00 00 00 00 2a");
    let (tshark, model) = (
        Tshark::with_models(&[AWKWARD_MODEL]),
        file(AWKWARD_MODEL.as_bytes()),
    );
    for format in [
        Format::Usbmon,
        Format::UsbpcapOld,
        Format::Darwin32,
        Format::BusRough,
    ] {
        let (capture, flags) = (
            traffic.write(format, Container::PCAPNG),
            format!("--model {}", model.path().display()),
        );
        assert_eq!(
            tshark.agrees_with_timeline(&format!("{format:?}"), &capture, &flags),
            6
        );
    }
    let filter = r#"denshark.brake.number == 200 && denshark.speed.text == "速い (1/2)" && denshark.u-901fu-5ea6 == 5"#;
    let details = tshark
        .run(&traffic.pcapng(), "-O denshark", &["-Y", filter])
        .out;
    assert!(
        details.contains(
            r#""]]..error('x')..[[ %s \: brake 200, speed 速い (1/2), 速度 5, end pressed"#
        ),
        "{details}"
    );
    assert!(
        !tshark
            .info(
                &sample("type2-sweep.pcapng"),
                "",
                r#"denshark.brake == "B3""#
            )
            .is_empty()
    );
}

#[test]
#[ignore = "needs tshark"]
fn each_report_id_has_its_own_channels_and_signed_numbers_can_be_negative() {
    let reports = [
        "01 ff 8000 f0ff0f 5a",
        "02 24 000000000000",
        "09 00 000000000000",
        "01 05 0001 100000 00",
    ];
    let capture = Traffic::new()
        .configure(3, "1209:0042")
        .reports(3, &reports)
        .pcapng();
    let tshark = Tshark::with_models(&[PAD_MODEL]);
    let negative = "x -1, y -32768, wheel -1";
    assert_eq!(
        tshark.info(&capture, "", "denshark"),
        [negative, "brake -7", "x 5, y 1, wheel 1"]
    );
    assert_eq!(tshark.info(&capture, "", "denshark.x < 0"), [negative]);
}

#[test]
#[ignore = "needs tshark"]
fn a_bad_preference_is_reported_once_and_the_rest_holds() {
    let (tshark, capture) = (
        Tshark::new(),
        Traffic::new().report(5, "1c 12 ff 08 00 00").pcapng(),
    );
    for (value, message) in [
        (" 001:005 = TCPP-20011 , ", ""),
        ("1.5=Shinkansen,1.6", "'1.6' is not BUS.ADDRESS=MODEL"),
        (
            "99999999999999999999.1=type2,%s,1.5=shinkansen",
            "is not BUS.ADDRESS=MODEL",
        ),
        (
            "1.5=shinkansen,1.6=tram",
            "'1.6=tram' names no model of this plug-in; use one of type2, shinkansen",
        ),
        (
            "1.5=shinkansen,1.5=type2",
            "'1.5=type2' gives its device a second model",
        ),
    ] {
        let run = tshark.run(
            &capture,
            "-2",
            &["-o", &format!("denshark.devices:{value}")],
        );
        assert!(
            run.out.contains("brake released, power N") && run.err.contains(message),
            "{run:#?}"
        );
        assert_eq!(
            run.err.matches("denshark.devices").count(),
            usize::from(!message.is_empty()),
            "{run:#?}"
        );
    }
}
