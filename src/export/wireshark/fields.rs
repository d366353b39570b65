//! The names of Wireshark's fields.
//!
//! A field has one type, but a channel's values can be of two: a readout may be blank, and one name
//! may be a number in one model and a handle in another. The first channel with a name decides the
//! type of `denshark.NAME`. Values of the other type go to `denshark.NAME.text` or `.number`.

use std::collections::BTreeMap;

use super::literal::Literal;
use crate::model::{Channel, Model};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FieldType {
    Number,
    Text,
}

#[derive(Default)]
pub(super) struct FieldNames {
    /// Maps the name that a filter uses to the channel's name and the field's type.
    fields: BTreeMap<String, (&'static str, FieldType)>,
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

    /// The name of the field that holds this channel's values of the `wanted` type. It is declared if it is new.
    pub fn of(&mut self, channel: &Channel, wanted: FieldType) -> Literal {
        let mut filter = format!("denshark.{}", in_ascii(channel.name()));
        let (_, first) = *self
            .fields
            .entry(filter.clone())
            .or_insert((channel.name(), own_type(channel)));
        if first != wanted {
            filter += if wanted == FieldType::Number {
                ".number"
            } else {
                ".text"
            };
            self.fields.insert(filter.clone(), (channel.name(), wanted));
        }
        filter.as_str().into()
    }

    pub fn declarations(&self) -> Literal {
        Literal::list(self.fields.iter().map(|(filter, &(label, field_type))| {
            Literal::record([
                ("filter", filter.as_str().into()),
                ("label", label.into()),
                ("is_number", (field_type == FieldType::Number).into()),
            ])
        }))
    }
}

fn own_type(channel: &Channel) -> FieldType {
    if channel.is_numeric() {
        FieldType::Number
    } else {
        FieldType::Text
    }
}

/// Spells other letters by their code points, because Wireshark's field names are ASCII. Channel names
/// have no hyphens, so the result cannot be another channel's name.
fn in_ascii(name: &str) -> String {
    let spelled = |letter: char| match letter {
        _ if letter.is_ascii() => letter.to_string(),
        _ => format!("u-{:04x}", u32::from(letter)),
    };
    name.chars().map(spelled).collect()
}
