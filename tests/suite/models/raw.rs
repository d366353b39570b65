//! `--model raw` gives each byte of any device a channel.

use crate::support::{drive, file, run, run_on, run_with, timeline};
use crate::traffic::{Action, Traffic};

fn unknown() -> Traffic {
    Traffic::new().configure(2, "0ae4:0042")
}

fn on_endpoint(traffic: Traffic, endpoint: u8, data: Vec<u8>) -> Traffic {
    traffic.act(2, Action::Interrupt { endpoint, data })
}

#[test]
fn every_stream_has_a_channel_per_byte() {
    let traffic = unknown()
        .reports(2, &["01 02", "01 03 04", "05"])
        .control(2, "40 50 1200 0100 0100", "ff")
        .control(2, "c0 01 0000 0000 0400", "2a");
    assert_eq!(
        timeline(
            "",
            &on_endpoint(traffic, 0x02, vec![9]).pcapng(),
            "direction channel value raw"
        )
        .join(", "),
        "input ep81_0 1 0x01, input ep81_1 2 0x02, input ep81_1 3 0x03, input ep81_2 4 0x04, input ep81_0 5 0x05, \
         output req4050_value 18 0x0012, output req4050_index 1 0x0001, output req4050_0 255 0xff, \
         input reqc001_value 0 0x0000, input reqc001_index 0 0x0000, input reqc001_0 42 0x2a, output ep02_0 9 0x09"
    );
}

#[test]
fn it_needs_a_device_unless_only_one_can_be_meant() {
    assert_eq!(
        timeline(
            "--model raw --channel ep81_1",
            &drive().pcapng(),
            "model value"
        )[..2],
        ["raw 0", "raw 18"]
    );
    run("timeline replug-and-bystander.pcapng --model raw").ends(2, "add --device");
    run_on(
        "timeline --model raw",
        &Traffic::new()
            .configure(2, "1209:0001")
            .report(2, "01")
            .pcapng(),
    )
    .ends(2, "add --device");
    assert!(
        run("timeline replug-and-bystander.pcapng --model raw --device 1.9")
            .ok()
            .out
            .contains("ep81_5")
    );
    run("replay --dry-run type2-sweep.pcapng --model raw").ends(2, "needs a table");
}

#[test]
fn taitos_other_products_are_named() {
    let plugged = |ids| Traffic::new().configure(2, ids).report(2, "01").pcapng();
    run_on("timeline", &plugged("0ae4:0008")).ends(0, "DYC-288");
    run_on("timeline", &plugged("0ae4:0701")).ends(2, "no train controller");
}

#[test]
fn what_is_past_the_limits_is_said_to_be() {
    let long = run_on(
        "timeline --format csv",
        &on_endpoint(unknown(), 0x81, (0..70).collect()).pcapng(),
    )
    .ends(0, "past the limit of 64");
    assert_eq!(long.columns("channel value").last().unwrap(), "ep81_63 63");

    let many = (0x81..=0x85)
        .fold(unknown(), |traffic, endpoint| {
            on_endpoint(traffic, endpoint, vec![7; 64])
        })
        .pcapng();
    assert_eq!(
        run_on("timeline --format csv", &many)
            .ends(0, "256 raw channels")
            .columns("channel")
            .len(),
        256
    );
    let vcd = run_on("timeline --format vcd", &many).ok().out;
    let header = vcd::Parser::new(vcd.as_bytes()).parse_header().unwrap();
    let codes = ["ep81_0", "ep81_26", "ep84_63"]
        .map(|name| header.find_var(&["raw_1_2", name]).unwrap().code);
    assert!(codes[0] != codes[1] && codes[1] != codes[2]);
    let svg = run_on("timeline --format svg", &many).ok().out;
    assert!(
        roxmltree::Document::parse(&svg)
            .unwrap()
            .descendants()
            .any(|node| node.text() == Some("ep84_63"))
    );
}

#[test]
fn diff_matches_raw_channels_by_name() {
    let request = |traffic: Traffic| traffic.control(2, "40 01 0000 0000 0100", "05");
    let (a, b) = (
        request(unknown().report(2, "01 02")),
        request(unknown()).report(2, "01 03"),
    );
    let run = run_with(
        "diff --format json",
        &[file(&a.pcapng()).path(), file(&b.pcapng()).path()],
    )
    .ends(1, "");
    assert_eq!(run.fields("channels", "model channel"), ["raw ep81_1"]);
}

#[test]
fn the_library_still_gives_an_unknown_product_no_rows() {
    let capture = std::io::Cursor::new(unknown().report(2, "01").pcapng());
    assert_eq!(denshark::Capture::from_reader(capture).rows().count(), 0);
}

#[test]
fn the_last_of_thousands_of_attachments_still_has_its_channels() {
    let attach = |traffic: Traffic, _| on_endpoint(traffic.plug(2, "0ae4:0042"), 0x81, vec![7; 64]);
    let capture = (0..4200).fold(Traffic::new(), attach).pcapng();
    let run = run_on("timeline --format csv --channel ep81_63", &capture).ok();
    assert_eq!(run.columns("value"), vec!["7"; 4200]);
    assert!(!run.err.contains("warning"), "{}", run.err);
}
