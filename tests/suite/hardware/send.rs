//! `send` and `devices` find a controller, and an output goes only where it belongs.

use super::device::{SHINKANSEN_DEVICE, pro, with_device};
use crate::support::model_file::ModelFile;
use crate::support::run;
use crate::traffic::Traffic;

#[test]
#[ignore = "needs umockdev"]
fn send_and_devices_find_the_controller() {
    with_device(
        SHINKANSEN_DEVICE,
        Traffic::new().panel(2, "0000800820016001"),
        "send speed=120 atc_limit=160 door_lamp=on",
    )
    .ok();
    with_device(
        SHINKANSEN_DEVICE,
        Traffic::new(),
        "send speed=1 --target 1.9",
    )
    .ends(3, "no controller is attached at 1.9");
    let devices = with_device(
        "1201100100000008E40A0101000A01020301",
        Traffic::new(),
        "devices --format json",
    )
    .ok();
    assert_eq!(
        devices.fields("devices", "device model state"),
        ["1.2 mtc-p13b7 ready"]
    );
}

#[test]
#[ignore = "needs umockdev"]
fn a_model_file_reaches_only_a_device_with_its_ids_and_says_so_first() {
    let text = run("models shinkansen --format toml").out;
    let send =
        |file: &ModelFile| format!("send speed=1 --target 1.2 --model {}", file.path.display());
    with_device(
        SHINKANSEN_DEVICE,
        Traffic::new().panel(2, "000000010100ffff"),
        &send(&ModelFile::new(&text)),
    )
    .ends(
        0,
        "mine.toml sends the request 40 09 0301 0000 0008 to the device 0ae4:0005 at 1.2",
    );
    with_device(
        SHINKANSEN_DEVICE,
        Traffic::new(),
        &send(&ModelFile::new(text.replace("0ae4:0005", "0ae4:0042"))),
    )
    .ends(3, "mine.toml (0ae4:0042); found 0ae4:0005 at 1.2, but a model file is used only on a device that has its ids");
}

#[test]
#[ignore = "needs umockdev"]
fn an_output_goes_only_to_an_interrupt_endpoint_that_the_device_has() {
    let with_bulk_endpoint = pro().replace("07050203", "07050202");
    with_device(&with_bulk_endpoint, Traffic::new(), "send eb_lamp=on")
        .ends(3, "has no interrupt endpoint 0x02");
}
