//! `--model hid` finds a device's report descriptor, and gives the controls that it declares.

use super::HID;
use crate::support::hid::{MOUSE, device};
use crate::support::{file, run, run_on, run_with, timeline};
use crate::traffic::container::Container;
use crate::traffic::hid::JOYSTICK;
use crate::traffic::{Format, Traffic, hex, text};

/// The rows of a capture's named channels, as `channel value`.
#[track_caller]
fn controls(flags: &str, capture: &[u8]) -> String {
    let mut rows = timeline(flags, capture, "channel value");
    rows.retain(|row| !row.starts_with("ep"));
    rows.join(", ")
}

#[track_caller]
fn extracted(capture: &[u8]) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("extract.pcapng");
    run_with(&format!("extract {HID} -o"), &[&path, file(capture).path()]).ok();
    std::fs::read(path).unwrap()
}

#[test]
fn every_format_that_carries_a_descriptor_gives_the_same_controls() {
    let traffic = device(MOUSE).reports(3, &["00 05f0ff", "05 fb7f00"]);
    let expected = "button_1 released, button_2 released, button_3 released, x 5, y -1, \
                    button_1 pressed, button_3 pressed, x -5, y 7";
    for format in Format::ALL
        .into_iter()
        .filter(|format| *format != Format::UsbmonText)
    {
        let capture = traffic.write(format, Container::PCAPNG);
        let address = &run_on("info --format json", &capture)
            .ok()
            .fields("devices", "device")[0];
        assert_eq!(
            controls(&format!("--device {address} --model hid"), &capture),
            expected,
            "{format:?}"
        );
    }
    let log = format!("time,setup,data\n{}", text::transfer_rows(&traffic.steps));
    assert_eq!(
        controls("--device 0.1 --model hid", log.as_bytes()),
        expected
    );
    assert_eq!(controls(HID, &extracted(&traffic.pcapng())), expected);
}

#[test]
fn usbhid_dump_gives_each_interface_its_own_descriptor() {
    let record = |interface, kind, bytes: &str| {
        let lines: Vec<String> = hex(bytes)
            .chunks(16)
            .map(|line| line.iter().map(|byte| format!(" {byte:02X}")).collect())
            .collect();
        format!(
            "001:003:00{interface}:{kind:<18} 1700000000.000000\n{}\n\n",
            lines.join("\n")
        )
    };
    let log = [
        record(
            1,
            "DESCRIPTOR",
            "0501 0904 a101 0936 1500 26ff00 7508 9501 8102 c0",
        ),
        record(
            0,
            "DESCRIPTOR",
            "0501 0904 a101 0937 1581 257f 7508 9501 8102 c0",
        ),
        record(0, "STREAM", "fe"),
        record(1, "STREAM", "fe"),
    ];
    assert_eq!(
        timeline(
            "--model hid",
            log.concat().as_bytes(),
            "frame channel value"
        ),
        ["3 dial -2", "4 slider 254"]
    );
    assert_eq!(
        controls(HID, &extracted(log.concat().as_bytes())),
        "dial -2, slider 254"
    );
}

#[test]
fn an_endpoint_is_read_by_the_descriptor_of_its_interface() {
    let vendor = "0600ff 0901 a101 0901 1500 26ff00 7508 9502 8102 c0";
    let axis = "0501 0904 a101 0930 1500 26ff00 7508 9502 8102 c0";
    let traffic = Traffic::new()
        .configure_hid(
            3,
            "1209:0001",
            &[(0x83, vendor), (0x81, axis), (0x82, axis)],
        )
        .on_endpoint(3, 0x82, [hex("01 02")])
        .on_endpoint(3, 0x81, [hex("03 04")])
        .on_endpoint(3, 0x83, [hex("05 06")]);
    assert_eq!(
        timeline(HID, &traffic.pcapng(), "channel value"),
        ["x_3 1", "x_4 2", "x 3", "x_2 4", "ep83_0 5", "ep83_1 6"]
    );
    assert_eq!(
        timeline(
            &format!("{HID} --channel X_4,ep83_1"),
            &traffic.pcapng(),
            "value"
        ),
        ["2", "6"]
    );
    run_on("timeline --channel x_4", &traffic.pcapng()).ends(2, "is no channel");
}

#[test]
fn report_ids_keep_their_channels_apart() {
    let descriptor = "0501 0904 a101 1500 26ff00 7508 9501 8501 0930 8102 0600ff 0901 8102 \
                      8502 0902 9502 8102 8503 0903 9102 c0";
    let traffic = device(descriptor)
        .reports(
            3,
            &[
                "01 10 20 00",
                "02 77 88 00",
                "01 10 21 00",
                "09 55 00 00",
                "01 10 21 01",
            ],
        )
        .on_endpoint(3, 0x01, [hex("03 01 02")])
        .control(3, "21 09 0302 0000 0300", "03 00 04");
    assert_eq!(
        timeline(HID, &traffic.pcapng(), "channel value").join(", "),
        "x 16, ep81_id01_2 32, ep81_id02_1 119, ep81_id02_2 136, ep81_id01_2 33, ep81_id09_1 85, ep81_id01_3 1, \
         ep01_1 1, ep01_2 2, req2109_id03_value 515, req2109_id03_index 0, req2109_id03_1 0, req2109_id03_2 4"
    );
}

