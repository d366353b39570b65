//! `fields` separates kinds of report that share an endpoint or a request, without a descriptor.

use super::{UNKNOWN, capture, driven};
use crate::support::draft::decoded;
use crate::support::run_on;
use crate::traffic::{Traffic, hex};

#[track_caller]
fn streams(capture: &[u8]) -> Vec<String> {
    decoded("", capture);
    run_on("fields --format json", capture)
        .ok()
        .fields("streams", "name report_id count")
}

/// A handle's reports of 8 bytes with id 0x20, and another report after every thirtieth.
fn interleaved(other: &str) -> Vec<u8> {
    let handle = driven("11 2f 58 83 a4 e0", Some(0xff));
    capture(handle.chunks(30).flat_map(|codes| {
        codes
            .iter()
            .map(|code| vec![0x20, *code, 0, 0, 0, 0, 0, 0])
            .chain([hex(other)])
    }))
}

#[test]
fn a_first_byte_that_comes_with_another_length_or_other_bytes_is_a_report_id() {
    for other in ["03 64", "03 64 01 02 03 04 00 00"] {
        let capture = interleaved(other);
        assert_eq!(streams(&capture), ["ep81 3 5", "ep81 32 123"]);
        let timeline = decoded("", &capture);
        let mut channels = timeline.columns("channel");
        channels.dedup();
        assert_eq!(channels, ["handle_1"]);
        assert!(!timeline.out.contains("0x64"));
    }
}

#[test]
fn a_control_in_the_first_byte_is_no_report_id() {
    let handle = || driven("11 2f 58 83 a4 e0", Some(0xff)).into_iter();
    let with_stray_message = handle().map(|code| vec![code, 0, 0]).chain([hex("05")]);
    assert_eq!(streams(&capture(with_stray_message)), ["ep81 null 124"]);
    let with_copies = handle().map(|code| vec![code; 12]);
    assert_eq!(streams(&capture(with_copies)), ["ep81 null 123"]);
    let after_start_up = [vec![0; 12]]
        .into_iter()
        .chain(handle().map(|code| [&[0x55; 11][..], &[code]].concat()));
    assert_eq!(streams(&capture(after_start_up)), ["ep81 null 124"]);
}

#[test]
fn hid_requests_state_their_report_ids() {
    let mut traffic = Traffic::new().configure(3, UNKNOWN);
    for lamp in ["00", "01", "00"] {
        traffic = traffic
            .control(3, "21 09 0002 0000 0100", lamp)
            .control(3, "21 09 1002 0100 0200", &format!("10 {lamp}"))
            .control(3, "21 09 1102 0100 0300", &format!("11 00 {lamp}"));
    }
    assert_eq!(
        streams(&traffic.pcapng()),
        ["req2109 null 3", "req2109 16 3", "req2109 17 3"]
    );
    assert_eq!(
        decoded("", &traffic.pcapng()).columns("channel value")[3..6],
        ["lamp_3 on", "lamp_1 on", "lamp_2 on"]
    );
}
