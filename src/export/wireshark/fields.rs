//! The names of Wireshark's fields.
//!
//! A field has one type, but a channel's values can be of two: a readout may be blank, and one name
//! may be a number in one model and a handle in another. The first channel with a name decides the
//! type of `denshark.NAME`. Values of the other type go to `denshark.NAME.text` or `.number`.

use std::collections::BTreeMap;

use super::literal::{Literal, Record};
use crate::model::{Channel, Model};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FieldType {
    Number,
    Text,
}

#[derive(Default)]
pub(super) struct FieldNames {
    /// Each field, under the name that a filter uses.
    fields: BTreeMap<String, Field>,
}

#[derive(Clone, Copy)]
struct Field {
    /// The channel's name, which Wireshark shows.
    label: &'static str,
    field_type: FieldType,
}

impl FieldNames {
    /// The built-in channels come first, so that no model file changes what their fields mean.
    pub fn new() -> Self {
        let mut names = Self::default();
        for channel in Model::all().iter().flat_map(|model| model.channels()) {
            names.of(channel, own_type(channel));
        }
        names
    }

    /// The name of the field that holds this channel's values of the `wanted` type. It is declared
    /// if it is new.
    pub fn of(&mut self, channel: &Channel, wanted: FieldType) -> Literal {
        let field = |field_type| Field {
            label: channel.name(),
            field_type,
        };
        let mut filter = format!("denshark.{}", in_ascii(channel.name()));
        let first = self
            .fields
            .entry(filter.clone())
            .or_insert(field(own_type(channel)));
        if first.field_type != wanted {
            filter += match wanted {
                FieldType::Number => ".number",
                FieldType::Text => ".text",
            };
            self.fields.insert(filter.clone(), field(wanted));
        }
        filter.as_str().into()
    }

    pub fn declarations(&self) -> Literal {
        let declarations = self.fields.iter().map(|(filter, field)| {
            Record::new()
                .with("filter", filter.as_str())
                .with("label", field.label)
                .with("is_number", field.field_type == FieldType::Number)
        });
        Literal::list(declarations)
    }
}

fn own_type(channel: &Channel) -> FieldType {
    if channel.is_numeric() {
        FieldType::Number
    } else {
        FieldType::Text
    }
}

/// Spells other letters by their code points, because Wireshark's field names are ASCII. Channel
/// names have no hyphens, so the result cannot be another channel's name.
fn in_ascii(name: &str) -> String {
    let mut ascii = String::new();
    for letter in name.chars() {
        if letter.is_ascii() {
            ascii.push(letter);
        } else {
            ascii += &format!("u-{:04x}", u32::from(letter));
        }
    }
    ascii
}
