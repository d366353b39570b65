//! The generated files in `captures/`.

use super::container::Container;
use super::{End, Format, TYPE2_OUTPUT, Traffic, text};

pub const SHINKANSEN: &str = "0ae4:0005";
pub const TYPE2: &str = "0ae4:0004";
pub const KEYBOARD: &str = "1209:0002";

pub fn all() -> Vec<(&'static str, Vec<u8>)> {
    let keyboard = Traffic::new()
        .configure(2, KEYBOARD)
        .reports(2, &["0000170000000000", "0000000000000000"]);
    let nanosecond_pcap = Container {
        has_nanoseconds: true,
        ..Container::PCAP
    };
    vec![
        (
            "shinkansen-usbpcap.pcapng",
            departure(keyboard.configure(3, SHINKANSEN), 3)
                .write(Format::UsbpcapNew, Container::PCAPNG),
        ),
        (
            "type2-usbpcap-old.pcap",
            type2().write(Format::UsbpcapOld, Container::PCAP),
        ),
        (
            "shinkansen-low-speed.pcap",
            departure(Traffic::new().plug(1, SHINKANSEN), 1).write(Format::Bus, nanosecond_pcap),
        ),
        (
            "mtc-macos.pcapng",
            mtc().write(Format::Darwin40, Container::PCAPNG),
        ),
        (
            "type2.usbhid-dump.txt",
            text::usbhid_dump(&type2().steps).into_bytes(),
        ),
        ("shinkansen-faulty.pcapng", faulty().pcapng()),
        (
            "shinkansen-openbve.pcapng",
            openbve(Traffic::new().configure(3, SHINKANSEN))
                .write(Format::UsbpcapNew, Container::PCAPNG),
        ),
    ]
}

/// A train leaves a station.
pub fn departure(traffic: Traffic, at: u8) -> Traffic {
    traffic
        .report(at, "00 00 ff 08 00 00")
        .report(at, "df 12 ff 08 00 00")
        .panel(at, "00 00 00 00 0000 ffff")
        .at(500)
        .panel(at, "00 00 80 00 0000 3000")
        .at(1000)
        .reports(
            at,
            &[
                "ff 12 ff 08 00 00",
                "1c 12 ff 08 00 00",
                "1c ff ff 08 00 00",
                "1c 48 ff 08 00 00",
            ],
        )
        .at(1500)
        .panel(at, "00 00 80 01 1200 3000")
        .report(at, "1c 48 00 08 08 00")
        .at(2000)
        .report(at, "1c 48 ff 08 00 00")
        .panel(at, "01 00 84 02 2400 3000")
        .at(2500)
        .panel(at, "00 00 80 03 3600 7000")
        .panel(at, "00 00 80 03 3600 7000")
}

/// A departure as OpenBVE would send it. The panel goes out in another request than the model's
/// own, about ten times a second whether or not it changed, and is cleared at the end.
pub fn openbve(traffic: Traffic) -> Traffic {
    const PANEL: &str = "41 09 0102 0000 0800";
    let reports = [
        (0, "df 12"),
        (3, "ff 12"),
        (4, "1c 12"),
        (6, "1c ff"),
        (7, "1c 24"),
        (9, "1c ff"),
        (10, "1c 36"),
    ];
    let play_tenth = |traffic: Traffic, tenth: u64| {
        let mut traffic = traffic.at(100 + 100 * tenth);
        if let Some((_, handles)) = reports.iter().find(|(at, _)| *at == tenth) {
            traffic = traffic.report(3, &format!("{handles} ff 08 00 00"));
        }
        let (door, speed) = (if tenth < 2 { 0x00 } else { 0x80 }, tenth.saturating_sub(7));
        traffic.control(
            3,
            PANEL,
            &format!(
                "00 00 {door:02x} {:02x} {speed:02}00 3000",
                speed.div_ceil(15)
            ),
        )
    };
    (0..20)
        .fold(traffic, play_tenth)
        .control(3, PANEL, "00 00 00 00 ffff ffff")
}

fn type2() -> Traffic {
    Traffic::new()
        .configure(4, TYPE2)
        .reports(
            4,
            &[
                "01 00 00 00 00 00",
                "01 00 00 00 08 00",
                "01 b9 00 00 08 00",
                "01 b9 81 ff 08 00",
            ],
        )
        .at(500)
        .control(4, TYPE2_OUTPUT, "01 03")
        .reports(
            4,
            &[
                "01 ff 81 ff 08 00",
                "01 79 81 ff 08 00",
                "01 79 ff ff 08 00",
                "01 79 6d ff 08 00",
            ],
        )
        .at(1000)
        .control(4, TYPE2_OUTPUT, "01 02")
        .report(4, "01 79 6d ff 08 02")
        .at(1500)
        .report(4, "01 79 6d ff 08 00")
        .control(4, TYPE2_OUTPUT, "00 02")
}

fn mtc() -> Traffic {
    Traffic::new()
        .on_bus(20)
        .configure(5, "0ae4:0101:0300")
        .reports(5, &["01 01 00 00", "01 81 00 00", "01 89 00 00"])
        .at(500)
        .control(5, "40 50 1100 0000 0000", "")
        .reports(5, &["01 89 01 00", "01 8b 00 24"])
        .at(1000)
        .control(5, "40 50 1200 0000 0000", "")
}

/// The departure as a first attempt at an emulator might play it.
fn faulty() -> Traffic {
    Traffic::new()
        .plug(3, SHINKANSEN)
        .report(3, "df 12 ff 08 00 00")
        .panel(3, "00 00 00 00 0000 ffff")
        .at(500)
        .panel(3, "00 00 80 00 0000 1e00")
        .at(1000)
        .reports(
            3,
            &["1d 12 ff 08 00 00", "1c 12 ff 08 00", "1c 48 ff 08 40 00"],
        )
        .at(1500)
        .panel(3, "00 00 80 01 0012 3000")
        .control(3, "41 09 0103 0000 0800", "00 00 80 01 1200 3000")
        .control(3, "c0 01 0000 0000 0100", "00")
        .at(2000)
        .panel(3, "01 00 84 17 2400 3000")
        .ending(End::Stall)
        .at(2500)
        .panel(3, "01 00 80 05 3600 7000")
        .ending(End::Cancelled)
}
