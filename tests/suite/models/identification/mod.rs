//! Which device is which controller: `by_descriptor`, `by_traffic` or `by_flag`. `attachments` has
//! where one device's stay at an address ends and the next begins.

mod attachments;
mod by_descriptor;
mod by_flag;
mod by_traffic;

use crate::support::run_on;

const REST: &str = "1c 12 ff 08 00 00";

fn devices(flags: &str, capture: &[u8]) -> Vec<String> {
    run_on(&format!("info --format json {flags}"), capture)
        .ok()
        .fields("devices", "device model identified_by")
}
