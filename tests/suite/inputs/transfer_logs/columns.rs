//! A transfer log's columns say when a transfer happened, where it went and how it ended.

use super::{REPORT, listed_payloads, transfers};
use crate::support::{file, run, run_on, run_with};
use crate::traffic::{Traffic, text};

#[test]
fn times_and_frames_stand_as_written_unless_they_count_from_1970() {
    assert_eq!(
        transfers("frame,time,data\n70,12.5,01\n9,1:00,02\n", "time frame"),
        ["12.500000 70", "60.000000 9"]
    );
    assert_eq!(
        transfers(
            "time,data\n1767225600.999999,01\n1767225602.000001,02\n",
            "time"
        ),
        ["0.000000", "1.000002"]
    );
    let info = run_on(
        "info --format json",
        b"time,setup,data\n100,,01\n102,40 01 00 00 00 00 00 00,\n",
    )
    .ok();
    assert_eq!(
        ["format", "packets", "duration"].map(|key| info.json()[key].to_string()),
        ["\"transfer log\"", "2", "2.0"]
    );
    assert_eq!(info.fields("devices", "device packets"), ["0.1 2"]);
}

#[test]
fn optional_columns_say_where_a_transfer_went_and_how_it_ended() {
    let log = "time,device,endpoint,type,direction,status,data\n\
               0,1.10,0x02,,,stall,01\n0,001:005,2,,IN,,02\n0,2.3,130,Interrupt,,gone,\n0,2.4,,control,out,timeout,04\n";
    assert_eq!(
        transfers(log, "device endpoint type status"),
        [
            "1.10 0x02 interrupt stall",
            "1.5 0x82 interrupt ok",
            "2.3 0x82 interrupt gone",
            "2.4 0x00 control timeout"
        ]
    );
}

#[test]
fn a_device_without_a_column_stays_one_through_its_enumeration() {
    let log = text::transfer_rows(&Traffic::new().plug(7, "0ae4:0005").report(7, REPORT).steps);
    assert_eq!(
        run_on("info --format json", log.as_bytes())
            .ok()
            .fields("devices", "device model"),
        ["0.1 shinkansen"]
    );
}

#[test]
fn a_setup_packet_has_two_spellings_in_logs_and_in_model_files() {
    let [in_wire_order, as_printed] = ["40 09 01 03 00 00 08 00", "40 09 0301 0000 0008"];
    for setup in [in_wire_order, as_printed] {
        assert_eq!(
            listed_payloads(&format!("0.5,{setup},\n")),
            ["0.500000 0x4009010300000800"]
        );
    }
    let model = run("models shinkansen --format toml").ok().out;
    assert!(model.contains(as_printed));
    let saved = file(model.replace(as_printed, in_wire_order).as_bytes());
    let listed = run_with("models --format json", &[saved.path()]).ok();
    assert_eq!(
        listed.fields("models", "output_setup"),
        ["0x4009010300000800"]
    );
}

#[test]
fn a_log_without_a_header_keeps_its_short_reports() {
    assert_eq!(
        listed_payloads("0.1,,10 00\n0.2,,8a\n"),
        ["0.100000  0x1000", "0.200000  0x8a"]
    );
}
