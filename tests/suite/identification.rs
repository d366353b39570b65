//! Which device is which controller.

use crate::support::{drive, run, run_on, sample, timeline, values};
use crate::traffic::container::Container;
use crate::traffic::samples::{KEYBOARD, SHINKANSEN, TYPE2, departure};
use crate::traffic::{Action, End, Format, Traffic, hex};

const REST: &str = "1c 12 ff 08 00 00";

fn devices(flags: &str, capture: &[u8]) -> Vec<String> {
    run_on(&format!("info --format json {flags}"), capture)
        .ok()
        .fields("devices", "device model identified_by")
}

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
        assert_eq!(devices("", &Traffic::new().plug(2, ids).pcapng()), [format!("1.2 {model} descriptor")]);
    }
}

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
    let traffic = Traffic::new().configure(2, TYPE2).report(3, REST).report(2, "01 79 81 ff 08 00");
    assert_eq!(timeline("--channel dpad", &departure(traffic, 3).pcapng(), "device"), ["1.3", "1.2"]);
}

#[test]
fn a_late_descriptor_has_the_last_word() {
    let bare = || departure(Traffic::new(), 3);
    assert_eq!(devices("", &bare().descriptor(3, SHINKANSEN).pcapng()), ["1.3 shinkansen descriptor"]);
    assert_eq!(values(&bare().descriptor(3, SHINKANSEN).pcapng()), values(&drive().pcapng()));
    run_on("timeline", &bare().descriptor(3, "1209:0001").pcapng()).ends(2, "no known controller");
}

#[test]
fn keyboards_mice_and_gamepads_are_never_controllers() {
    let repeated = |reports: &[&str]| (0..30).fold(Traffic::new(), |traffic, _| traffic.reports(2, reports));
    let other_endpoint = departure(Traffic::new().act(2, Action::Bulk(vec![0; 64])), 2);
    for traffic in [
        repeated(&["40 00 00 00 00 00 00 00", "60 00 00 00 00 00 00 00", "00 00 00 00 00 00 00 00"]),
        repeated(&["00 00 00 00 00 00", "01 00 00 00 00 00", "01 00 ff ff 01 00"]),
        repeated(&["80 80 80 80 08 00 00 00", "80 00 ff 08 00 00 00 00", "7f 7f 7f 7f 0f 00 00 00"]),
        other_endpoint,
    ] {
        assert_eq!(devices("", &traffic.pcapng()), ["1.2 null null"]);
    }
}

#[test]
fn too_little_traffic_names_the_flags_to_use() {
    let capture = Traffic::new().report(7, REST).report(2, "00 00 04 00 00 00 00 00").pcapng();
    run_on("timeline", &capture).ends(2, "--device 1.7 --model shinkansen");
    assert_eq!(devices("--model shinkansen", &capture), ["1.7 shinkansen flag"]);
}

#[test]
fn an_mtc_without_its_cartridge_is_only_suggested() {
    let capture = Traffic::new()
        .reports(5, &["01 01 00 00", "01 02 00 00", "01 09 00 00", "01 0a 00 00", "01 0b 00 00"])
        .pcapng();
    run_on("timeline", &capture).ends(2, "--device 1.5 --model mtc-p4b7");
    assert_eq!(
        timeline("--model mtc-p5b7 --channel handle", &capture, "value"),
        ["emergency", "B7", "N", "P1", "P2"]
    );
}

#[test]
fn only_device_and_model_together_override_a_descriptor() {
    let capture = sample("replug-and-bystander.pcapng");
    assert_eq!(devices("--model shinkansen", &capture), ["1.10 shinkansen descriptor"]);
    assert_eq!(devices("--device 1.9 --model shinkansen", &capture), ["1.9 shinkansen flag"]);
    run("timeline replug-and-bystander.pcapng --device 1.9").ends(2, "no known controller at 1.9");
}

#[test]
fn an_unknown_taito_product_is_listed_and_shown_raw() {
    let capture = Traffic::new().descriptor(2, "0ae4:0042").report(2, "aa bb").pcapng();
    assert!(run_on("info", &capture).ok().out.contains("an unknown Taito product"));
    assert_eq!(run_on("transfers --format csv", &capture).ok().columns("data")[1], "0xaabb");
    let raw = run_on("timeline --format csv", &capture).ends(0, "shown raw");
    assert_eq!(raw.columns("model channel value"), ["raw ep81_0 170", "raw ep81_1 187"]);
    run_on("check", &capture).ends(2, "`denshark fields`");
}

