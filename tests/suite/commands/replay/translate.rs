//! `replay --translate` plays one model's outputs on another.

use super::{CLEAR, listed};
use crate::support::{drive, run, run_on, sample, timeline};

#[test]
fn translate_carries_over_the_shared_channels() {
    assert_eq!(
        listed("--translate=type2 --hold", &drive().pcapng(), "data"),
        ["0x0001", "0x0002", "0x0003", "0x0103", "0x0101", "0x0001", "0x0001", "0x0002", "0x0100", "0x0200"]
    );
    assert_eq!(
        listed("--translate shinkansen", &sample("mtc-macos.pcapng"), "data"),
        ["0x00008000ffffffff", CLEAR]
    );
    run_on("replay --dry-run --translate=ryojohen", &drive().pcapng())
        .ends(2, "has none of the shinkansen's outputs");
}

#[test]
fn the_mascon_pro_takes_settings_sequences_and_translations() {
    let listing = run("send --dry-run --format jsonl eb_lamp=on").ok().json();
    assert_eq!([&listing["endpoint"], &listing["data"]], ["0x02", "0x0000000001000000"]);
    let show = b"time,door lamp,EB lamp\n0,on,\n2,,on\n";
    assert_eq!(
        listed("--hold", show, "time data"),
        ["0.000000 0x0000000100000000", "2.000000 0x0000000101000000"]
    );
    assert_eq!(timeline("", show, "model channel value").last().unwrap(), "zuiki-pro eb_lamp on");
    assert_eq!(
        listed("--translate=zuiki-pro --hold", &drive().pcapng(), "time data"),
        ["0.000000 0x0000000000000000", "0.450000 0x0000000100000000"]
    );
}
