//! Devices are recorded properly when they behave as libusb makes them appear on Windows.

use std::fs;

use super::device::{Device, JOYSTICK, OTHER_DEVICE, described, described_pro, pro};
use crate::support::{Run, file, finish, run_on, shell, timeline};
use crate::traffic::container::Container;
use crate::traffic::{Action, End, Format, Traffic, hex};

/// Records the device at 1.2 until it is unplugged, and returns the run and the file.
fn record(device: &Device, environment: &str) -> (Run, Vec<u8>) {
    let recording = file(b"");
    let commands = format!(
        r#"{environment} "$0" record {} --force --target 1.2"#,
        recording.path().display()
    );
    let run = finish(&mut shell(&device.shell(&commands)), &[]);
    (run.ends(3, "was unplugged"), fs::read(recording).unwrap())
}

fn then_unplugged(traffic: Traffic, endpoint: u8) -> Traffic {
    traffic
        .act(
            2,
            Action::Interrupt {
                endpoint,
                data: Vec::new(),
            },
        )
        .ending(End::Gone)
}

#[test]
#[ignore = "needs umockdev"]
fn a_report_that_overruns_the_buffer_is_recorded_without_its_extra_byte() {
    let traffic = then_unplugged(
        described_pro().reports(2, &["00000f80808080005a", "00000f809f8080005a"]),
        0x81,
    );
    // The host asks for the endpoint's 8 bytes, and gets 9.
    let mut capture = traffic.write(Format::Usbmon, Container::PCAP);
    let submit_of_nine = hex("8dffffff 09000000");
    while let Some(at) = capture
        .windows(8)
        .position(|window| window == submit_of_nine)
    {
        capture[at + 4] = 8;
    }
    let (_, recorded) = record(&Device::playing(&pro(), &capture), "");
    assert_eq!(
        timeline("--channel handle", &recorded, "value"),
        ["N", "P1"]
    );
    run_on("check", &recorded).ok();
}

#[test]
#[ignore = "needs umockdev"]
fn a_joystick_with_an_output_report_is_no_mouse() {
    let made_up = "06 0100 09 04 a1 01  09 01 15 00 26 ff00 75 08 95 08 81 00  09 02 15 00 26 ff00 75 08 95 08 91 00  c0";
    let traffic = described(
        Traffic::new().control(2, "81 06 0022 0000 0010", made_up),
        "1209:0001",
    )
    .report(2, "2a");
    let (run, _) = record(
        &Device::new(OTHER_DEVICE, &then_unplugged(traffic, 0x81)),
        "",
    );
    assert!(run.out.contains("ep81_0 42"), "{run:?}");
}

#[test]
#[ignore = "needs umockdev"]
fn an_arduinos_serial_port_is_not_claimed() {
    let arduino = "09024900030100a0fa 090400000102020000 07058103100040 \
                   09040100020a000000 07050202400000 07058302400000 \
                   090402000103000000 092101010001220700 07058403080001";
    let claims = |run: &Run| -> Vec<String> {
        run.err
            .lines()
            .filter_map(|line| Some(line.split_once("[libusb_claim_interface] ")?.1.to_owned()))
            .collect()
    };
    // An adapter that poses as a DGOC-44U reports on whichever endpoint its board gives it.
    let (descriptor, ids) = ("1201100100000008E40A0300000101020301", "0ae4:0003");
    let traffic = Traffic::new()
        .descriptor(2, ids)
        .control(2, "80 06 0002 0000 ff00", arduino)
        .control(2, "81 06 0022 0200 0700", JOYSTICK)
        .act(
            2,
            Action::Interrupt {
                endpoint: 0x84,
                data: hex("8a81ff000000"),
            },
        );
    let device = Device::new(
        &format!("{descriptor}{arduino}"),
        &then_unplugged(traffic, 0x84),
    );
    let (run, _) = record(&device, "LIBUSB_DEBUG=4");
    assert_eq!(claims(&run), ["interface 2"]);
    assert!(run.out.contains("brake B1"), "{run:?}");

    let unknown = Device::new(&format!("{OTHER_DEVICE}{arduino}"), &Traffic::new());
    let script = unknown.shell(r#"LIBUSB_DEBUG=4 "$0" devices --all"#);
    assert_eq!(
        claims(&finish(&mut shell(&script), &[]).ok()),
        ["interface 2"]
    );
}
