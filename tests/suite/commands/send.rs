//! What `send` would send, as its dry run lists it.

use crate::support::{command, finish, run};

#[test]
fn send_leaves_the_panel_showing_and_stops_the_motors() {
    let send = |words: &str| {
        run(&format!("send --dry-run --format csv {words}"))
            .ok()
            .columns("time data")
    };
    assert_eq!(
        send("speed=120 atc_limit=160 door_lamp=on"),
        ["0.000000 0x0000800820016001"]
    );
    assert_eq!(
        send("speed=155 atc_limit=160 rumble_right=on"),
        ["0.000000 0x0001050b55016001", "1.000000 0x0000050b55016001"]
    );
    assert_eq!(
        send("rumble_right=on --for 250ms --type2-order function-first"),
        [
            "0.000000 0x0201",
            "0.250000 0x0100",
            "0.250000 0x0200",
            "0.250000 0x0001",
            "0.250000 0x0002"
        ]
    );
    assert_eq!(
        run("send --dry-run --format csv signal_lamp=45")
            .ok()
            .columns("setup data"),
        ["0x4050020000000000"]
    );
}

#[test]
fn the_environment_sets_the_default_order_of_a_pair() {
    let first = |order: &str, flags: &str| {
        let words = format!("send door_lamp=on --model type2 --dry-run --format csv {flags}");
        finish(command(&words).env("DENSHARK_TYPE2_ORDER", order), &[])
    };
    assert_eq!(
        first("function-first", "").ok().columns("data")[0],
        "0x0301"
    );
    assert_eq!(
        first("function-first", "--type2-order status-first")
            .ok()
            .columns("data")[0],
        "0x0103"
    );
    first("sideways", "").ends(2, "DENSHARK_TYPE2_ORDER is 'sideways'");
}
