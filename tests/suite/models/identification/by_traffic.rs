//! A controller without a descriptor is recognised by its traffic, and no other device is taken for
//! one.

use super::{REST, devices};
use crate::support::{run_on, sample, timeline};
use crate::traffic::samples::{SHINKANSEN, TYPE2, departure, openbve};
use crate::traffic::{Action, Traffic, hex};

#[test]
fn the_three_ps2_models_are_inferred_without_losing_a_row() {
    for name in ["shinkansen-sweep", "type2-sweep", "ryojohen-sweep"] {
        // The same file, but that its descriptors are no longer device descriptors.
        let whole = sample(&format!("{name}.pcapng"));
        let mut bare = whole.clone();
        (0..bare.len() - 4)
            .filter(|at| whole[*at..].starts_with(&[0x12, 1, 0x10, 1]))
            .for_each(|at| bare[at + 1] = 0x7f);
        let inferred = run_on("timeline --format csv", &bare).ends(0, "inferred from its traffic");
        assert_eq!(inferred.out, run_on("timeline --format csv", &whole).out);
    }
}

#[test]
fn rows_keep_capture_order_while_a_device_is_undecided() {
    let traffic = Traffic::new()
        .configure(2, TYPE2)
        .report(3, REST)
        .report(2, "01 79 81 ff 08 00");
    assert_eq!(
        timeline("--channel dpad", &departure(traffic, 3).pcapng(), "device"),
        ["1.3", "1.2"]
    );
}

#[test]
fn keyboards_mice_and_gamepads_are_never_controllers() {
    let repeated =
        |reports: &[&str]| (0..30).fold(Traffic::new(), |traffic, _| traffic.reports(2, reports));
    let other_endpoint = departure(Traffic::new().act(2, Action::Bulk(vec![0; 64])), 2);
    for traffic in [
        repeated(&[
            "40 00 00 00 00 00 00 00",
            "60 00 00 00 00 00 00 00",
            "00 00 00 00 00 00 00 00",
        ]),
        repeated(&[
            "00 00 00 00 00 00",
            "01 00 00 00 00 00",
            "01 00 ff ff 01 00",
        ]),
        repeated(&[
            "80 80 80 80 08 00 00 00",
            "80 00 ff 08 00 00 00 00",
            "7f 7f 7f 7f 0f 00 00 00",
        ]),
        other_endpoint,
    ] {
        assert_eq!(devices("", &traffic.pcapng()), ["1.2 null null"]);
    }
}

#[test]
fn an_undecided_device_holds_nobody_up_for_ever_and_keeps_its_early_report() {
    let busy = |traffic: Traffic, _| {
        traffic.act(
            2,
            Action::Interrupt {
                endpoint: 0x81,
                data: hex("01 79 81 ff 08 00"),
            },
        )
    };
    let traffic = (0..40_000).fold(Traffic::new().configure(2, TYPE2).report(3, REST), busy);
    let traffic = traffic.reports(
        3,
        &[
            "38 12 ff 08 00 00",
            "54 12 ff 08 00 00",
            "70 12 ff 08 00 00",
        ],
    );
    assert_eq!(
        timeline("--channel brake", &traffic.pcapng(), "device value"),
        ["1.2 released", "1.3 released", "1.3 B1", "1.3 B2", "1.3 B3"]
    );
}

#[test]
fn one_report_and_one_output_are_enough() {
    let output = || Traffic::new().panel(3, "00 00 80 08 2001 6001");
    run_on("timeline", &output().pcapng()).ends(2, "--device 1.3 --model shinkansen");
    assert_eq!(
        devices("", &output().report(3, REST).pcapng()),
        ["1.3 shinkansen traffic"]
    );
}

#[test]
fn odd_requests_do_not_stop_recognition_and_class_requests_do_not_help_it() {
    assert_eq!(
        timeline(
            "--channel atc_limit",
            &openbve(Traffic::new()).pcapng(),
            "model value"
        ),
        ["shinkansen 30", "shinkansen blank"]
    );
    let empty_requests = |traffic: Traffic| {
        (0..40).fold(traffic, |traffic, _| {
            traffic.control(3, "41 09 0102 0000 0000", "")
        })
    };
    let ryojohen = [
        "23 00 ff 08 00 00 00 00",
        "40 00 ff 08 00 00 00 00",
        "60 3c ff 08 00 00 00 00",
        "60 78 ff 08 00 00 00 00",
    ];
    let traffic = ryojohen.iter().fold(Traffic::new(), |traffic, report| {
        empty_requests(traffic).report(3, report)
    });
    assert_eq!(
        timeline("--channel power", &traffic.pcapng(), "value"),
        ["N", "P1", "P2"]
    );

    let lights = (0..40).fold(Traffic::new(), |traffic, step| {
        traffic.control(
            3,
            "21 09 0103 0000 0800",
            &format!("0000 0000 {:02}00 0000", step),
        )
    });
    run_on("timeline", &lights.pcapng()).ends(2, "no known controller");
}

#[test]
fn a_warning_says_that_early_transfers_of_a_slowly_recognised_device_were_left_out() {
    // One report over and over proves nothing, and is more than the queues keep.
    let resting = (0..40_000).fold(Traffic::new(), |traffic, _| traffic.report(3, REST));
    let capture = resting.descriptor(3, SHINKANSEN).pcapng();
    run_on("timeline", &capture).ends(
        0,
        "1.3 took so long to recognise that some of its early transfers were left out",
    );

    let forced = run_on("timeline --device 1.3 --model shinkansen", &capture).ok();
    assert!(!forced.err.contains("left out"), "{forced:?}");
}

#[test]
fn a_warning_says_that_a_device_was_mistaken_for_a_controller() {
    // The queue fills up before the descriptor comes, so the traffic decides first.
    let driven = departure(Traffic::new().configure(2, TYPE2), 3);
    let long = (0..33_000).fold(driven, |traffic, _| traffic.report(3, REST));
    let capture = long.descriptor(3, "1209:0001").pcapng();
    run_on("timeline", &capture).ends(
        0,
        "1.3 was taken for a controller until its descriptor said otherwise",
    );
}
