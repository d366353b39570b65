//! usbhid-dump's output is read, with its own messages and in its older form.

use super::{logs, rows};
use crate::support::{run_on, sample, timeline};

#[test]
fn start_up_reports_give_no_phantom_power_or_horn() {
    let log = sample("type2.usbhid-dump.txt");
    assert_eq!(
        timeline("--channel power,pedal --to 0.1", &log, "frame value"),
        ["4 N", "4 released"]
    );
}

#[test]
fn usbhid_dumps_own_messages_are_no_records() {
    let log = &logs()[1];
    let noisy = format!(
        "001:004:000:Failed to retrieve report descriptor: Pipe error\n{}No more interfaces to dump\n",
        log.replace("\n\n", "\n\n001:004:000:Interrupt transfer timed out\n")
    );
    assert_eq!(rows(&noisy), rows(log));
    assert!(
        !run_on("info", noisy.as_bytes())
            .ok()
            .err
            .contains("warning")
    );
}

#[test]
fn an_empty_report_is_a_header_alone() {
    let log = "001:005:000:STREAM 1.000000\n\n001:005:000:STREAM 2.000000\n001:005:000:STREAM 3.000000\n 01 02\n\n\
               001:005:000:STREAM 4.000000\n\n";
    let listed = run_on("transfers --all --format csv", log.as_bytes()).ok();
    assert_eq!(listed.columns("frame data"), ["1", "2", "3 0x0102", "4"]);
    assert_eq!(listed.err, "");
    run_on("info", log.strip_suffix('\n').unwrap().as_bytes()).ends(0, "is cut short at line 7");
}

#[test]
fn old_usbhid_dump_names_only_the_interface() {
    let old = logs()[1].replace("001:004:", "") + "000:Interrupt transfer timed out\n";
    assert_eq!(rows(&old), rows(&logs()[1]));
    assert_eq!(timeline("", old.as_bytes(), "device")[0], "0.1");
}

#[test]
fn a_report_may_be_joined_to_its_header() {
    assert_eq!(rows(logs()[1].replace("\n ", " ")), rows(&logs()[1]));
}