#[test]
fn a_replug_starts_afresh_but_a_second_look_at_the_descriptor_does_not() {
    let used = || Traffic::new().configure(3, SHINKANSEN).report(3, REST);
    let starts = |traffic: Traffic, format| {
        timeline("--channel brake", &traffic.report(3, REST).write(format, Container::PCAP), "value").len()
    };
    assert_eq!(starts(used().descriptor(3, SHINKANSEN), Format::Usbmon), 1);
    assert_eq!(starts(used().plug(3, SHINKANSEN), Format::Usbmon), 2);
    assert_eq!(starts(used().configure(3, SHINKANSEN), Format::UsbpcapNew), 2);
    assert_eq!(starts(used().report(3, "").ending(End::Gone).descriptor(3, SHINKANSEN), Format::Usbmon), 2);
}

#[test]
fn an_address_that_changes_hands_is_listed_twice() {
    let typing = |traffic: Traffic| traffic.report(3, "00 00 04 00 00 00 00 00");
    assert_eq!(
        devices("", &typing(drive().descriptor(3, KEYBOARD)).pcapng()),
        ["1.3 shinkansen descriptor", "1.3 null null"]
    );
    assert_eq!(
        devices("", &typing(Traffic::new()).descriptor(3, SHINKANSEN).pcapng()),
        ["1.3 null null", "1.3 shinkansen descriptor"]
    );
}

#[test]
fn the_same_address_on_another_bus_is_another_device() {
    let capture = drive().on_bus(2).configure(3, TYPE2).report(3, "01 79 81 ff 08 00").pcapng();
    assert_eq!(devices("", &capture), ["1.3 shinkansen descriptor", "2.3 type2 descriptor"]);
}

#[test]
fn an_undecided_device_holds_nobody_up_for_ever_and_keeps_its_early_report() {
    let busy = |traffic: Traffic, _| {
        traffic.act(2, Action::Interrupt { endpoint: 0x81, data: hex("01 79 81 ff 08 00") })
    };
    let traffic = (0..40_000).fold(Traffic::new().configure(2, TYPE2).report(3, REST), busy);
    let traffic = traffic.reports(3, &["38 12 ff 08 00 00", "54 12 ff 08 00 00", "70 12 ff 08 00 00"]);
    assert_eq!(
        timeline("--channel brake", &traffic.pcapng(), "device value"),
        ["1.2 released", "1.3 released", "1.3 B1", "1.3 B2", "1.3 B3"]
    );
}

#[test]
fn one_report_and_one_output_are_enough() {
    let output = || Traffic::new().panel(3, "00 00 80 08 2001 6001");
    run_on("timeline", &output().pcapng()).ends(2, "--device 1.3 --model shinkansen");
    assert_eq!(devices("", &output().report(3, REST).pcapng()), ["1.3 shinkansen traffic"]);
}

#[test]
fn a_controller_that_carries_on_after_a_gone_status_is_the_same() {
    let lamps = Action::Interrupt { endpoint: 0x02, data: hex("00 00 00 05 00 00 00") };
    let report = "00 04 8f 40 05 ff 00 00";
    let before = Traffic::new().configure(3, "33dd:0006").report(3, report).act(3, lamps);
    let capture = before.report(3, "").ending(End::Gone).report(3, report).pcapng();
    assert_eq!(devices("", &capture), ["1.3 zuiki-pro descriptor"]);
}

#[test]
fn a_replug_is_judged_by_its_own_product_string() {
    let (mascon, pad) = ("0e 03 4d00 6100 7300 4300 6f00 6e00", "08 03 5000 6100 6400");
    let plug = |traffic: Traffic, name| {
        traffic
            .configure(3, "0f0d:00c1")
            .control(3, "80 06 0203 0904 ff00", name)
            .report(3, "00 00 0f 80 80 80 80 00")
    };
    let models = |first, second| {
        run_on("info --format json", &plug(plug(Traffic::new(), first), second).pcapng())
            .ok()
            .fields("devices", "model")
    };
    assert_eq!(models(mascon, pad), ["zuiki", "null"]);
    assert_eq!(models(pad, mascon), ["null", "zuiki"]);
}
