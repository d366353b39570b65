//! On generated captures, the plug-in gives every frame the meaning that `transfers` gives it.

use std::collections::{BTreeMap, HashMap};

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::PAD_MODEL;
use super::tshark::{Meanings, Tshark, meanings_in_transfers};
use crate::support::{config, file, run_on};
use crate::traffic::container::{Container, Packet};
use crate::traffic::{Action, End, Format, SHINKANSEN_OUTPUT, TYPE2_OUTPUT, Traffic, hex};

/// A kind of device, with reports and requests that it typically has. Start-up reports come first.
#[derive(Clone, Copy, Debug)]
struct Product {
    ids: &'static str,
    reports: &'static [&'static str],
    /// Each is a setup packet and its data.
    requests: &'static [(&'static str, &'static str)],
}

const PRODUCTS: [Product; 8] = [
    Product {
        ids: "0ae4:0004",
        reports: &[
            "010000000000",
            "010000000800",
            "01af00000800",
            "01af81ff0800",
            "01006dff0821",
        ],
        requests: &[
            (TYPE2_OUTPUT, "0103"),
            (TYPE2_OUTPUT, "0200"),
            ("40 09 0103 0000 0200", "0001"),
        ],
    },
    Product {
        ids: "0ae4:0005",
        reports: &[
            "0000ff080000",
            "0024ff080000",
            "1c12ff080000",
            "fbfb00023f00",
        ],
        requests: &[
            (SHINKANSEN_OUTPUT, "0001 8a16 2001 ffff"),
            ("41 09 0102 0000 0800", "0000 0000 9909 0000"),
        ],
    },
    Product {
        ids: "0ae4:0007",
        reports: &["0000ff0800000000", "003cff0800000000", "d7f0000441000000"],
        requests: &[("41 09 0102 0000 0000", "")],
    },
    Product {
        ids: "0ae4:0003",
        reports: &["000000000000", "7981ff210000"],
        requests: &[("21 0a 0000 0000 0000", "")],
    },
    Product {
        ids: "0ae4:0101:0300",
        reports: &["01000000", "01890124", "014d3f00"],
        requests: &[("40 50 1200 0000 0000", ""), ("41 50 0300 0100 0000", "")],
    },
    Product {
        ids: "1c06:77a7",
        reports: &["01270208"],
        requests: &[("40 50 1000 0000 0000", "")],
    },
    Product {
        ids: "33dd:0006",
        reports: &["00000f8080808000", "80048f4005ff0000"],
        requests: &[("21 09 0002 0000 0800", "0000 0001 0000 0000")],
    },
    // A keyboard.
    Product {
        ids: "1209:0002",
        reports: &["00000b0000000000", "0000000000000000"],
        requests: &[("21 09 0002 0000 0100", "01")],
    },
];

const PAD: [Product; 1] = [Product {
    ids: "1209:0042",
    reports: &[
        "0100000000000000",
        "01ff8000f0ff0f5a",
        "019c7fff3412085a",
        "0224000000000000",
        "0900000000000000",
    ],
    requests: &[
        ("21 09 0302 0000 0200", "0380"),
        ("21 09 0002 0000 0200", "0480"),
    ],
}];

const ADDRESSES: [u8; 3] = [2, 3, 4];

/// What a faulty adapter or host does to a payload.
#[derive(Clone, Copy, Debug)]
enum Fault {
    None,
    ChangedByte(Index, u8),
    Padded(usize),
    Shortened,
}

#[derive(Clone, Copy, Debug)]
enum Happening {
    /// The product's reports in their own order, as at the start of a real attachment.
    StartUp,
    Report(Index, Fault, End),
    /// The last transfer again, a millisecond later.
    Repeat,
    Request(Index, Fault, End),
    InterruptOut(Fault),
    DescriptorRead,
    /// With `true`, the capture also shows address 0.
    Attachment(Product, bool),
    /// A read fails as it does at an unplug, but the device then answers a request.
    DriverUnbound,
    /// The device is unplugged. One that shows no descriptor has its address for a while, and then
    /// it is back.
    Visitor,
}

/// How a capture of usbmon0 and of the device's own bus has the second copy of each event.
#[derive(Clone, Copy, Debug)]
struct Copies {
    later_by_micros: u64,
    /// Each interface is written in batches that cover this long. With 1, the file is in order of
    /// time.
    batch_micros: u64,
}

