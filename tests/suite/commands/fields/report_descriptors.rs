//! `fields` takes the fields that a report descriptor declares, unless the traffic contradicts it.

use crate::support::draft::decoded;
use crate::support::hid::{MOUSE, device};
use crate::support::{Run, run_on, timeline};
use crate::traffic::hid::JOYSTICK;
use crate::traffic::{Traffic, hex};

const DEVICE: &str = "--device 1.3";

#[track_caller]
fn layout(traffic: &Traffic) -> Run {
    decoded(DEVICE, &traffic.pcapng());
    run_on(&format!("fields --format json {DEVICE}"), &traffic.pcapng()).ok()
}

/// The fields on endpoints that moved or have a usage, as
/// `report_id offset+length&mask usage kind`.
fn fields(layout: &Run) -> Vec<String> {
    let mut fields = Vec::new();
    for stream in layout.json()["streams"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|stream| stream["setup"].is_null())
    {
        for field in stream["fields"].as_array().unwrap() {
            if field["kind"] != "constant" || !field["usage"].is_null() {
                let [offset, length, usage, kind] =
                    ["offset", "length", "usage", "kind"].map(|key| &field[key]);
                let (id, mask) = (&stream["report_id"], field["mask"].as_u64().unwrap());
                fields.push(
                    format!("{id} {offset}+{length}&{mask:x} {usage} {kind}").replace('"', ""),
                );
            }
        }
    }
    fields
}

/// A lever that is moved up and down, in little-endian bytes.
fn wave() -> impl Iterator<Item = [u8; 2]> {
    (0..120_u16).map(|tick| (1000 + tick.abs_diff(60) * 37).to_le_bytes())
}

#[test]
fn declared_fields_are_listed_and_drafted_even_if_they_never_moved() {
    let traffic = device(MOUSE).reports(3, &["00 000000", "02 ff0f00", "00 010000"]);
    let layout = layout(&traffic);
    assert_eq!(
        fields(&layout),
        [
            "null 0+1&1 button_1 constant",
            "null 0+1&2 button_2 flag",
            "null 0+1&4 button_3 constant",
            "null 1+2&fff x number",
            "null 2+2&fff0 y constant"
        ]
    );
    let draft = run_on(&format!("fields --format toml {DEVICE}"), &traffic.pcapng()).ok();
    assert_eq!(
        (draft.out.matches("signed = true").count(), &*draft.err),
        (2, "")
    );
    assert_eq!(
        decoded(DEVICE, &traffic.pcapng()).columns("channel value")[3..],
        [
            "x 0",
            "y 0",
            "button_2 pressed",
            "x -1",
            "button_2 released",
            "x 1"
        ]
    );
}

#[test]
fn each_report_id_is_a_stream_and_vendor_bytes_are_left_to_the_traffic() {
    let descriptor = "0501 0904 a101 8507 0930 1500 27ffff0000 7510 9501 8102 0600ff 0901 26ff00 7508 8102 \
                      8514 0902 9503 8102 c0";
    let reports = wave().enumerate().flat_map(|(tick, [low, high])| {
        [
            vec![0x07, low, high, u8::from(tick % 9 == 4)],
            vec![0x14, 0x55, low, high],
        ]
    });
    assert_eq!(
        fields(&layout(&device(descriptor).on_endpoint(3, 0x81, reports))),
        [
            "7 1+2&ffff x number",
            "7 3+1&1 null flag",
            "20 2+2&ffff null number"
        ]
    );
}

#[test]
fn the_traffic_gives_an_axis_its_notches() {
    let sweep = "11 2f 58 83 a4 e0 a4 83 58 2f ".repeat(2);
    let reports = hex(&sweep)
        .into_iter()
        .map(|code| vec![0, 0, 0x0f, 0x80, code, 0x80, 0x80, 0]);
    let traffic = device(JOYSTICK).on_endpoint(3, 0x81, reports);
    assert!(fields(&layout(&traffic)).contains(&"null 4+1&ff y notches".to_owned()));
    assert!(
        decoded(DEVICE, &traffic.pcapng())
            .out
            .contains(",y,notch 5,0xe0")
    );
}

