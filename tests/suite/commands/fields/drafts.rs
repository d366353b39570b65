//! A draft loads as it is, and decodes the capture that it came from.

use std::collections::BTreeMap;

use proptest::collection::vec;
use proptest::prelude::*;

use super::{UNKNOWN, disguised};
use crate::support::draft::{decoded, with_model};
use crate::support::{Run, config, run_on, sample};
use crate::traffic::{Action, Traffic};

/// Each channel's changes, as frames and bits, whatever the channel is called.
fn changes(timeline: &Run) -> Vec<Vec<String>> {
    let mut channels: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for (channel, change) in timeline
        .columns("channel")
        .into_iter()
        .zip(timeline.columns("frame raw"))
    {
        channels.entry(channel).or_default().push(change);
    }
    let mut changing: Vec<_> = channels
        .into_values()
        .filter(|changes| changes.len() > 1)
        .collect();
    changing.sort();
    changing
}

#[test]
fn drafts_give_the_changes_of_the_built_in_models() {
    for name in [
        "shinkansen-sweep",
        "shinkansen-drive",
        "type2-sweep",
        "type2-function-first",
        "ryojohen-sweep",
    ] {
        let built_in = run_on("timeline --format csv", &sample(&format!("{name}.pcapng"))).ok();
        assert_eq!(
            changes(&decoded("", &disguised(name))),
            changes(&built_in),
            "{name}"
        );
    }
}

#[test]
fn without_a_descriptor_the_draft_says_which_device_to_add() {
    let capture = sample("shinkansen-no-descriptors.pcapng");
    let draft = run_on("fields --format toml", &capture)
        .ends(0, "add --device 1.7")
        .out;
    assert!(draft.contains("# add --device 1.7") && !draft.contains("ids ="));
    assert!(
        with_model("timeline --device 1.7", &draft, &capture)
            .ok()
            .out
            .contains("pedal_1")
    );
}

#[test]
fn what_a_model_file_cannot_say_is_left_out_with_a_comment() {
    let long =
        Traffic::new()
            .configure(3, UNKNOWN)
            .control(3, "40 01 0000 0000 4100", &"00".repeat(65));
    run_on("fields --format toml", &long.pcapng())
        .ends(2, "no payload of 1.3 that a model file can describe");

    let flags = (0..64 * 8).flat_map(|bit| {
        let mut data = vec![0; 64];
        data[bit / 8] = 1 << (bit % 8);
        [vec![0; 64], data]
    });
    let capture = flags
        .fold(long, |traffic, data| {
            traffic.act(
                3,
                Action::Interrupt {
                    endpoint: 0x81,
                    data,
                },
            )
        })
        .pcapng();
    let draft = run_on("fields --format toml", &capture)
        .ends(0, "req4001 is left out")
        .out;
    assert!(
        draft.contains("# It is left out, because") && draft.contains("# 256 fields are left out")
    );
    assert!(
        with_model("timeline", &draft, &capture)
            .ok()
            .out
            .contains("button_256")
    );
}

/// Few values, often repeated, make every kind of field likely. Any byte at all makes the rest.
fn byte() -> impl Strategy<Value = u8> {
    let bit = (0..8).prop_map(|bit| 1_u8 << bit);
    prop_oneof![4 => Just(0), 2 => Just(0xff), 3 => 0..10_u8, 2 => bit, 1 => any::<u8>()]
}

fn length() -> impl Strategy<Value = usize> {
    prop_oneof![9 => Just(6_usize), 1 => 1..6_usize]
}

proptest! {
    #![proptest_config(config(32))]

    #[test]
    fn any_traffics_draft_decodes_it(
        first in vec(byte(), 10),
        edits in vec((0..4_usize, vec((0..10_usize, byte()), 0..4), length()), 1..80),
    ) {
        let mut traffic = Traffic::new().configure(3, UNKNOWN);
        let mut payloads = vec![first; 4];
        for (stream, changes, length) in edits {
            changes.into_iter().for_each(|(offset, value)| payloads[stream][offset] = value);
            let (data, fields) = (payloads[stream][..length].to_vec(), &payloads[stream][6..]);
            let setup = |request_type| [&[request_type, 0x50], fields, &[length as u8, 0]].concat();
            traffic = traffic.act(3, match stream {
                0 => Action::Interrupt { endpoint: 0x81, data },
                1 => Action::Interrupt { endpoint: 0x02, data },
                2 => Action::Control { setup: setup(0x40), data },
                _ => Action::Control { setup: setup(0xc0), data },
            });
        }
        prop_assert!(!decoded("", &traffic.pcapng()).columns("channel").is_empty());
    }
}

#[test]
fn a_short_first_report_is_no_start_up_report() {
    let reports = [
        "01",
        "010000000000",
        "ff0000000008",
        "ffff00000008",
        "ffff00000808",
        "ff0100000808",
        "000100000808",
        "000100000802",
    ];
    let timeline = decoded(
        "",
        &Traffic::new()
            .configure(3, UNKNOWN)
            .reports(3, &reports)
            .pcapng(),
    );
    assert_eq!(timeline.columns("raw")[..1], ["0x01"]);
}

#[test]
fn bits_that_are_always_set_beside_a_field_are_no_finding() {
    let reports: Vec<_> = ["a8", "a9", "a8", "b8"].repeat(4);
    let capture = Traffic::new()
        .configure(3, UNKNOWN)
        .reports(3, &reports)
        .pcapng();
    let draft = run_on("fields --format toml", &capture).ok().out;
    let checked = with_model("check", &draft, &capture).ok().out;
    assert!(
        checked.contains("0 errors, 0 warnings"),
        "{draft}\n{checked}"
    );
}
