//! A handle that has a built-in model's values takes that model's names.

use super::{UNKNOWN, disguised};
use crate::support::draft::decoded;
use crate::support::run_on;
use crate::traffic::{Traffic, hex};

/// The rows of a draft's timeline, for a handle in one byte that is swept there and back twice.
fn swept(codes: &str) -> Vec<String> {
    let codes = hex(codes);
    let sweep = codes
        .iter()
        .chain(codes.iter().rev())
        .cycle()
        .take(4 * codes.len());
    let traffic = Traffic::new().configure(3, UNKNOWN).on_endpoint(
        3,
        0x81,
        sweep.map(|code| vec![0x01, *code]),
    );
    decoded("", &traffic.pcapng()).columns("channel value")
}

#[test]
fn a_dgc_255_needs_one_command_and_check_leads_to_it() {
    let descriptor = "0501 0904 a101 0930 0931 1500 26ff00 7508 9502 8102 0939 2507 7504 9501 8142 8101 \
                      0509 1901 2906 2501 7501 9506 8102 9512 8101 c0";
    let reports = [
        "79 81 0f", "8a 81 0f", "b5 81 0f", "b5 6d 0f", "b5 54 0f", "b5 00 0f", "b5 00 07",
    ];
    let reports = reports.map(|start| hex(&format!("{start} 000000")));
    let capture = Traffic::new()
        .configure_hid(3, "0ae4:0003", &[(0x81, descriptor)])
        .on_endpoint(3, 0x81, reports)
        .pcapng();
    let rows = decoded("", &capture).columns("channel value");
    assert_eq!(
        rows[9..],
        [
            "brake B1",
            "brake B8",
            "power P1",
            "power P2",
            "power P5",
            "dpad up-left"
        ]
    );
    assert!(run_on("check", &capture).ok().out.contains("DGC-255"));
}

#[test]
fn an_analogue_brake_gets_each_of_its_readings() {
    let channels = decoded("", &disguised("ryojohen-sweep")).columns("channel");
    assert_eq!(
        channels[..6],
        [
            "brake",
            "brake_notch",
            "brake_position",
            "power",
            "pedal_1",
            "dpad"
        ]
    );
    // Alone, an axis that stays within the brake's zones could be any axis.
    let middle: String = (0x40..0xc0)
        .map(|position| format!("{position:02x}"))
        .collect();
    assert_eq!(swept(&middle)[0], "number_1 64");
}

#[test]
fn a_few_irregular_values_bring_the_whole_table() {
    let traffic = Traffic::new()
        .configure(3, UNKNOWN)
        .reports(3, &["80", "9f", "b7", "ce", "b7", "9f", "80"]);
    assert!(
        run_on("fields --format toml", &traffic.pcapng())
            .ok()
            .out
            .contains("[0x05, \"B8\"]")
    );
    assert_eq!(swept("80 9f b7 ce")[..2], ["handle N", "handle P1"]);
}

#[test]
fn common_values_and_plain_counts_name_nothing() {
    for codes in [
        "00 80 ff",
        "01 02 03 04 05 06",
        "0e 0f 10 11",
        "79 8a 94 9b",
    ] {
        assert!(swept(codes)[0].contains("_1 "), "{codes}");
    }
    // The MTC's P4/B7 has 13 positions. Two cartridges have 12, with different names.
    assert_eq!(
        swept("01 02 03 04 05 06 07 08 09 0a 0b 0c 0d")[8],
        "handle N"
    );
    assert!(swept("01 02 03 04 05 06 07 08 09 0a 0b 0c")[0].starts_with("handle_1"));
}
