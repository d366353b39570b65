//! An adapter's reports are found on the endpoint that its configuration descriptor gives.

use crate::support::adapter::{
    NETWORK_AND_KEYBOARD, REPORTS, SERIAL, adapter, pro_adapter, undescribed_adapter,
};
use crate::support::{contains, extract, run_on, timeline, values};
use crate::traffic::container::Container;
use crate::traffic::{Action, Format, Traffic, hex};

const POSITIONS: [&str; 3] = ["35", "16", "215"];

fn positions(flags: &str, capture: &[u8]) -> Vec<String> {
    timeline(
        &format!("--channel brake_position {flags}"),
        capture,
        "value",
    )
}

#[test]
fn the_reports_are_decoded_and_the_ports_traffic_is_not() {
    for port in [SERIAL, NETWORK_AND_KEYBOARD] {
        for format in [
            Format::Usbmon,
            Format::UsbpcapNew,
            Format::Darwin32,
            Format::Bus,
        ] {
            let capture = adapter(port).write(format, Container::PCAPNG);
            assert_eq!(positions("", &capture), POSITIONS, "{format:?}");
            assert_eq!(
                positions("--model ryojohen", &capture),
                POSITIONS,
                "{format:?}"
            );
        }
    }
    let chatty = adapter(SERIAL)
        .act(3, Action::Bulk(b"ready.\r\n".to_vec()))
        .pcapng();
    assert_eq!(
        positions("--device 1.3 --model ryojohen", &chatty),
        POSITIONS
    );
}

#[test]
fn an_extract_keeps_the_reports_with_their_meanings_and_leaves_the_port_out() {
    let capture = adapter(SERIAL)
        .act(3, Action::Bulk(b"password".to_vec()))
        .pcapng();
    let extracted = extract("", &capture);
    assert_eq!(values(&extracted), values(&capture));
    assert!(contains(&extracted, b"brake_position=215") && !contains(&extracted, b"password"));
}

#[test]
fn without_a_configuration_descriptor_the_warning_names_flags_that_work() {
    let capture = undescribed_adapter().pcapng();
    run_on("timeline", &capture).ends(0, "add --device 1.3 --model ryojohen");
    assert_eq!(
        positions("--device 1.3 --model ryojohen", &capture),
        POSITIONS
    );
}

#[test]
fn the_warning_names_the_flags_if_a_keyboard_at_rest_has_the_models_endpoint() {
    let keyboard_first = Traffic::new()
        .descriptor(3, "0ae4:0007")
        .report(3, "0000000000000000");
    let capture = keyboard_first
        .on_endpoint(3, 0x82, REPORTS.map(hex))
        .pcapng();
    run_on("timeline", &capture).ends(0, "add --device 1.3 --model ryojohen");
}

#[test]
fn the_outputs_are_found_in_the_interface_of_the_reports() {
    let capture = pro_adapter().pcapng();
    for capture in [extract("", &capture), capture] {
        assert_eq!(
            timeline("--channel door_lamp", &capture, "value"),
            ["on", "off"]
        );
    }
}

#[test]
fn an_adapters_own_log_needs_no_endpoints() {
    let mut described = adapter(SERIAL);
    described.steps.truncate(2);
    let rows = run_on("transfers --format csv", &described.pcapng())
        .ok()
        .columns("time setup data");
    let log = format!(
        "{}\n1.0,,{}\n",
        rows.join("\n").replace(' ', ","),
        REPORTS[2]
    );
    assert_eq!(positions("", log.as_bytes()), ["215"]);
}
