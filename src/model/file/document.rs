//! The top of a model file: its format, its names, its ids and its list of streams.

use super::node::{Checked, ModelFileProblem, Node, parse_document};
use super::{carrier, names, place, stream};
use crate::model::{KnownRequest, Model, ModelId, Origin, Traffic};
use crate::usb::{Direction, UsbId};

const FORMAT: u16 = 1;
const KEYS: [&str; 10] = [
    "format",
    "name",
    "title",
    "aliases",
    "ids",
    "hid",
    "distinctive",
    "input",
    "output",
    "known_request",
];

impl Model {
    pub(crate) fn parse(source: &'static str, origin: Origin) -> Checked<&'static Self> {
        let document = parse_document(source)?;
        let root = Node::root(source, &document);
        // A later format may have other keys, so the format is checked before the keys are.
        check_format(root)?;
        let table = root.table(&KEYS)?;
        let name = names::MODEL.read(table.require("name")?)?;
        let is_hid = table.flag("hid")?;

        let mut streams = Vec::new();
        let mut channels = Vec::new();
        for direction in Direction::BOTH {
            for node in table.list(direction.name())? {
                let mut stream = stream::read(node, direction, &streams, &mut channels)?;
                stream.is_sent_whole = is_hid;
                streams.push(stream);
            }
        }
        root.ensure(
            !channels.is_empty(),
            "a model needs an [[input]] or [[output]] with at least one channel",
        )?;

        let traffic = if table.flag("distinctive")? {
            Traffic::Distinctive
        } else {
            Traffic::Ambiguous
        };
        let model = Self {
            name,
            title: table.optional("title", names::phrase)?.unwrap_or(name),
            aliases: table.each("aliases", names::phrase)?.leak(),
            ids: table.each("ids", model_id)?.leak(),
            traffic,
            is_hid,
            streams: streams.leak(),
            channels: channels.leak(),
            known_requests: table.each("known_request", known_request)?.leak(),
            origin,
            source,
            version: 0,
        };
        Ok(Box::leak(Box::new(model)))
    }

    /// What the model's file may well get wrong, although it is valid.
    pub(crate) fn doubts(&self) -> Vec<ModelFileProblem> {
        let Ok(document) = parse_document(self.source) else {
            return Vec::new();
        };
        let root = Node::root(self.source, &document);
        let streams = Direction::BOTH
            .into_iter()
            .flat_map(|direction| root.peek_list(direction.name()));
        let channels = streams.flat_map(|stream| stream.peek_list("channel"));
        let masks = channels.filter_map(|channel| channel.peek("mask"));
        masks.filter_map(place::doubtful_mask).collect()
    }
}

fn check_format(root: Node<'_>) -> Checked<()> {
    let Some(format) = root.peek("format") else {
        return Err(root.problem(format_args!("a model file starts with format = {FORMAT}")));
    };
    if format.as_number().is_some_and(|number| number > FORMAT) {
        return Err(format.problem(format_args!(
            "this denshark reads only format = {FORMAT}; a later format needs a later release"
        )));
    }
    format.number_that(
        |number| number == FORMAT,
        format_args!("the whole number {FORMAT}"),
    )?;
    Ok(())
}

/// Reads an item of `ids`, which is the ids alone or a table that has more.
fn model_id(node: Node<'_>) -> Checked<ModelId> {
    if node.as_text().is_some() {
        return Ok(ModelId {
            id: usb_id(node)?,
            release: None,
            product: None,
        });
    }
    let table = node.table(&["id", "release", "product"])?;
    Ok(ModelId {
        id: usb_id(table.require("id")?)?,
        release: table.optional("release", release)?,
        product: table.optional("product", names::phrase)?,
    })
}

fn usb_id(node: Node<'_>) -> Checked<UsbId> {
    let parse = |text: &str| {
        let (vendor, product) = text.split_once(':')?;
        Some(UsbId {
            vendor: four_hex_digits(vendor)?,
            product: four_hex_digits(product)?,
        })
    };
    let id = node.as_text().and_then(parse);
    id.ok_or_else(|| node.must_be("a vendor and a product id in hex, such as \"0ae4:0005\""))
}

fn release(node: Node<'_>) -> Checked<u16> {
    let release = node.as_text().and_then(four_hex_digits);
    release.ok_or_else(|| node.must_be("four hex digits, such as \"0300\""))
}

fn four_hex_digits(text: &str) -> Option<u16> {
    if text.len() != 4 || !text.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        return None;
    }
    u16::from_str_radix(text, 16).ok()
}

fn known_request(node: Node<'_>) -> Checked<KnownRequest> {
    let table = node.table(&["request", "sent_by"])?;
    Ok(KnownRequest {
        setup: carrier::setup(table.require("request")?)?,
        sender: names::phrase(table.require("sent_by")?)?,
    })
}