#[test]
fn a_hat_may_start_at_one_or_have_four_directions() {
    let hat = |range: &str, reports: &[&str]| {
        let descriptor = format!("0501 0905 a101 7504 9501 8101 0939 {range} 8142 c0");
        timeline(
            &format!("{HID} --channel dpad"),
            &device(&descriptor).reports(3, reports).pcapng(),
            "value",
        )
        .join(" ")
    };
    assert_eq!(
        hat("1500 2507", &["80", "f0", "00", "70"]),
        "center up up-left"
    );
    assert_eq!(
        hat("1501 2508", &["00", "10", "80", "f0", "00", "40"]),
        "center up up-left center down-right"
    );
    assert_eq!(
        hat("1500 2503", &["00", "10", "20", "30", "40"]),
        "up right down left center"
    );
    assert_eq!(hat("1501 2504", &["00", "10", "40"]), "center up left");
}

#[test]
fn wide_fields_are_read_if_their_range_fits_in_a_channel() {
    let descriptor =
        "0501 0904 a101 7520 9501 0930 1618fc 26e803 8102 0931 1500 27ffffff00 8102 c0";
    let capture = device(descriptor).report(3, "feffffff 01020300").pcapng();
    let run = run_on(&format!("timeline --format csv {HID}"), &capture).ends(0, "too few for y");
    assert_eq!(
        run.columns("channel value"),
        ["x -2", "ep81_4 1", "ep81_5 2", "ep81_6 3", "ep81_7 0"]
    );
}

#[test]
fn the_slots_of_an_array_stay_raw() {
    let descriptor =
        "0501 0904 a101 0509 1901 2920 1501 2520 7508 9502 8100 0501 0930 1500 9501 8102 c0";
    assert_eq!(
        timeline(
            HID,
            &device(descriptor).report(3, "07 00 09").pcapng(),
            "channel value"
        ),
        ["x 9", "ep81_0 7", "ep81_1 0"]
    );
}

#[test]
fn vendor_bytes_leave_room_for_the_controls() {
    let mut traffic = device(JOYSTICK);
    for code in 0..6 {
        traffic = traffic.control(3, &format!("40 0{code} 0000 0000 4000"), &"55".repeat(64));
    }
    let run = run_on(
        &format!("timeline --format csv {HID}"),
        &traffic.report(3, "00 00 0f 01 02 03 04 00").pcapng(),
    );
    assert!(
        run.ends(0, "past the limit")
            .columns("channel value")
            .contains(&"rz 4".to_owned())
    );
}

#[test]
fn a_descriptor_with_thousands_of_buttons_fills_the_model_and_no_more() {
    let reports: String = (1..=30)
        .map(|id| format!("85{id:02x} 1901 2affff 8102 "))
        .collect();
    let payloads = (0..3000).map(|tick| [vec![tick as u8 % 30 + 1], vec![0x55; 63]].concat());
    let traffic =
        device(&format!("0509 a101 2501 7501 96f801 {reports} c0")).on_endpoint(3, 0x81, payloads);
    let run = run_on(&format!("timeline --format csv {HID}"), &traffic.pcapng())
        .ends(0, "past the limit of 256");
    assert_eq!(run.columns("channel").len(), 256);
}

#[test]
fn without_a_usable_descriptor_it_says_what_to_do() {
    let ends = |capture: &[u8], message| {
        assert_eq!(
            run_on(&format!("timeline {HID}"), capture)
                .ends(2, message)
                .out,
            ""
        )
    };
    ends(
        &Traffic::new()
            .configure(3, "1209:0001")
            .report(3, "01")
            .pcapng(),
        "then plug the device in",
    );
    ends(
        &device(&"00".repeat(40)).report(3, "01").pcapng(),
        "is all zeros; --model raw",
    );
    ends(
        &device("0501 0904 a101 7501 9700000001 8102 c0")
            .report(3, "01")
            .pcapng(),
        "more than 16384 bytes",
    );
    ends(
        text::usbmon(&device(JOYSTICK).report(3, "01").steps).as_bytes(),
        "is cut short in the capture",
    );
    run("check type2-sweep.pcapng --model hid").ends(2, "needs a table");
}

#[test]
fn reports_that_it_cannot_read_are_counted() {
    let traffic = Traffic::new()
        .configure(3, "1209:0001")
        .report(3, "00 000000")
        .report_descriptor(3, 0, MOUSE);
    let run = run_on(
        &format!("timeline {HID}"),
        &traffic.reports(3, &["00 01", "00 010000"]).pcapng(),
    );
    let run = run
        .ends(
            0,
            "1 transfer left out, for coming before the report descriptor",
        )
        .ends(0, "1 report too short");
    assert!(run.out.contains("x 1  y 0"), "{run:?}");
}

#[test]
fn messages_suggest_it_where_there_is_a_descriptor() {
    let joystick = |ids| {
        Traffic::new()
            .configure_hid(3, ids, &[(0x81, JOYSTICK)])
            .report(3, "00000f8080808000")
            .pcapng()
    };
    run_on("timeline", &joystick("1209:0001")).ends(2, "or --model hid;");
    assert!(
        run_on("info", &joystick("1209:0001"))
            .ok()
            .out
            .contains("or --model hid.")
    );
    run_on("timeline", &joystick("0ae4:0008")).ends(0, "--model hid reads it");
    run_on(
        "timeline",
        &Traffic::new()
            .configure(3, "1209:0001")
            .report(3, "01")
            .pcapng(),
    )
    .ends(2, "or --model raw;");

    // Like raw, it needs no --device for a Taito product or a known controller.
    assert!(
        controls("--model hid", &joystick("0ae4:0008"))
            .ends_with("dpad center, x 128, y 128, z 128, rz 128")
    );
    assert!(controls("--model hid", &joystick("33dd:0001")).starts_with("button_1 released"));
    run_on("timeline --model hid", &joystick("1209:0001")).ends(2, "add --device");
}
