//! Model files: TOML into a [`Model`]. `docs/model-files.md` describes the format.
//!
//! A model lasts as long as the program, so its parts are leaked, and rows borrow from it freely.

mod channel;
mod coding;
mod entry;
mod names;
mod stream;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use self::entry::{Checked, Entry, parse_document};
use super::{Direction, KnownRequest, Model, ModelId, Origin, Traffic};
use crate::text::{decode, name_of};
use crate::usb::UsbId;

const FORMAT: u16 = 1;
const MAX_FILE_BYTES: u64 = 1 << 20;
const KEYS: [&str; 10] =
    ["format", "name", "title", "aliases", "ids", "hid", "distinctive", "input", "output", "known_request"];

impl Model {
    /// The error is a sentence that starts with the file's name.
    pub(crate) fn load(path: &Path) -> Result<&'static Self, String> {
        let (name, mut bytes) = (name_of(path), Vec::new());
        let read = File::open(path).and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes));
        if read.map_err(|error| format!("{name} cannot be read: {error}"))? as u64 > MAX_FILE_BYTES {
            return Err(format!("{name} is no model file, which has at most {} MiB", MAX_FILE_BYTES >> 20));
        }
        let origin = Origin::File(Box::leak(path.into()));
        Self::parse(decode(&bytes).leak(), origin).map_err(|mistake| format!("{name}: {mistake}"))
    }

    pub(crate) fn parse(source: &'static str, origin: Origin) -> Checked<&'static Self> {
        let document = parse_document(source)?;
        let root = Entry::root(source, &document);
        // A later format may have other keys, so this comes before any complaint about those.
        let format = root
            .peek("format")
            .ok_or_else(|| root.mistake(format_args!("a model file starts with format = {FORMAT}")))?;
        format.number(FORMAT..=FORMAT).map_err(|_| {
            format.mistake(format_args!(
                "this denshark reads only format = {FORMAT}; a later format needs a later release"
            ))
        })?;
        let table = root.table(&KEYS)?;
        let name = names::MODEL.read(table.require("name")?)?;

        let (mut streams, mut channels) = (Vec::new(), Vec::new());
        for direction in Direction::BOTH {
            for entry in table.each(direction.name(), Ok)? {
                streams.push(stream::read(entry, direction, &streams, &mut channels)?);
            }
        }
        root.ensure(
            !channels.is_empty(),
            "a model needs an [[input]] or [[output]] with at least one channel",
        )?;
        let is_distinctive = table.optional("distinctive", Entry::flag)?.unwrap_or(false);
        Ok(Box::leak(Box::new(Self {
            name,
            title: table.optional("title", names::phrase)?.unwrap_or(name),
            aliases: table.each("aliases", names::phrase)?.leak(),
            ids: table.each("ids", model_id)?.leak(),
            traffic: if is_distinctive { Traffic::Distinctive } else { Traffic::Ambiguous },
            is_hid: table.optional("hid", Entry::flag)?.unwrap_or(false),
            streams: streams.leak(),
            channels: channels.leak(),
            known_requests: table.each("known_request", known_request)?.leak(),
            origin,
            source,
        })))
    }
}

fn model_id(entry: Entry<'_>) -> Checked<ModelId> {
    let id = |entry: Entry<'_>| {
        let id = entry.as_text().and_then(|text| text.split_once(':'));
        id.and_then(|(vendor, product)| {
            Some(UsbId { vendor: stream::hex(vendor, 4)?, product: stream::hex(product, 4)? })
        })
        .ok_or_else(|| entry.must_be("a vendor and a product id in hex, such as \"0ae4:0005\""))
    };
    if entry.as_text().is_some() {
        return Ok(ModelId { id: id(entry)?, release: None, product: None });
    }
    let table = entry.table(&["id", "release", "product"])?;
    let release = |entry: Entry<'_>| {
        entry
            .as_text()
            .and_then(|text| stream::hex(text, 4))
            .ok_or_else(|| entry.must_be("four hex digits, such as \"0300\""))
    };
    Ok(ModelId {
        id: id(table.require("id")?)?,
        release: table.optional("release", release)?,
        product: table.optional("product", names::phrase)?,
    })
}

fn known_request(entry: Entry<'_>) -> Checked<KnownRequest> {
    let table = entry.table(&["request", "sent_by"])?;
    Ok(KnownRequest {
        setup: stream::setup(table.require("request")?)?,
        sender: names::phrase(table.require("sent_by")?)?,
    })
}
