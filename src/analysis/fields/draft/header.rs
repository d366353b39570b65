//! The first lines of an `[[input]]` or `[[output]]`, which say how its payloads travel.

use crate::analysis::fields::StreamLayout;
use crate::model::{Carrier, MAX_PAYLOAD_BYTES, Payload, Place, UNOPENED_PIPE};
use crate::usb::{Endpoint, Setup};

/// The lines that give a stream's endpoint or request, or the reason why a model file cannot
/// describe the stream.
pub(super) fn header(stream: &StreamLayout, all: &[&StreamLayout]) -> Result<String, String> {
    let longest = *stream.lengths.end();
    let length = longest.min(MAX_PAYLOAD_BYTES as u32);
    if length < longest && !stream.carrier.is_input_endpoint() {
        return Err(format!(
            "a model's payloads have at most {MAX_PAYLOAD_BYTES} bytes"
        ));
    }
    let mut lines = vec![format!("[[{}]]", stream.direction().name())];
    match stream.carrier {
        Carrier::Endpoint(endpoint) => {
            lines.push(endpoint_key(endpoint, stream, all)?);
            lines.push(format!("length = {length}"));
        }
        Carrier::Request(setup) => lines.push(request_key(setup, stream, length)?),
    }
    let id_length = u32::from(stream.report_id.is_some());
    let shortest = id_length.max(*stream.lengths.start());
    if shortest < length {
        lines.push(format!("min_length = {shortest}"));
    }
    if let Some(id) = stream.report_id {
        lines.push(format!("report_id = {id:#04x}"));
    }
    Ok(lines.join("\n"))
}

fn endpoint_key(
    endpoint: Endpoint,
    stream: &StreamLayout,
    all: &[&StreamLayout],
) -> Result<String, String> {
    let is_other_endpoint = |other: &&StreamLayout| {
        matches!(other.carrier, Carrier::Endpoint(_))
            && other.carrier != stream.carrier
            && other.direction() == stream.direction()
    };
    let without_direction = endpoint.0 & 0x7f;
    if endpoint == UNOPENED_PIPE && !all.iter().any(is_other_endpoint) {
        Ok("# The capture does not say which endpoint this is.\nendpoint = 0x81".to_owned())
    } else if (0x01..=0x0f).contains(&without_direction) {
        Ok(format!("endpoint = {:#04x}", endpoint.0))
    } else {
        Err("that is no interrupt endpoint's address".to_owned())
    }
}

/// The key `request`, in which the bits of `wValue` and `wIndex` that belong to fields are zero.
fn request_key(setup: Setup, stream: &StreamLayout, length: u32) -> Result<String, String> {
    // Recipients above 3 are reserved (USB 2.0, table 9-2).
    let recipient = setup.request_type & 0x1f;
    if !(setup.is_class() || setup.is_vendor()) || recipient > 3 {
        return Err("its request type is a reserved one".to_owned());
    }
    let mut payload = Payload::ZEROS;
    payload.set_request(setup);
    for field in &stream.fields {
        field.place.write(&mut payload, 0);
    }
    let request = Setup {
        value: Place::VALUE.read(&payload),
        index: Place::INDEX.read(&payload),
        length: length as u16,
        ..setup
    };
    Ok(format!("request = \"{request}\""))
}
