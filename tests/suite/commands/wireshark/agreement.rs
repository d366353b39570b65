//! The plug-in reads as `timeline` does.

use super::tshark::{PASSES, Tshark};
use super::{KEYSTROKE, TYPE2_START, everything, formats};
use crate::support::adapter::{NETWORK_AND_KEYBOARD, SERIAL, adapter, pro_adapter};
use crate::support::hosts::from_usbipd;
use crate::support::{drive, file, run, sample, timeline};
use crate::traffic::container::{Container, Packet};
use crate::traffic::samples::{KEYBOARD, SHINKANSEN, TYPE2, departure};
use crate::traffic::{End, Format, Traffic};

#[test]
#[ignore = "needs tshark"]
fn on_every_sample() {
    // The plug-in has no raw bytes, so the unknown product is read with the model drafted from it.
    let draft = run("fields unknown-product.pcapng --format toml").ok().out;
    let (tshark, model) = (Tshark::with_models(&[&draft]), file(draft.as_bytes()));
    let names = std::fs::read_dir("captures")
        .unwrap()
        .map(|entry| entry.unwrap().file_name());
    let names: Vec<_> = names
        .filter_map(|name| name.into_string().ok())
        .filter(|name| name.contains(".pcap"))
        .collect();
    assert!(names.len() >= 12);
    for name in names {
        let flags = if name.starts_with("unknown") {
            format!("--model {}", model.path().display())
        } else {
            String::new()
        };
        assert!(
            tshark.agrees_with_timeline(&name, &sample(&name), &flags) > 0,
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs tshark"]
fn in_every_format() {
    let tshark = Tshark::new();
    let traffic = departure(departure(everything().on_bus(2), 9), 10)
        .descriptor(10, SHINKANSEN)
        .report(10, "38 12 ff 08 00 00");
    for format in formats() {
        let container = Container {
            is_big_endian: format == Format::Usbmon48,
            ..Container::PCAPNG
        };
        let rows = tshark.agrees_with_timeline(
            &format!("{format:?}"),
            &traffic.write(format, container),
            "",
        );
        assert!(rows > 150, "{format:?} has {rows} rows");
    }
}

#[test]
#[ignore = "needs tshark"]
fn start_up_reports_have_no_values_in_each_attachment() {
    let tshark = Tshark::new();
    let attach = |traffic: Traffic| traffic.configure(4, TYPE2).reports(4, &TYPE2_START);
    let traffic = attach(attach(Traffic::new()).report(4, "01 00 81 ff 08 00"));
    let (start_up, first) = ("start-up report", "brake B6, power N");
    for format in [Format::Usbmon, Format::UsbpcapOld, Format::BusRough] {
        let capture = traffic.write(format, Container::PCAPNG);
        let mut shown = tshark.info(&capture, "", "denshark");
        shown.dedup();
        assert_eq!(
            shown,
            [
                start_up,
                first,
                "brake unknown (0x00), power N",
                start_up,
                first
            ],
            "{format:?}"
        );
        assert_eq!(
            tshark.info(&capture, "", "denshark.frame.start_up && denshark.power"),
            [""; 0]
        );
    }
}

#[test]
#[ignore = "needs tshark"]
fn an_event_that_two_interfaces_recorded_reads_the_same_on_both() {
    let driving = |traffic: Traffic| traffic.at(5000).reports(4, &[TYPE2_START[3]; 2]);
    let traffic = driving(Traffic::new().configure(4, TYPE2).reports(4, &TYPE2_START));
    let (packets, container) = (traffic.packets(Format::Usbmon, false), Container::PCAPNG);
    let copy = |packet: &Packet| Packet {
        interface: 1,
        micros: packet.micros + 1000,
        ..packet.clone()
    };
    let copies: Vec<_> = packets.iter().map(copy).collect();
    let tshark = Tshark::new();
    for batch in [2, 4, packets.len()] {
        let batches = packets.chunks(batch).zip(copies.chunks(batch));
        let interleaved: Vec<_> = batches.flat_map(|(a, b)| [a, b].concat()).collect();
        let capture = [
            container.header(220),
            container.interface(220, &[]),
            container.packets(&interleaved),
        ]
        .concat();
        assert_eq!(
            tshark.info(&capture, "", "denshark.frame.start_up").len(),
            6
        );
        assert_eq!(
            tshark.info(&capture, "", "denshark.brake"),
            ["brake B6, power N"; 6]
        );
    }
}

#[test]
#[ignore = "needs tshark"]
fn a_report_that_one_interface_recorded_twice_is_no_copy() {
    let traffic = Traffic::new()
        .configure(4, TYPE2)
        .at(100)
        .reports(4, &TYPE2_START[1..3]);
    let capture = traffic.at(111).report(4, TYPE2_START[2]).pcapng();
    assert_eq!(
        Tshark::new().info(&capture, "", "denshark"),
        [
            "start-up report",
            "start-up report",
            "brake B6, power P5, pedal pressed"
        ]
    );
}

#[test]
#[ignore = "needs tshark"]
fn other_devices_are_untouched() {
    let traffic = departure(Traffic::new().plug(3, "1209:0001"), 3)
        .plug(4, "0f0d:00c1")
        .control(4, "80 06 0203 0904 ff00", "08 03 5000 6100 6400")
        .report(4, "00 00 0f 80 80 80 80 00")
        .plug(5, SHINKANSEN)
        .plug(5, KEYBOARD)
        .report(5, KEYSTROKE);
    let (with, without) = (Tshark::new(), Tshark::without_plugin());
    for format in [
        Format::Usbmon,
        Format::UsbpcapNew,
        Format::Darwin40,
        Format::Bus,
    ] {
        let capture = traffic.write(format, Container::PCAPNG);
        assert_eq!(
            with.run(&capture, "-P -V", &[]).out,
            without.run(&capture, "-P -V", &[]).out,
            "{format:?}"
        );
    }
}

#[test]
#[ignore = "needs tshark"]
fn the_preference_does_not_hold_for_a_later_device_at_the_address() {
    let (tshark, first) = (Tshark::new(), || {
        Traffic::new().report(5, "1c 12 ff 08 00 00")
    });
    let described = first().configure(5, KEYBOARD).report(5, KEYSTROKE);
    let undescribed = first().report(5, "").ending(End::Gone).report(5, KEYSTROKE);
    for traffic in [described, undescribed] {
        let shown = tshark.info(
            &traffic.pcapng(),
            "-o denshark.devices:1.5=shinkansen",
            "denshark",
        );
        assert_eq!(shown, ["brake released, power N"]);
    }
    let replaced = departure(Traffic::new(), 5)
        .plug(5, TYPE2)
        .reports(5, &TYPE2_START);
    assert!(tshark.agrees_with_timeline("replaced", &replaced.pcapng(), "") > 40);
}

#[test]
#[ignore = "needs tshark"]
fn a_read_filter_keeps_each_frames_own_values() {
    let (tshark, capture) = (Tshark::new(), drive().pcapng());
    let filtered = tshark.info(&capture, "-2 -R denshark.speed>20", "frame");
    assert_eq!(filtered.len(), 3);
    assert_eq!(filtered, tshark.info(&capture, "", "denshark.speed > 20"));
}

#[test]
#[ignore = "needs tshark"]
fn damaged_packets_cause_no_lua_error() {
    let tshark = Tshark::new();
    let mut state = 1_u64;
    let mut random = |below: usize| {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % below
    };
    for (format, passes) in formats().zip(PASSES.into_iter().cycle()) {
        let whole = everything().packets(format, false);
        let mut packets: Vec<_> = whole.iter().cycle().take(10_000).cloned().collect();
        for packet in &mut packets {
            let at = random(packet.data.len());
            match random(12) {
                0 => packet.data.truncate(at),
                1 => packet.data[at] = random(256) as u8,
                2 => packet.data[at] ^= 1 << random(8),
                3 => packet.original_len = random(100),
                _ => {}
            }
        }
        let capture = Container::PCAPNG.file(format.link(), &packets);
        let words = format!("{passes} -o denshark.devices:0.3=shinkansen,1.4=type2 -T fields");
        let run = tshark.run(
            &capture,
            &words,
            &["-e", "denshark.model", "-e", "_ws.expert.message"],
        );
        assert!(run.out.contains("shinkansen"), "{format:?}");
    }
}

#[test]
#[ignore = "needs tshark"]
fn a_controller_that_carries_on_after_a_gone_status_is_still_decoded() {
    let odd_then_usual = departure(drive().report(3, "1c 12 ff 08 00"), 3);
    let traffic = departure(odd_then_usual.report(3, "").ending(End::Gone), 3);
    for format in [Format::Usbmon, Format::UsbpcapNew] {
        let capture = traffic.write(format, Container::PCAPNG);
        assert!(Tshark::new().agrees_with_timeline(&format!("{format:?}"), &capture, "") > 40);
    }
}

#[test]
#[ignore = "needs tshark"]
fn in_a_capture_from_usbipd() {
    assert!(Tshark::new().agrees_with_timeline("usbipd", &from_usbipd(&everything()), "") > 100);
}

#[test]
#[ignore = "needs tshark"]
fn for_an_adapter_that_reports_on_another_endpoint() {
    let tshark = Tshark::new();
    for (format, port) in formats().zip([SERIAL, NETWORK_AND_KEYBOARD].into_iter().cycle()) {
        let capture = adapter(port).write(format, Container::PCAPNG);
        assert!(tshark.agrees_with_timeline(&format!("{format:?}"), &capture, "") > 15);
        assert_eq!(
            tshark.info(&capture, "", "denshark.brake_position == 161"),
            [""; 0]
        );
        let capture = pro_adapter().write(format, Container::PCAPNG);
        assert!(tshark.agrees_with_timeline(&format!("{format:?}"), &capture, "") >= 3);
    }
}

#[test]
#[ignore = "needs tshark"]
fn on_the_p13b7s_reverser() {
    let reports = ["01 01 00 00", "01 81 00 00", "01 96 00 00", "01 49 00 00"];
    let traffic = Traffic::new().configure(3, "0ae4:0101:0a00");
    let capture = traffic.reports(3, &reports).pcapng();
    let rows = |channel| timeline(&format!("--channel {channel}"), &capture, "value");

    assert_eq!(rows("handle"), ["emergency", "P13", "N"]);
    assert_eq!(rows("reverser"), ["neutral", "forward", "backward"]);
    assert!(Tshark::new().agrees_with_timeline("P13/B7", &capture, "") > 0);
}