fn happening(products: &'static [Product]) -> impl Strategy<Value = Happening> {
    let byte = prop_oneof![Just(0), Just(0xff), any::<u8>()];
    let fault = prop_oneof![
        6 => Just(Fault::None),
        3 => (any::<Index>(), byte).prop_map(|(at, byte)| Fault::ChangedByte(at, byte)),
        1 => (1..3_usize).prop_map(Fault::Padded),
        1 => Just(Fault::Shortened),
    ];
    let end =
        prop_oneof![6 => Just(End::Ok), 1 => select(vec![End::Stall, End::Cancelled, End::Unseen])];
    let payload = (any::<Index>(), fault.clone(), end);
    prop_oneof![
        3 => Just(Happening::StartUp),
        8 => payload.clone().prop_map(|(which, fault, end)| Happening::Report(which, fault, end)),
        3 => Just(Happening::Repeat),
        4 => payload.prop_map(|(which, fault, end)| Happening::Request(which, fault, end)),
        1 => fault.prop_map(Happening::InterruptOut),
        1 => Just(Happening::DescriptorRead),
        4 => (select(products), any::<bool>()).prop_map(|(product, whole)| Happening::Attachment(product, whole)),
        1 => select(vec![Happening::DriverUnbound, Happening::Visitor]),
    ]
}

fn with_fault(data: &str, fault: Fault) -> Vec<u8> {
    let mut data = hex(data);
    match fault {
        Fault::ChangedByte(at, byte) if !data.is_empty() => *at.get_mut(&mut data) = byte,
        Fault::Padded(count) => data.resize(data.len() + count, 0),
        Fault::Shortened => _ = data.pop(),
        _ => {}
    }
    data
}

/// Moves on by a second, as between an unplug and the next attachment.
fn pause(traffic: Traffic) -> Traffic {
    let now = traffic.steps.last().map_or(0, |step| step.micros / 1000);
    traffic.at(now + 1000)
}

fn unplug(traffic: Traffic, address: u8) -> Traffic {
    pause(pause(traffic).report(address, "").ending(End::Gone))
}

/// Every controller shows its descriptor first, because the plug-in does not guess from traffic.
fn play(first_products: &[Product], happenings: &[(u8, Happening)], has_repeats: bool) -> Traffic {
    let mut products = HashMap::new();
    let mut traffic = Traffic::new();
    for (address, product) in ADDRESSES
        .into_iter()
        .zip(first_products.iter().copied().cycle())
    {
        products.insert(address, product);
        traffic = traffic.configure(address, product.ids);
    }
    for &(address, happening) in happenings {
        let product = products[&address];
        let interrupt = |endpoint, data, fault| Action::Interrupt {
            endpoint,
            data: with_fault(data, fault),
        };
        traffic = match happening {
            Happening::StartUp => traffic.reports(address, product.reports),
            Happening::Report(which, fault, end) => traffic
                .act(
                    address,
                    interrupt(0x81, which.get::<&str>(product.reports), fault),
                )
                .ending(end),
            Happening::Repeat => {
                let last = traffic.steps.last().unwrap().clone();
                if has_repeats && matches!(last.action, Action::Interrupt { .. }) {
                    traffic
                        .at(last.micros / 1000 + 1)
                        .act(last.address, last.action)
                } else {
                    traffic
                }
            }
            Happening::Request(which, fault, end) => {
                let (setup, data) = which.get(product.requests);
                let (mut setup, data) = (hex(setup), with_fault(data, fault));
                setup[6] = data.len() as u8;
                // On macOS, a request without an end has no data either, and the plug-in waits for
                // data.
                let end = if end == End::Unseen && !matches!(fault, Fault::None) {
                    End::Ok
                } else {
                    end
                };
                traffic
                    .act(address, Action::Control { setup, data })
                    .ending(end)
            }
            Happening::InterruptOut(fault) => {
                traffic.act(address, interrupt(0x02, "00000001ff0000", fault))
            }
            Happening::DescriptorRead => traffic.descriptor(address, product.ids),
            Happening::Attachment(product, shows_address_0) => {
                products.insert(address, product);
                let plug = if shows_address_0 {
                    Traffic::plug
                } else {
                    Traffic::configure
                };
                plug(pause(traffic), address, product.ids)
            }
            Happening::DriverUnbound => {
                unplug(traffic, address).control(address, "80 00 0000 0000 0200", "0000")
            }
            Happening::Visitor => pause(unplug(traffic, address).report(address, &"5a".repeat(12)))
                .plug(address, product.ids),
        };
    }
    traffic
}

