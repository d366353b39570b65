//! The endpoint or the request of a model file's stream.

use super::node::{Checked, Node, Table};
use crate::model::{Carrier, MAX_PAYLOAD_BYTES};
use crate::usb::{Direction, Endpoint, Setup, parse_setup};

const MAX_LENGTH: u16 = MAX_PAYLOAD_BYTES as u16;
/// The bits of `bmRequestType` that name the recipient.
const RECIPIENT_BITS: u8 = 0x1f;
/// The recipients above this one are reserved.
const LAST_RECIPIENT: u8 = 3;

/// Reads a stream's carrier, and the length of the data that it carries.
pub(super) fn read(stream: Table<'_>, direction: Direction) -> Checked<(Carrier, u16)> {
    if let Some(node) = stream.get("request") {
        stream.refuse(
            &["endpoint", "length"],
            "a request, whose last field is its length",
        )?;
        let setup = request(node, direction)?;
        return Ok((Carrier::Request(setup), setup.length));
    }
    let Some(node) = stream.get("endpoint") else {
        let cause = format!("this {} needs an endpoint or a request", direction.name());
        return Err(stream.whole.problem(cause));
    };
    let endpoint = endpoint(node, direction)?;
    let length = stream.require("length")?.number(1..=MAX_LENGTH)?;
    Ok((Carrier::Endpoint(endpoint), length))
}

fn endpoint(node: Node<'_>, direction: Direction) -> Checked<Endpoint> {
    let name = direction.name();
    let (first, last) = match direction {
        Direction::Input => (0x81, 0x8f),
        Direction::Output => (0x01, 0x0f),
    };
    let address = node.number_that(
        |address| (first..=last).contains(&address),
        format_args!("from {first:#04x} to {last:#04x} for an {name}"),
    )?;
    Ok(Endpoint(address as u8))
}

fn request(node: Node<'_>, direction: Direction) -> Checked<Setup> {
    let setup = setup(node)?;
    // Standard requests reconfigure a device, and a file that is passed around must not send those.
    let has_allowed_type = (setup.is_class() || setup.is_vendor())
        && setup.request_type & RECIPIENT_BITS <= LAST_RECIPIENT
        && setup.direction() == direction;
    let name = direction.name();
    let types = match direction {
        Direction::Input => "a0 to a3 or c0 to c3",
        Direction::Output => "20 to 23 or 40 to 43",
    };
    node.ensure(
        has_allowed_type,
        format_args!("an {name} must be a class or vendor request, whose type is {types}"),
    )?;
    node.ensure(
        setup.length <= MAX_LENGTH,
        format_args!("a request's length can be at most {MAX_LENGTH:04x}"),
    )?;
    Ok(setup)
}

/// Reads a setup packet of any type.
pub(super) fn setup(node: Node<'_>) -> Checked<Setup> {
    let text = node.as_text().unwrap_or_default();
    parse_setup(text, &mut Vec::new()).ok_or_else(|| {
        node.must_be(
            "a type, code, value, index and length in hex, such as \"40 09 0301 0000 0008\", \
             or its eight bytes in wire order",
        )
    })
}
