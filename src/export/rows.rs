//! The timeline as CSV or JSON Lines.
//!
//! Every field is a number or a name from a model's table. A model file cannot give a name that
//! would need quoting or escaping.

use std::io::{self, Write};

use super::fragments::{Fragment, Fragments};
use super::{Syntax, TIMELINE_COLUMNS, TimelineFormat};
use crate::identify::Controller;
use crate::model::{Channel, Model, SignedValue};
use crate::text::push_number;
use crate::time::Time;
use crate::timeline::Change;
use crate::usb::{Devices, Direction};

pub(crate) struct RowFormat {
    syntax: Syntax,
    /// The header waits for the first row or the end of the input, so that a failed run prints nothing.
    header: String,
    /// By device: its model, and for each direction the fields from `device` to `direction`.
    controller_fields: Vec<Option<(&'static Model, [Fragment; 2])>>,
    /// The fields from `channel` to the end of the line.
    value_fields: Fragments,
}

impl RowFormat {
    pub fn new(syntax: Syntax) -> Self {
        let header = match syntax {
            Syntax::Csv => format!("{TIMELINE_COLUMNS},direction,channel,value,raw\n"),
            Syntax::JsonLines => String::new(),
        };
        Self { syntax, header, controller_fields: Vec::new(), value_fields: Fragments::default() }
    }
}

impl TimelineFormat for RowFormat {
    fn change(&mut self, change: &Change<'_>, out: &mut Vec<u8>) {
        let syntax = self.syntax;
        let Controller { id, model, .. } = change.controller;
        let controller_fields = match self.controller_fields.get(id.index()) {
            Some(Some((known, controller_fields))) if std::ptr::eq(*known, model) => controller_fields,
            _ => {
                out.extend(std::mem::take(&mut self.header).bytes());
                self.controller_fields.resize(self.controller_fields.len().max(id.index() + 1), None);
                let fields =
                    |direction| Fragment::new(&fields_of_controller(syntax, change.controller, direction));
                &self.controller_fields[id.index()].insert((model, Direction::BOTH.map(fields))).1
            }
        };
        let start = out.len();
        if syntax == Syntax::JsonLines {
            out.extend_from_slice(b"{\"time\":");
        }
        change.stamp.time.push_to(out);
        match syntax {
            Syntax::Csv => out.push(b','),
            Syntax::JsonLines => out.extend_from_slice(b",\"frame\":"),
        }
        push_number(out, change.stamp.frame.0);
        controller_fields[change.direction as usize].push_to(out);
        // The rows of one payload all start with the same fields.
        let shared = start..out.len();
        for (channel, raw) in change.rows() {
            if out.len() > shared.end {
                out.extend_from_within(shared.clone());
            }
            self.value_fields.push(channel, raw, out, || fields_of_value(syntax, channel, raw));
        }
    }

    fn finish(&mut self, _end: Time, _devices: &Devices, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(self.header.as_bytes())
    }
}

fn fields_of_controller(
    syntax: Syntax,
    Controller { address, model, .. }: Controller,
    direction: Direction,
) -> String {
    let direction = direction.name();
    match syntax {
        Syntax::Csv => format!(",{address},{model},{direction},"),
        Syntax::JsonLines => format!(r#","device":"{address}","model":"{model}","direction":"{direction}","#),
    }
}

fn fields_of_value(syntax: Syntax, channel: &Channel, raw: u16) -> String {
    let (name, value, raw) = (channel.name(), channel.value(raw), channel.raw_hex(raw));
    match (syntax, value) {
        (Syntax::Csv, _) => format!("{name},{value},{raw}\n"),
        (Syntax::JsonLines, SignedValue::Number(_)) => {
            format!("\"channel\":\"{name}\",\"value\":{value},\"raw\":\"{raw}\"}}\n")
        }
        (Syntax::JsonLines, _) => {
            format!("\"channel\":\"{name}\",\"value\":\"{value}\",\"raw\":\"{raw}\"}}\n")
        }
    }
}
