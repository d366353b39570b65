//! `replay --no-rumble` starts no motor, and says when it cannot be sure of that.

use super::listed;
use crate::support::model_file::ModelFile;
use crate::support::{drive, run, sample};
use crate::traffic::{TYPE2_OUTPUT, Traffic, hex};

#[test]
fn no_rumble_starts_no_motor() {
    assert_eq!(
        listed("--no-rumble", &drive().pcapng(), "data")[3],
        "0x0000840224003000"
    );
    assert_eq!(
        listed(
            "--no-rumble --hold",
            &sample("type2-function-first.pcapng"),
            "data"
        ),
        [
            "0x0301", "0x0001", "0x0300", "0x0100", "0x0100", "0x0200", "0x0200", "0x0100",
            "0x0200", "0x0001", "0x0002"
        ]
    );
}

#[test]
fn no_rumble_puts_a_recording_in_the_stated_order_and_without_it_a_warning_says_that_they_differ() {
    let replay = |flags: &str| {
        run(&format!(
            "replay type2-sweep.pcapng --dry-run --format csv --hold {flags}"
        ))
    };
    let quiet = replay("--no-rumble --type2-order function-first")
        .ends(0, "--no-rumble sends function-first");
    assert_eq!(
        quiet.columns("data")[..6],
        ["0x0301", "0x0300", "0x0100", "0x0100", "0x0200", "0x0200"]
    );

    let as_recorded = replay("--type2-order function-first")
        .ends(0, "warning: the recording has status-first outputs");
    assert_eq!(as_recorded.columns("data")[0], "0x0103");
    assert_eq!(replay("--type2-order status-first").ok().err, "");
    replay("--no-rumble").ends(0, "a motor can still start");
}

#[test]
fn under_no_rumble_no_pair_of_bytes_starts_a_motor_of_a_unit_with_the_stated_order() {
    let bytes = [0, 1, 2, 3, 4, 0xff];
    let pairs = bytes
        .iter()
        .flat_map(|first| bytes.map(|second| format!("{first:02x}{second:02x}")));
    let traffic = Traffic::new().configure(3, "0ae4:0004");
    let capture = pairs
        .fold(traffic, |traffic, pair| {
            traffic.control(3, TYPE2_OUTPUT, &pair)
        })
        .pcapng();
    for (order, status, function) in [("status-first", 0, 1), ("function-first", 1, 0)] {
        let outputs = listed(
            &format!("--no-rumble --hold --type2-order {order}"),
            &capture,
            "data",
        );
        assert_eq!(outputs.len(), 36 + 4);
        for output in outputs {
            let pair = hex(&output[2..]);
            assert!(
                pair[status] == 0 || !matches!(pair[function], 1 | 2),
                "{order}: {output}"
            );
        }
    }
}

#[test]
fn no_rumble_says_when_the_model_marks_no_motor() {
    run("replay mtc-macos.pcapng --dry-run --no-rumble").ends(0, "has no motor");
    let model = ModelFile::new(
        run("models shinkansen --format toml")
            .out
            .replace("\"motor\"", "\"lamp\""),
    );
    let words = format!(
        "replay shinkansen-usbpcap.pcapng --dry-run --no-rumble --model {}",
        model.path.display()
    );
    run(&words).ends(0, "mine.toml marks no output as a motor");
}
