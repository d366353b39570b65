//! `fields` looks at one device, and at what the filters leave of its traffic.

use super::{UNKNOWN, found};
use crate::support::{command, finish, run, run_on};
use crate::traffic::Traffic;
use crate::traffic::samples::{SHINKANSEN, TYPE2, departure};

#[test]
fn filters_narrow_it_down_until_there_is_too_little() {
    let streams = |flags| {
        run(&format!(
            "fields unknown-product.pcapng --format json {flags}"
        ))
        .ok()
        .fields("streams", "name too_little")
    };
    assert_eq!(streams("--direction output"), ["req4009 false"]);
    assert_eq!(streams("--direction input --to 1.1"), ["ep81 true"]);
    assert!(
        run("fields mtc-macos.pcapng")
            .ok()
            .out
            .contains("Too little to tell")
    );
    run("fields unknown-product.pcapng --to 0.1")
        .ends(2, "too little to tell; widen --from, --to or --direction");
    run("fields unknown-product.pcapng --model type2").ends(2, "leave out --model");
}

#[test]
fn two_devices_are_never_mixed() {
    let piped = |traffic: &Traffic, flags: &str| {
        finish(
            &mut command(&format!("fields - {flags}")),
            &traffic.pcapng(),
        )
    };
    let twins = departure(
        departure(
            Traffic::new()
                .configure(3, SHINKANSEN)
                .configure(4, SHINKANSEN),
            3,
        ),
        4,
    );
    piped(&twins, "").ends(
        2,
        "1.3 (0ae4:0005) and 1.4 (0ae4:0005), whose bytes would be mixed; add --device",
    );
    run_on("fields", &twins.pcapng()).ends(2, "add --device");
    assert!(
        piped(&twins, "--device 1.4")
            .ok()
            .out
            .starts_with("Device 1.4")
    );

    let in_turn = Traffic::new()
        .plug(3, TYPE2)
        .report(3, "01 79 81 ff 08 00")
        .plug(4, UNKNOWN)
        .report(4, "01 02");
    piped(&in_turn, "").ends(2, "whose bytes would be mixed");
}

#[test]
fn the_attachments_of_one_device_count_together() {
    let plugged = |traffic: Traffic, address, notches: &[&str]| {
        let traffic = traffic.plug(address, UNKNOWN).report(address, "00 00");
        let codes = notches.join(" ff ");
        codes.split(' ').fold(traffic, |traffic, code| {
            traffic.report(address, &format!("{code} 08"))
        })
    };
    let capture = plugged(
        plugged(Traffic::new(), 3, &["10", "20", "30", "40"]),
        4,
        &["40", "50", "60", "70"],
    )
    .pcapng();
    assert_eq!(
        found(&capture, "ep81"),
        ["0&ff notches 10 20 30 40 50 60 70 / ff"]
    );
    run_on("fields", &capture).ends(0, "count as one device that was plugged in again");
}
