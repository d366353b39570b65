//! The library's public items find models, and decode and encode values. `models::built_in` and
//! `inputs::properties` go through the library too.

use std::io::Cursor;

use denshark::{Capture, DeviceAddress, Direction, Model, Value};
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::{config, drive};
use crate::traffic::Traffic;

fn capture(bytes: &[u8]) -> Capture {
    Capture::from_reader(Cursor::new(bytes.to_vec()))
}

#[test]
fn with_controller_reads_one_device_as_that_model_whatever_it_says_it_is() {
    let bytes = Traffic::new()
        .configure(2, "1209:0001")
        .configure(3, "0ae4:0005")
        .report(2, "01 b9 81 ff 08 00")
        .report(3, "38 12 ff 08 00 00")
        .pcapng();
    let brakes = |capture: Capture| -> Vec<String> {
        let rows = capture.rows().map(Result::unwrap);
        rows.filter(|row| row.channel.name() == "brake")
            .map(|row| format!("{} {} {}", row.device, row.model, row.value))
            .collect()
    };
    assert_eq!(brakes(capture(&bytes)), ["1.3 shinkansen B1"]);

    let type2 = Model::by_name("type2").unwrap();
    let forced = capture(&bytes).with_controller(DeviceAddress::new(1, 2), type2);
    assert_eq!(brakes(forced), ["1.2 type2 emergency"]);
}

#[test]
fn rows_and_transfers_say_whether_the_file_was_cut_short() {
    let whole = drive().pcapng();
    for (bytes, is_cut) in [(&whole[..], false), (&whole[..whole.len() - 9], true)] {
        let mut rows = capture(bytes).rows();
        assert!(rows.by_ref().all(|row| row.is_ok()));
        assert_eq!(rows.was_cut_short(), is_cut);

        let mut transfers = capture(bytes).transfers();
        assert!(transfers.by_ref().all(|transfer| transfer.is_ok()));
        assert_eq!(transfers.was_cut_short(), is_cut);
    }
}

#[test]
fn models_are_found_by_any_of_their_names() {
    for name in ["ryojohen", "RYOJŌHEN", "ryojouhen", "tcpp-20014"] {
        assert_eq!(Model::by_name(name).map(Model::name), Some("ryojohen"));
    }
    assert_eq!(Model::by_name("TCPP20010"), None);
}

#[test]
fn every_model_is_found_by_each_of_its_usb_ids() {
    for model in Model::all() {
        assert!(!model.usb_ids().is_empty(), "{model}");
        for ids in model.usb_ids() {
            let found = Model::by_usb_ids(ids.vendor, ids.product, ids.release);
            assert_eq!(found, Some(*model));
        }
    }
    let type2 = Model::by_usb_ids(0x0ae4, 0x0004, Some(0x0100));
    assert_eq!(type2, Model::by_name("type2"));
    // Ordinary pads have these ids, as well as a Zuiki.
    assert_eq!(Model::by_usb_ids(0x0f0d, 0x00c1, None), None);
}

#[test]
fn only_a_handles_notches_have_an_index() {
    let index = |model, channel, value| {
        let channels = Model::by_name(model).unwrap().channels();
        let channel = channels.iter().find(|own| own.name() == channel).unwrap();
        channel.notch_index(Value::Name(value))
    };
    assert_eq!(index("shinkansen", "power", "P13"), Some(13));
    assert_eq!(index("type2", "brake", "emergency"), Some(9));
    assert_eq!(index("zuiki", "handle", "emergency"), Some(0));
    assert_eq!(index("zuiki", "handle", "N"), Some(9));
    assert_eq!(index("shinkansen", "power", "B1"), None);
    assert_eq!(index("shinkansen", "pedal", "pressed"), None);
}

#[test]
fn only_a_type_2s_outputs_can_have_the_function_first() {
    let output = |model| {
        let model = Model::by_name(model).unwrap();
        let mut requests = model.encode_outputs(&[("rumble_right", "on")]).unwrap();
        requests.remove(0)
    };
    let turned = output("type2").with_function_first();
    assert_eq!(turned.data(), [0x02, 0x01]);
    assert_eq!(turned.with_function_first().data(), [0x02, 0x01]);
    let panel = output("shinkansen");
    assert_eq!(panel.clone().with_function_first(), panel);
}

#[test]
fn the_library_encodes_the_pros_lamps_as_a_hid_output_report() {
    let requests = Model::by_name("zuiki-pro")
        .unwrap()
        .encode_outputs(&[("eb_lamp", "on")])
        .unwrap();
    assert_eq!(requests[0].setup().to_string(), "21 09 0200 0000 0008");
    assert_eq!(requests[0].data(), [0, 0, 0, 0, 1, 0, 0, 0]);
}

proptest! {
    #![proptest_config(config(600))]

    #[test]
    fn decoded_values_encode_to_the_same_values(model in select(Model::all()), bytes in any::<[u8; 8]>(), rest in any::<bool>()) {
        let known = |readings: Vec<denshark::Reading>| -> Vec<(&str, String)> {
            let valid = readings.into_iter().filter(|reading| reading.value != Value::Unknown);
            valid.map(|reading| (reading.channel.name(), reading.value.to_string())).collect()
        };
        let length = model.encode_report(&[]).unwrap().len();
        // Small bytes hit the tables of outputs and of counted handles far more often.
        let bytes = bytes.map(|byte| if rest { byte & 0x93 } else { byte });
        for (channel, value) in model.decode_report(&bytes[..length]).map(known).unwrap_or_default() {
            // With the power at rest, which is 00 too, this one would make a start-up report.
            if (channel, value.as_str()) == ("brake_position", "0") {
                continue;
            }
            let encoded = model.encode_report(&[(channel, &value)]).unwrap();
            prop_assert!(known(model.decode_report(&encoded).unwrap()).contains(&(channel, value)));
        }
        if model.channels().iter().any(|channel| channel.direction() == Direction::Output) {
            let mut setup = model.encode_outputs(&[("door_lamp", "on")]).unwrap()[0].setup();
            setup.value = if setup.length == 0 { bytes[0].into() } else { setup.value };
            for (channel, value) in known(model.decode_output(setup, &bytes[..setup.length.into()]).unwrap()) {
                let request = &model.encode_outputs(&[(channel, &value)]).unwrap()[0];
                prop_assert!(known(model.decode_output(request.setup(), request.data()).unwrap()).contains(&(channel, value)));
            }
        }
    }
}
