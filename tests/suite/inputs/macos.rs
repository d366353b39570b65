//! A macOS capture names its devices in its packets' headers.

use crate::support::run_on;
use crate::traffic::container::Container;
use crate::traffic::samples::SHINKANSEN;
use crate::traffic::{Format, Traffic};

#[test]
fn the_long_macos_header_names_the_device() {
    let traffic = Traffic::new()
        .on_bus(20)
        .descriptor(3, SHINKANSEN)
        .report(3, "1c12ff080000");
    let capture = Container::PCAPNG.file(266, &traffic.packets(Format::Darwin40, false)[2..]);
    assert_eq!(
        run_on("info --format json", &capture)
            .ok()
            .fields("devices", "device pid identified_by"),
        ["20.3 0005 descriptor"]
    );
}
