//! Traffic that departs from a model is read generously, checked strictly, and never dropped in
//! silence.

use proptest::prelude::*;
use proptest::sample::select;

use crate::support::{config, drive, run_on, timeline, values};
use crate::traffic::samples::{SHINKANSEN, TYPE2, departure};
use crate::traffic::{Action, End, Traffic, hex};

fn findings(capture: &[u8]) -> Vec<String> {
    run_on("check --format json", capture).fields("findings", "kind count")
}

fn changed(mut traffic: Traffic, mut change: impl FnMut(&mut Action)) -> Traffic {
    traffic
        .steps
        .iter_mut()
        .for_each(|step| change(&mut step.action));
    traffic
}

fn padded(traffic: Traffic, padding: &str) -> Traffic {
    changed(traffic, |action| {
        if let Action::Interrupt { data, .. } = action {
            data.extend(hex(padding));
        }
    })
}

#[test]
fn any_class_or_vendor_write_with_the_code_and_length_is_an_output() {
    let own = run_on("replay --dry-run --format csv", &drive().pcapng())
        .ok()
        .out;
    for start in ["41 09 0102 0000", "21 09 0002 0100", "42 09 ffff 0700"] {
        let capture = changed(drive(), |action| match action {
            Action::Control { setup, .. } if setup[0] == 0x40 => {
                setup[..6].copy_from_slice(&hex(start))
            }
            _ => {}
        });
        let capture = capture.pcapng();
        assert_eq!(values(&capture), values(&drive().pcapng()), "{start}");
        assert_eq!(findings(&capture), ["near-request 6"]);
        assert_eq!(
            run_on("replay --dry-run --format csv", &capture)
                .ends(0, "the shinkansen's own request")
                .out,
            own
        );
    }
}

#[test]
fn an_mtcs_lamps_are_in_the_value_of_any_such_request() {
    let capture = Traffic::new()
        .configure(5, "0ae4:0101:0300")
        .control(5, "41 50 1200 0100 0000", "")
        .pcapng();
    assert_eq!(
        timeline("", &capture, "channel value"),
        ["door_lamp on", "signal_lamp 45"]
    );
    assert_eq!(
        run_on("replay --dry-run --hold --format csv", &capture)
            .ok()
            .columns("setup"),
        ["0x4050120000000000"]
    );
}

#[test]
fn standard_requests_reads_and_other_lengths_are_no_outputs() {
    for (setup, data) in [
        ("00 09 0103 0000 0800", "0000000020012001"),
        ("c0 09 0103 0000 0800", "0000000020012001"),
        ("41 09 0102 0000 0200", "0103"),
    ] {
        let capture = Traffic::new()
            .configure(3, SHINKANSEN)
            .control(3, setup, data)
            .pcapng();
        assert_eq!(
            run_on("timeline --format csv", &capture)
                .ends(0, "not decoded")
                .columns("value"),
            [""; 0],
            "{setup}"
        );
    }
}

#[test]
fn a_long_report_gives_rows_if_its_leading_bytes_fit() {
    for padding in ["00", "00 00", "cc cc"] {
        let capture = padded(drive(), padding).pcapng();
        assert_eq!(values(&capture), values(&drive().pcapng()));
        assert_eq!(findings(&capture), ["wrong-length 8"]);
        assert_eq!(
            values(&padded(departure(Traffic::new(), 3), padding).pcapng()),
            values(&capture)
        );
    }
    let keystroke = drive().report(3, "00 00 0b 00 00 00 00 00").pcapng();
    assert_eq!(values(&keystroke), values(&drive().pcapng()));
}

#[test]
fn start_up_ends_for_good() {
    let brakes = |ids, reports: &[&str]| {
        timeline(
            "--channel brake",
            &Traffic::new()
                .configure(3, ids)
                .reports(3, reports)
                .pcapng(),
            "value",
        )
    };
    assert_eq!(
        brakes(
            SHINKANSEN,
            &["0000ff080000", "1c12ff080000", "0012ff080000"]
        ),
        ["released", "unknown"]
    );
    assert_eq!(
        brakes(
            "0ae4:0003",
            &[&["000000000000"; 20][..], &["7981ff000000"]].concat()
        ),
        ["released"]
    );

    let different: Vec<_> = (0..9)
        .map(|buttons| format!("0000ff08{buttons:02x}00"))
        .collect();
    let different: Vec<_> = different.iter().map(String::as_str).collect();
    assert_eq!(brakes(SHINKANSEN, &different[..8]), [""; 0]);
    assert_eq!(brakes(SHINKANSEN, &different), ["unknown"]);

    let replugged = drive()
        .plug(3, SHINKANSEN)
        .report(3, "00 00 ff 08 00 00")
        .pcapng();
    assert_eq!(findings(&replugged), [""; 0]);
}

