//! `transfers` lists the transfers that the filters select.

use crate::support::{drive, run_on};

#[test]
fn transfers_take_the_filters_too() {
    let frames = |flags: &str| {
        run_on(
            &format!("transfers --format csv {flags}"),
            &drive().pcapng(),
        )
        .ok()
        .columns("frame")
    };
    assert_eq!(frames("--direction OUTPUT --from 2"), ["29", "31", "33"]);
    assert_eq!(frames("--channel atc_limit"), ["11", "13", "31"]);
}
