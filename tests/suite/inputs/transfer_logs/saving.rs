//! A transfer log is read however an editor or a spreadsheet saved it.

use super::{each_line, listed_payloads, log};
use crate::support::{drive, timeline, values};

fn rows(log: impl AsRef<[u8]>) -> Vec<String> {
    timeline("", log.as_ref(), "time frame device channel value")
}

#[test]
fn the_way_a_log_is_saved_changes_nothing() {
    let log = log();
    assert_eq!(values(log.as_bytes()), values(&drive().pcapng()));
    let utf16 = |text: &str| {
        text.encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>()
    };
    let wide = |c: char| {
        if c.is_ascii_alphanumeric() {
            char::from_u32(c as u32 + 0xfee0).unwrap()
        } else {
            c
        }
    };
    let japanese = format!("運転の記録\n{}", log.chars().map(wide).collect::<String>());
    for saved in [
        format!("\u{feff}{}", log.replace('\n', "\r\n")).into_bytes(),
        format!(
            "Brake test, day 2\n\n# time in seconds\n{}",
            log.replace('\n', "\n,,\n# note\n")
        )
        .into_bytes(),
        log.replace(',', ";").replace('.', ",").into_bytes(),
        log.replace(',', "\t")
            .replace("time", "Time (s)")
            .into_bytes(),
        log.replace(' ', ":").to_uppercase().into_bytes(),
        log.replace(' ', "").into_bytes(),
        log.replace(' ', " 0x")
            .replace(',', " , ")
            .replace('\n', "  # note\n")
            .into_bytes(),
        each_line(&log, |cells| {
            format!(
                "\"{}\",\"a, \"\"b\"\"\",{},'{}",
                cells[2], cells[0], cells[1]
            )
        })
        .into_bytes(),
        log.trim_end().into(),
        log.replace('\n', "\x1b[0m\n\x1b[0;32m").into_bytes(),
        log["time,setup,data\n".len()..].into(),
        utf16(&format!("記録\n{log}")),
        utf16(&format!("\u{feff}{japanese}")),
        encoding_rs::SHIFT_JIS
            .encode(&japanese.replace(',', "|"))
            .0
            .into(),
        japanese.into_bytes(),
    ] {
        assert_eq!(
            rows(&saved),
            rows(&log),
            "{}",
            String::from_utf8_lossy(&saved)
        );
    }
}

#[test]
fn a_log_without_a_header_may_have_been_through_a_spreadsheet() {
    let log = "0.1,80 00 00 00 00 00 02 00,01 00\n0.2,,1c 12 ff 08\n";
    let quoted = log
        .lines()
        .map(|row| format!("\"{}\"\n", row.replace(',', "\",\"")))
        .collect();
    let with_decimal_commas = log.replace(',', ";").replace('.', ",");
    for saved in [
        log.replace(',', "\t"),
        with_decimal_commas,
        log.replace('\n', ",\n"),
        quoted,
    ] {
        assert_eq!(
            listed_payloads(&saved),
            ["0.100000 0x8000000000000200 0x0100", "0.200000  0x1c12ff08"],
            "{saved}"
        );
    }
}

#[test]
fn a_last_row_without_a_newline_is_cut_only_if_its_own_device_sends_more() {
    let log = "time,device,data\n0.1,1.3,1c 12 ff 08 00 00\n0.2,1.4,00 00 17 00 00 00 00 00\n0.3,1.3,fb 12 ff 08";
    assert_eq!(
        super::transfers(&format!("{log} 00 00"), "time"),
        ["0.100000", "0.200000", "0.300000"]
    );
    assert_eq!(super::transfers(log, "time"), ["0.100000", "0.200000"]);
}