/// The capture, and for each copy's frame the frame of its original.
fn recorded_twice(traffic: &Traffic, copies: Copies) -> (Vec<u8>, HashMap<u64, u64>) {
    let originals = traffic
        .packets(Format::Usbmon, false)
        .into_iter()
        .enumerate();
    let mut packets = Vec::new();
    for (event, packet) in originals {
        let micros = packet.micros + copies.later_by_micros;
        packets.extend([
            (event, packet.clone()),
            (
                event,
                Packet {
                    interface: 1,
                    micros,
                    ..packet
                },
            ),
        ]);
    }
    packets.sort_by_key(|(_, packet)| (packet.micros / copies.batch_micros, packet.interface));

    let (mut first_frames, mut original_of) = (HashMap::new(), HashMap::new());
    for ((event, _), frame) in packets.iter().zip(1..) {
        if let Some(first) = first_frames.insert(*event, frame) {
            original_of.insert(frame, first);
        }
    }
    let packets: Vec<_> = packets.into_iter().map(|(_, packet)| packet).collect();
    let pcapng = Container::PCAPNG;
    (
        [
            pcapng.header(220),
            pcapng.interface(220, &[]),
            pcapng.packets(&packets),
        ]
        .concat(),
        original_of,
    )
}

/// What denshark makes of a capture, and what the plug-in does.
fn both_readings(capture: &[u8]) -> (Meanings, Meanings) {
    (
        meanings_in_transfers(&run_on("transfers", capture).ok().out),
        Tshark::new().meanings(capture),
    )
}

/// Fails with only the frames that differ.
#[track_caller]
fn assert_same(expected: &Meanings, shown: &Meanings) {
    let frames = expected
        .keys()
        .chain(shown.keys())
        .filter(|frame| expected.get(frame) != shown.get(frame));
    let differences: BTreeMap<_, _> = frames
        .map(|frame| (frame, (expected.get(frame), shown.get(frame))))
        .collect();
    assert!(
        differences.is_empty(),
        "denshark, then the plug-in: {differences:#?}"
    );
}

fn happenings(products: &'static [Product]) -> impl Strategy<Value = Vec<(u8, Happening)>> {
    prop::collection::vec((select(&ADDRESSES[..]), happening(products)), 0..400)
}

proptest! {
    // Each case starts tshark, so there are few cases, and each is long.
    #![proptest_config(ProptestConfig { max_shrink_iters: 100, ..config(16) })]

    #[test]
    #[ignore = "needs tshark"]
    fn in_any_format(happenings in happenings(&PRODUCTS), format in select(&Format::ALL[..10])) {
        let (expected, mut shown) = both_readings(&play(&PRODUCTS, &happenings, true).write(format, Container::PCAPNG));
        // On this bus, data is often sent twice. The plug-in shows each try, and denshark only one.
        if format == Format::BusRough {
            let is_try = |frame: u64, meaning: &String| {
                expected.range(frame.saturating_sub(20)..frame + 20).any(|(_, own)| own == meaning)
            };
            shown.retain(|frame, meaning| expected.contains_key(frame) || !is_try(*frame, meaning));
        }
        assert_same(&expected, &shown);
    }

    #[test]
    #[ignore = "needs tshark"]
    fn with_report_ids_and_signs(
        happenings in happenings(&PAD),
        format in select(vec![Format::Usbmon, Format::UsbpcapNew, Format::UsbpcapOld, Format::Bus]),
    ) {
        let capture = play(&PAD, &happenings, true).write(format, Container::PCAPNG);
        let model = file(PAD_MODEL.as_bytes());
        let transfers = run_on(&format!("transfers --model {}", model.path().display()), &capture).ok();
        assert_same(&meanings_in_transfers(&transfers.out), &Tshark::with_models(&[PAD_MODEL]).meanings(&capture));
    }

    #[test]
    #[ignore = "needs tshark"]
    fn when_usbmon_recorded_each_event_twice(
        happenings in happenings(&PRODUCTS),
        later_by_micros in 0..=4000_u64,
        batch_micros in select(vec![1, 30_000, 250_000]),
    ) {
        let (capture, original_of) = recorded_twice(&play(&PRODUCTS, &happenings, false), Copies { later_by_micros, batch_micros });
        let (mut expected, shown) = both_readings(&capture);
        for (copy, original) in original_of {
            if let Some(meaning) = expected.get(&original) {
                expected.insert(copy, meaning.clone());
            }
        }
        assert_same(&expected, &shown);
    }
}