#[test]
fn a_brake_that_rests_at_zero_hides_no_other_input() {
    let powers =
        ["00", "3c", "78", "b4", "f0", "00"].map(|power| format!("00 {power} ff 08 00 00 00 00"));
    let powers = powers.each_ref().map(String::as_str);
    for start in [Traffic::new().configure(3, "0ae4:0007"), Traffic::new()] {
        let capture = start.reports(3, &powers).pcapng();
        assert_eq!(
            timeline("--channel brake,power", &capture, "value"),
            ["unknown", "P1", "P2", "P3", "P4", "N"]
        );
        assert_eq!(findings(&capture), ["unknown-value 5"]);
        assert_eq!(
            run_on("check --format json", &capture).json()["start_up_reports"],
            1
        );
        assert!(
            run_on("check", &capture)
                .out
                .contains("Skipped 1 start-up report,")
        );
    }
    for (ids, report) in [
        (TYPE2, "01 00 6d ff 08 00"),
        (SHINKANSEN, "00 24 ff 08 00 00"),
        ("0ae4:0003", "00 6d ff 00 00 00"),
    ] {
        let capture = Traffic::new().configure(3, ids).report(3, report).pcapng();
        assert_eq!(
            timeline("--channel power", &capture, "value"),
            ["P1"],
            "{ids}"
        );
    }
}

#[test]
fn a_p5b7_has_a_reverser() {
    let reports = ["01 09 00 00", "01 89 00 00", "01 00 00 00", "01 4a 00 00"];
    let capture = Traffic::new()
        .configure(5, "0ae4:0101:0800")
        .reports(5, &reports)
        .pcapng();
    assert_eq!(
        timeline("--channel handle", &capture, "value"),
        ["N", "transition", "P1"]
    );
    assert_eq!(
        timeline("--channel reverser", &capture, "value"),
        ["neutral", "forward", "neutral", "backward"]
    );
    assert_eq!(findings(&capture), [""; 0]);
}

#[test]
fn a_zuikis_hat_is_centred_at_any_value_past_its_directions() {
    let report = |traffic: Traffic, hat| traffic.report(5, &format!("00 00 {hat} 80 80 80 80 00"));
    let capture = ["08", "02", "0b", "0f"]
        .into_iter()
        .fold(Traffic::new().configure(5, "33dd:0001"), report)
        .pcapng();
    assert_eq!(
        timeline("--channel dpad", &capture, "value"),
        ["center", "right", "center"]
    );
    assert_eq!(findings(&capture), [""; 0]);
}

#[test]
fn the_mascon_pros_lamps_are_decoded_in_reports_of_either_length() {
    let lamps = |traffic: Traffic, data| {
        traffic.act(
            2,
            Action::Interrupt {
                endpoint: 0x02,
                data: hex(data),
            },
        )
    };
    let capture = lamps(
        lamps(
            Traffic::new().configure(2, "33dd:0006"),
            "00 00 00 7f 00 00 00",
        ),
        "00 00 00 01 01 00 00 00",
    )
    .pcapng();
    assert_eq!(
        timeline("", &capture, "channel value"),
        ["door_lamp on", "eb_lamp off", "eb_lamp on"]
    );
}

/// Any transfer with data, but for the standard requests, which are routine.
fn payload() -> impl Strategy<Value = Action> {
    let bytes = || {
        prop::collection::vec(
            select(vec![1_u8, 2, 8, 0x12, 0x1c, 0x79, 0x81, 0xff]),
            1..10,
        )
    };
    let request = (
        select(vec![0x21, 0x40, 0x41, 0xc0]),
        select(vec![1, 9, 0x50]),
        0..4_u8,
        bytes(),
    );
    prop_oneof![
        (select(vec![0x81, 0x82, 0x02]), bytes())
            .prop_map(|(endpoint, data)| Action::Interrupt { endpoint, data }),
        bytes().prop_map(Action::Bulk),
        request.prop_map(|(kind, code, value, data)| Action::Control {
            setup: vec![kind, code, 1, value, 0, 0, data.len() as u8, 0],
            data
        }),
    ]
}

proptest! {
    #![proptest_config(config(60))]

    /// A controller's first payload gives rows if it is decoded at all. No byte here is zero, so
    /// none is a start-up report.
    #[test]
    fn a_payload_gives_rows_or_else_a_warning_and_a_finding(
        ids in select(vec![TYPE2, SHINKANSEN, "0ae4:0007", "0ae4:0003", "0ae4:0101:0300", "33dd:0006"]),
        payload in payload(),
        end in select(vec![End::Ok, End::Ok, End::Unseen]),
    ) {
        let is_read = !matches!(&payload, Action::Control { setup, .. } if setup[0] < 0x80) && !matches!(payload, Action::Interrupt { endpoint: 0x02, .. });
        let capture = Traffic::new().configure(3, ids).act(3, payload).ending(if is_read { End::Ok } else { end }).pcapng();
        let run = run_on("timeline --format csv", &capture).ok();
        if run.columns("value").is_empty() {
            prop_assert!(run.err.contains("warning: 1.3: 1 "), "{run:?}");
            prop_assert!(!findings(&capture).is_empty());
        }
    }
}