#[test]
fn a_draft_names_the_directions_of_any_hat() {
    let hat = |items: &str, reports: &[&str]| {
        let traffic =
            device(&format!("0501 0905 a101 9501 0939 {items} 8142 c0")).reports(3, reports);
        decoded(DEVICE, &traffic.pcapng())
            .columns("channel value")
            .join(", ")
    };
    assert_eq!(
        hat("7508 1501 2508", &["00", "08"]),
        "dpad center, dpad up-left"
    );
    assert_eq!(
        hat("7508 1500 2507", &["08", "02", "ff"]),
        "dpad center, dpad right, dpad center"
    );
    assert_eq!(
        hat("7504 1500 2503", &["0f", "03"]),
        "dpad center, dpad left"
    );
    assert_eq!(
        hat("7502 1500 2503", &["01", "03"]),
        "dpad right, dpad left"
    );
}

#[test]
fn the_range_of_a_field_in_three_bytes_covers_the_whole_capture() {
    let descriptor = "0501 0904 a101 9501 7504 8101 0930 160080 26ff7f 7510 8102 c0";
    // By the time of its lowest value, every bit has changed too often for more payloads to be
    // kept.
    let values = (0..2000)
        .map(|tick| [-1, 0, -2, 1][tick % 4])
        .chain([-300, 0, 1]);
    let reports = values.map(|value: i32| ((value & 0xffff) << 4).to_le_bytes()[..3].to_vec());
    let layout = layout(&device(descriptor).on_endpoint(3, 0x81, reports));
    assert_eq!(fields(&layout), ["null 0+3&ffff0 x number"]);
    assert_eq!(layout.json()["streams"][0]["fields"][0]["min"], -300);
}

#[test]
fn a_declared_output_has_its_boundaries_and_sign() {
    let descriptor = "0501 0904 a101 8501 0930 1500 26ff00 7508 9501 8102 8505 050f 0970 16f0d8 261027 7510 9102 c0";
    let forces = [-300_i16, 9000, -9000].map(|force| [&[5][..], &force.to_le_bytes()].concat());
    let traffic = device(descriptor)
        .report(3, "01 80")
        .on_endpoint(3, 0x01, forces);
    assert_eq!(
        decoded(DEVICE, &traffic.pcapng()).columns("value"),
        ["128", "-300", "9000", "-9000"]
    );
}

#[test]
fn a_descriptor_that_cannot_be_right_gets_a_warning_and_the_traffics_answer() {
    for (descriptor, warning) in [
        ("00000000", "is all zeros"),
        (
            "0501 0904 a101 0930 7508 9502 81",
            "is damaged at its byte 12",
        ),
        (
            "0501 0904 a101 0930 7501 9700000001 8102 c0",
            "declares a report of more than 16384 bytes",
        ),
        (JOYSTICK, "declares 8 bytes, but the reports have 2"),
        (
            "0501 0904 a101 8509 0930 7508 9501 8102 c0",
            "declares other reports than those that were sent",
        ),
        (
            "0501 0904 a101 0930 7508 9502 9102 c0",
            "declares other reports than those that were sent",
        ),
    ] {
        let layout = layout(&device(descriptor).on_endpoint(3, 0x81, wave().map(Vec::from)));
        assert_eq!(
            fields(&layout),
            ["null 0+2&ffff null number"],
            "{descriptor}"
        );
        layout.ends(
            0,
            &format!("warning: 1.3: the report descriptor for ep81 {warning}"),
        );
    }
}

#[test]
fn bytes_past_the_declared_end_get_a_warning_if_they_change() {
    let descriptor = "0501 0904 a101 0930 1500 26ff00 7508 9501 8102 c0";
    let longer = layout(&device(descriptor).on_endpoint(
        3,
        0x81,
        wave().map(|[low, high]| vec![0x80, 0, low, high]),
    ));
    assert_eq!(
        fields(&longer),
        ["null 0+1&ff x constant", "null 2+2&ffff null number"]
    );
    longer.ends(0, "but later ones change too");
    assert_eq!(
        layout(&device(descriptor).reports(3, &["80 00 00 00", "81 00 00 00"])).err,
        ""
    );
}

