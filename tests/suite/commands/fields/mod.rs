//! `fields` finds the layout of an unknown device's payloads, and drafts a model file from it.
//!
//! `samples` runs it on the kernel's captures under another id, and `selection` chooses what it
//! looks at. `inference`, `noise`, `report_ids` and `known_handles` give it layouts that it has to
//! find in the traffic, and `report_descriptors` gives it declared ones. `drafts` loads what it
//! writes.

mod drafts;
mod inference;
mod known_handles;
mod noise;
mod report_descriptors;
mod report_ids;
mod samples;
mod selection;

use serde_json::Value as Json;

use crate::support::draft::decoded;
use crate::support::{run_on, sample};
use crate::traffic::{Action, Traffic, hex};

const UNKNOWN: &str = "0ae4:0099";
/// Notches in the order in which a person might drive, who skips some.
const DRIVING: [usize; 31] = [
    0, 1, 2, 3, 4, 5, 3, 2, 0, 1, 3, 4, 5, 4, 3, 2, 1, 0, 2, 3, 4, 3, 2, 1, 0, 1, 2, 4, 5, 4, 0,
];

/// A recorded capture, with its controller's product id changed to that of [`UNKNOWN`].
fn disguised(name: &str) -> Vec<u8> {
    let mut bytes = sample(&format!("{name}.pcapng"));
    for start in 0..bytes.len() - 4 {
        if let [0xe4, 0x0a, product @ (4 | 5 | 7), 0x00] = &mut bytes[start..start + 4] {
            *product = 0x99;
        }
    }
    bytes
}

/// Each field of a stream that is not constant, as `offset&mask kind` and what else says most about
/// it.
#[track_caller]
fn found(capture: &[u8], stream: &str) -> Vec<String> {
    let hex = |value: &Json| {
        value
            .as_u64()
            .map_or("-".to_owned(), |value| format!("{value:02x}"))
    };
    let describe = |field: &Json| {
        let text = |key: &str| field[key].as_str().unwrap_or_default();
        let values = || {
            field["values"]
                .as_array()
                .unwrap()
                .iter()
                .map(hex)
                .collect::<Vec<_>>()
                .join(" ")
        };
        let details = match text("kind") {
            "flag" => hex(&field["rest"]),
            "notches" => format!("{} / {}", values(), hex(&field["transition"])),
            "hat" => hex(&field["center"]),
            "bcd" => {
                format!(
                    "{}..{} {} {}",
                    field["min"],
                    field["max"],
                    text("byte_order"),
                    hex(&field["blank"])
                )
            }
            "number" => format!("{}..{} {}", field["min"], field["max"], text("byte_order")),
            _ => text("byte_order").to_owned(),
        };
        let part = text("part").replace("data", "");
        format!(
            "{part}{}&{} {} {details}",
            field["offset"],
            hex(&field["mask"]),
            text("kind")
        )
        .trim()
        .to_owned()
    };
    let json = run_on("fields --format json", capture).ok().json();
    let stream = json["streams"]
        .as_array()
        .unwrap()
        .iter()
        .find(|own| own["name"] == stream)
        .unwrap();
    stream["fields"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|field| field["kind"] != "constant")
        .map(describe)
        .collect()
}

fn capture(reports: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    let report = |traffic: Traffic, data| {
        traffic.act(
            3,
            Action::Interrupt {
                endpoint: 0x81,
                data,
            },
        )
    };
    reports
        .into_iter()
        .fold(Traffic::new().configure(3, UNKNOWN), report)
        .pcapng()
}

#[track_caller]
fn fields_of(reports: impl IntoIterator<Item = Vec<u8>>) -> Vec<String> {
    let capture = capture(reports);
    decoded("", &capture);
    found(&capture, "ep81")
}

/// The values of a handle that is driven, with each notch reported three times.
fn driven(codes: &str, transition: Option<u8>) -> Vec<u8> {
    let codes = hex(codes);
    let values = DRIVING
        .iter()
        .flat_map(|notch| transition.into_iter().chain([codes[*notch]; 3]));
    values.skip(transition.iter().count()).collect()
}
