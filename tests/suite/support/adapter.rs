//! Adapters that have a serial or network port before the interface that they report on.

use crate::traffic::{Action, Traffic, hex};

/// A serial port with the endpoints 0x81, 0x03 and 0x82.
pub const SERIAL: &str =
    "090400000102020000 07058103080010 09040100020a000000 07050302400000 07058202400000";
/// An RNDIS port with the endpoint 0x81, and a keyboard on 0x82.
pub const NETWORK_AND_KEYBOARD: &str =
    "0904000001e0010300 07058103080001 090401000103010100 07058203080001";

/// A Ryojōhen's reports: its brake at three places, the second with the power between two notches.
pub const REPORTS: [&str; 3] = [
    "23 00 ff 08 00 00 00 00",
    "10 ff 00 00 00 00 00 00",
    "d7 3c ff 08 00 00 00 00",
];

/// A Ryojōhen at 1.3 that reports on 0x83. Before each report, its port sends a notification on
/// 0x81.
pub fn adapter(port: &str) -> Traffic {
    let interfaces = format!("{port} 090402000103000000 07058303080001");
    let length = 9 + hex(&interfaces).len();
    let traffic = Traffic::new().descriptor(3, "0ae4:0007").control(
        3,
        &format!("80 06 0002 0000 {length:02x}00"),
        &format!("0902 {length:02x}00 03 0100a0fa {interfaces}"),
    );
    REPORTS.iter().fold(traffic, |traffic, report| {
        traffic.report(3, "a1 20 00 00 00 00 02 00").act(
            3,
            Action::Interrupt {
                endpoint: 0x83,
                data: hex(report),
            },
        )
    })
}

/// A Mascon Pro at 1.3 with a serial port, which gets its door lamp on and then off at the endpoint
/// 0x04.
pub fn pro_adapter() -> Traffic {
    let configuration =
        format!("0902 4000 030100a0fa {SERIAL} 090402000203000000 07058403080001 07050403080001");
    let described = Traffic::new().descriptor(3, "33dd:0006").control(
        3,
        "80 06 0002 0000 ff00",
        &configuration,
    );
    let output = |traffic: Traffic, data| {
        traffic.act(
            3,
            Action::Interrupt {
                endpoint: 0x04,
                data: hex(data),
            },
        )
    };
    ["0000000100000000", "0000000000000000"]
        .into_iter()
        .fold(described, output)
}

/// A Ryojōhen at 1.3 without a configuration descriptor. It reports on 0x83, and then prints eight
/// letters.
pub fn undescribed_adapter() -> Traffic {
    let reporting =
        Traffic::new()
            .descriptor(3, "0ae4:0007")
            .on_endpoint(3, 0x83, REPORTS.map(hex));
    reporting.act(3, Action::Bulk(b"ready.\r\n".to_vec()))
}
