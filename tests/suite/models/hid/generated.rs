//! Fields of any width, at any bit offset, have their declared values.

use std::collections::BTreeMap;

use proptest::collection::vec;
use proptest::prelude::*;

use super::HID;
use crate::support::draft::decoded;
use crate::support::hid::device;
use crate::support::{config, timeline};

const AXES: [&str; 9] = ["x", "y", "z", "rx", "ry", "rz", "slider", "dial", "wheel"];

/// A relative axis, so that `fields` looks for no notches in it.
#[derive(Clone, Copy, Debug)]
struct Axis {
    padding_before: u32,
    bits: u32,
    is_signed: bool,
}

impl Axis {
    fn range(self) -> (i64, i64) {
        let size = 1 << self.bits.min(16);
        if self.is_signed {
            (-size / 2, size / 2 - 1)
        } else {
            (0, size - 1)
        }
    }

    /// Its padding is declared between a Push and a Pop.
    fn items(self, index: usize) -> String {
        let [minimum, maximum] =
            <[i64; 2]>::from(self.range()).map(|end| (end as u32).swap_bytes());
        let Self {
            padding_before,
            bits,
            ..
        } = self;
        let usage = 0x30 + index;
        format!(
            "75{bits:02x} 17{minimum:08x} 27{maximum:08x} a4 75{padding_before:02x} 1500 8101 b4 09{usage:02x} 8106"
        )
    }
}

fn axis() -> impl Strategy<Value = Axis> {
    let bits = prop_oneof![4 => 2..=16_u32, 1 => Just(16), 1 => Just(24), 1 => Just(32)];
    (0..8_u32, bits, any::<bool>()).prop_map(|(padding_before, bits, is_signed)| Axis {
        padding_before,
        bits,
        is_signed,
    })
}

/// Each channel's values in their order, without repeats.
fn by_channel(rows: impl IntoIterator<Item = String>) -> BTreeMap<String, Vec<String>> {
    let mut channels: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for row in rows.into_iter().filter(|row| !row.starts_with("ep")) {
        let (channel, value) = row.split_once(' ').unwrap();
        channels
            .entry(channel.to_owned())
            .or_default()
            .push(value.to_owned());
    }
    channels.values_mut().for_each(Vec::dedup);
    channels
}

proptest! {
    #![proptest_config(config(32))]

    #[test]
    fn the_hid_model_and_the_draft_give_each_declared_value(
        axes in vec(axis(), 1..=9),
        report_id in proptest::option::of(1..=255_u8),
        seeds in vec(vec(any::<u16>(), 9), 1..12),
    ) {
        let items: String = axes.iter().enumerate().map(|(index, axis)| axis.items(index)).collect();
        let id_item = report_id.map(|id| format!("85{id:02x}")).unwrap_or_default();
        let (mut expected, mut reports) = (Vec::new(), Vec::new());
        for seeds in &seeds {
            let mut bits = Vec::new();
            for ((axis, seed), name) in axes.iter().zip(seeds).zip(AXES) {
                let (minimum, maximum) = axis.range();
                let value = minimum + i64::from(*seed) % (maximum - minimum + 1);
                bits.extend((0..axis.padding_before).map(|_| 0).chain((0..axis.bits).map(|bit| (value >> bit) as u8 & 1)));
                expected.push(format!("{name} {value}"));
            }
            let bytes = bits.chunks(8).map(|bits| bits.iter().rev().fold(0, |byte, bit| byte << 1 | bit));
            reports.push(report_id.into_iter().chain(bytes).collect());
        }
        let capture = device(&format!("0501 0904 a101 9501 {id_item} {items} c0")).on_endpoint(3, 0x81, reports).pcapng();
        let expected = by_channel(expected);
        prop_assert_eq!(&by_channel(timeline(HID, &capture, "channel value")), &expected);
        prop_assert_eq!(&by_channel(decoded("--device 1.3", &capture).columns("channel value")), &expected);
    }
}
