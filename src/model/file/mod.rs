//! Model files: TOML into a [`Model`]. `docs/model-files.md` describes the format.
//!
//! An [`node`] is a TOML value that knows its line, so that every problem can name one. [`stream`]
//! reads an `[[input]]` or `[[output]]`, [`channel`] where a channel's bits are, and [`coding`] what
//! they mean. [`names`] checks names, and [`typing`] explains the slips of editors and keyboards.
//!
//! A model lasts as long as the program, so its parts are leaked, and rows borrow from it freely.

mod channel;
mod coding;
mod names;
mod node;
mod stream;
mod typing;

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use self::node::{Checked, ModelFileProblem, Node, parse_document};
use super::{KnownRequest, Model, ModelId, Origin, Traffic};
use crate::text::{decode, name_of};
use crate::usb::{Direction, UsbId};

const FORMAT: u16 = 1;
const MAX_FILE_BYTES: u64 = 1 << 20;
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
    /// Reads a model file. The error is a sentence that starts with the file's name.
    pub(crate) fn load(path: &Path) -> Result<&'static Self, String> {
        let (name, mut bytes) = (name_of(path), Vec::new());
        let read =
            File::open(path).and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes));
        let length = read.map_err(|error| match Self::misnamed_file(path) {
            Some(other) if error.kind() == ErrorKind::NotFound => format!(
                "{name} does not exist, but {} does; an editor may have added that ending, and Windows hides it, \
                 so rename the file or give its whole name",
                name_of(&other)
            ),
            _ => format!("{name} cannot be read: {error}"),
        })?;
        if length as u64 > MAX_FILE_BYTES {
            return Err(format!(
                "{name} is no model file, which has at most {} MiB",
                MAX_FILE_BYTES >> 20
            ));
        }
        let origin = Origin::File(Box::leak(path.into()));
        Self::parse(decode(&bytes).leak(), origin).map_err(|problem| format!("{name}: {problem}"))
    }

    /// The file that the user probably means by a path that does not exist. Notepad saves `mine.toml`
    /// as `mine.toml.txt`, and Windows then hides that ending.
    pub(crate) fn misnamed_file(path: &Path) -> Option<PathBuf> {
        let with_ending =
            |ending: &str| PathBuf::from([path.as_os_str(), ending.as_ref()].join(".".as_ref()));
        let candidates = ["txt", "toml", "toml.txt", "rtf"].map(with_ending);
        candidates
            .into_iter()
            .chain([path.with_extension("txt")])
            .find(|candidate| candidate.is_file())
    }

    /// What the model's file may well get wrong, although it is valid.
    pub(crate) fn doubts(&self) -> Vec<ModelFileProblem> {
        let Ok(document) = parse_document(self.source) else {
            return Vec::new();
        };
        let root = Node::root(self.source, &document);
        let streams = Direction::BOTH
            .into_iter()
            .flat_map(|direction| root.peek(direction.name()));
        let channels = streams
            .flat_map(Node::one_or_list)
            .filter_map(|stream| stream.peek("channel"));
        channels
            .flat_map(Node::one_or_list)
            .filter_map(|channel| channel::doubtful_mask(channel.peek("mask")?))
            .collect()
    }

    pub(crate) fn parse(source: &'static str, origin: Origin) -> Checked<&'static Self> {
        let document = parse_document(source)?;
        let root = Node::root(source, &document);
        // A later format may have other keys, so this comes before any complaint about those.
        let format = root.peek("format").ok_or_else(|| {
            root.problem(format_args!("a model file starts with format = {FORMAT}"))
        })?;
        format.ensure(
            format.as_number().is_none_or(|number| number <= FORMAT),
            format_args!(
                "this denshark reads only format = {FORMAT}; a later format needs a later release"
            ),
        )?;
        format.number_that(
            |number| number == FORMAT,
            format_args!("the whole number {FORMAT}"),
        )?;
        let table = root.table(&KEYS)?;
        let name = names::MODEL.read(table.require("name")?)?;

        let is_hid = table.optional("hid", Node::flag)?.unwrap_or(false);
        let (mut streams, mut channels) = (Vec::new(), Vec::new());
        for direction in Direction::BOTH {
            for node in table.each(direction.name(), Ok)? {
                let mut stream = stream::read(node, direction, &streams, &mut channels)?;
                stream.is_sent_whole = is_hid;
                streams.push(stream);
            }
        }
        root.ensure(
            !channels.is_empty(),
            "a model needs an [[input]] or [[output]] with at least one channel",
        )?;
        let is_distinctive = table.optional("distinctive", Node::flag)?.unwrap_or(false);
        Ok(Box::leak(Box::new(Self {
            name,
            title: table.optional("title", names::phrase)?.unwrap_or(name),
            aliases: table.each("aliases", names::phrase)?.leak(),
            ids: table.each("ids", model_id)?.leak(),
            traffic: if is_distinctive {
                Traffic::Distinctive
            } else {
                Traffic::Ambiguous
            },
            is_hid,
            streams: streams.leak(),
            channels: channels.leak(),
            known_requests: table.each("known_request", known_request)?.leak(),
            origin,
            source,
            version: 0,
        })))
    }
}

fn model_id(node: Node<'_>) -> Checked<ModelId> {
    let id = |node: Node<'_>| {
        let id = node.as_text().and_then(|text| text.split_once(':'));
        id.and_then(|(vendor, product)| {
            Some(UsbId {
                vendor: stream::hex(vendor, 4)?,
                product: stream::hex(product, 4)?,
            })
        })
        .ok_or_else(|| node.must_be("a vendor and a product id in hex, such as \"0ae4:0005\""))
    };
    if node.as_text().is_some() {
        return Ok(ModelId {
            id: id(node)?,
            release: None,
            product: None,
        });
    }
    let table = node.table(&["id", "release", "product"])?;
    let release = |node: Node<'_>| {
        node.as_text()
            .and_then(|text| stream::hex(text, 4))
            .ok_or_else(|| node.must_be("four hex digits, such as \"0300\""))
    };
    Ok(ModelId {
        id: id(table.require("id")?)?,
        release: table.optional("release", release)?,
        product: table.optional("product", names::phrase)?,
    })
}

fn known_request(node: Node<'_>) -> Checked<KnownRequest> {
    let table = node.table(&["request", "sent_by"])?;
    Ok(KnownRequest {
        setup: stream::setup(table.require("request")?)?,
        sender: names::phrase(table.require("sent_by")?)?,
    })
}
