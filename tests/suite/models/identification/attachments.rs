//! Each attachment of a device is identified afresh.

use super::{REST, devices};
use crate::support::{drive, run_on, timeline};
use crate::traffic::container::Container;
use crate::traffic::samples::{KEYBOARD, SHINKANSEN, TYPE2};
use crate::traffic::{Action, End, Format, Traffic, hex};

#[test]
fn a_replug_starts_afresh_but_a_second_look_at_the_descriptor_does_not() {
    let used = || Traffic::new().configure(3, SHINKANSEN).report(3, REST);
    let starts = |traffic: Traffic, format| {
        timeline(
            "--channel brake",
            &traffic.report(3, REST).write(format, Container::PCAP),
            "value",
        )
        .len()
    };
    assert_eq!(starts(used().descriptor(3, SHINKANSEN), Format::Usbmon), 1);
    assert_eq!(starts(used().plug(3, SHINKANSEN), Format::Usbmon), 2);
    assert_eq!(
        starts(used().configure(3, SHINKANSEN), Format::UsbpcapNew),
        2
    );
    assert_eq!(
        starts(
            used()
                .report(3, "")
                .ending(End::Gone)
                .descriptor(3, SHINKANSEN),
            Format::Usbmon
        ),
        2
    );
}

#[test]
fn an_address_that_changes_hands_is_listed_twice() {
    let typing = |traffic: Traffic| traffic.report(3, "00 00 04 00 00 00 00 00");
    assert_eq!(
        devices("", &typing(drive().descriptor(3, KEYBOARD)).pcapng()),
        ["1.3 shinkansen descriptor", "1.3 null null"]
    );
    assert_eq!(
        devices(
            "",
            &typing(Traffic::new()).descriptor(3, SHINKANSEN).pcapng()
        ),
        ["1.3 null null", "1.3 shinkansen descriptor"]
    );
}

#[test]
fn the_same_address_on_another_bus_is_another_device() {
    let capture = drive()
        .on_bus(2)
        .configure(3, TYPE2)
        .report(3, "01 79 81 ff 08 00")
        .pcapng();
    assert_eq!(
        devices("", &capture),
        ["1.3 shinkansen descriptor", "2.3 type2 descriptor"]
    );
}

#[test]
fn a_controller_that_carries_on_after_a_gone_status_is_the_same() {
    let lamps = Action::Interrupt {
        endpoint: 0x02,
        data: hex("00 00 00 05 00 00 00"),
    };
    let report = "00 04 8f 40 05 ff 00 00";
    let before = Traffic::new()
        .configure(3, "33dd:0006")
        .report(3, report)
        .act(3, lamps);
    let capture = before
        .report(3, "")
        .ending(End::Gone)
        .report(3, report)
        .pcapng();
    assert_eq!(devices("", &capture), ["1.3 zuiki-pro descriptor"]);
}

#[test]
fn a_replug_is_judged_by_its_own_product_string() {
    let (mascon, pad) = (
        "0e 03 4d00 6100 7300 4300 6f00 6e00",
        "08 03 5000 6100 6400",
    );
    let plug = |traffic: Traffic, name| {
        traffic
            .configure(3, "0f0d:00c1")
            .control(3, "80 06 0203 0904 ff00", name)
            .report(3, "00 00 0f 80 80 80 80 00")
    };
    let models = |first, second| {
        run_on(
            "info --format json",
            &plug(plug(Traffic::new(), first), second).pcapng(),
        )
        .ok()
        .fields("devices", "model")
    };
    assert_eq!(models(mascon, pad), ["zuiki", "null"]);
    assert_eq!(models(pad, mascon), ["null", "zuiki"]);
}

#[test]
fn endless_devices_are_refused() {
    let traffic = (0..20_000).fold(Traffic::new(), |traffic, _| {
        traffic.control(0, "00 05 0100 0000 0000", "")
    });
    run_on("timeline", &traffic.pcapng()).ends(2, "more than 16384 device attachments");
}