#[test]
fn the_descriptor_that_libusb_makes_up_on_windows_hides_no_buttons() {
    let descriptor = "060100 0904 a101 0901 1500 25ff 7508 9502 8100 c0";
    let presses = [
        "00 00", "00 01", "00 00", "00 02", "00 00", "00 04", "00 00",
    ];
    assert_eq!(
        fields(&layout(&device(descriptor).reports(3, &presses))),
        [
            "null 1+1&1 null flag",
            "null 1+1&2 null flag",
            "null 1+1&4 null flag"
        ]
    );
}

#[test]
fn a_draft_names_the_simulation_controls_and_the_hid_model_does_not() {
    let levers = "0501 0904 a101 0502 09bb 09c5 09c8 1500 26ff00 7508 9503 8102 c0";
    let capture = device(levers)
        .reports(3, &["10 20 80", "11 20 80"])
        .pcapng();
    assert_eq!(
        decoded(DEVICE, &capture).columns("channel")[..3],
        ["throttle", "brake", "steering"]
    );
    assert_eq!(
        timeline("--device 1.3 --model hid", &capture, "channel")[..3],
        ["ep81_0", "ep81_1", "ep81_2"]
    );
}

#[test]
fn a_simulation_control_keeps_its_name_if_it_has_a_known_handles_values() {
    let throttle = "0501 0904 a101 0502 09bb 1500 26ff00 7508 9501 8102 c0";
    let capture = device(throttle)
        .reports(3, &["81", "6d", "54", "3f", "21", "00"])
        .pcapng();
    assert_eq!(
        decoded(DEVICE, &capture).columns("channel value")[..2],
        ["throttle N", "throttle P1"]
    );
}

#[test]
fn a_draft_loads_if_a_single_bit_is_declared_as_signed() {
    let switch = "0501 0904 a101 0930 15ff 2501 7501 9501 8102 7507 8101 c0";
    let capture = device(switch).reports(3, &["00", "01"]).pcapng();
    assert_eq!(
        decoded(DEVICE, &capture).columns("channel raw"),
        ["x 0x00", "x 0x01"]
    );
}

#[test]
fn a_draft_leaves_out_the_requests_of_an_audio_interface() {
    let configuration =
        "0902 3200 020100a0fa 090400000101010000 07050109c00001 090401000103000000 07058103400004";
    let traffic = Traffic::new()
        .descriptor(3, "1209:0001")
        .control(3, "80 06 0002 0000 ff00", configuration)
        .report_descriptor(3, 1, JOYSTICK)
        .control(3, "a1 81 0001 0002 0100", "00")
        .control(3, "a1 81 0102 0002 0200", "00f0")
        .control(3, "21 01 0102 0002 0200", "00e0")
        .control(3, "22 01 0001 0100 0300", "80bb00")
        // Audio 2.0 reads with the code of HID's GET_REPORT.
        .control(3, "a1 01 0001 0005 0400", "80bb0000")
        .control(3, "a1 01 0003 0100 0200", "1234")
        .reports(3, &["0000 0f 80808080 00", "0100 0f 80808080 00"]);
    decoded(DEVICE, &traffic.pcapng());
    let draft = run_on(&format!("fields --format toml {DEVICE}"), &traffic.pcapng())
        .ends(0, "leaves out 5 requests");
    let requests: Vec<_> = draft
        .out
        .lines()
        .filter(|line| line.starts_with("request"))
        .collect();
    assert_eq!(requests, ["request = \"a1 01 0300 0001 0002\""]);
}

#[test]
fn a_hid_device_that_sent_no_reports_is_told_so() {
    for command in ["fields", "fields --format toml", "timeline --model hid"] {
        let run = run_on(&format!("{command} {DEVICE}"), &device(JOYSTICK).pcapng());
        assert!(
            run.err.contains("1.3 is a HID device that sent no reports"),
            "{run:?}"
        );
    }
}
