//! The timeline as CSV or JSON Lines.
//!
//! Every field is a number or a name from a model's table. A model file cannot give a name that
//! would need quoting or escaping.

use std::io::{self, Write};

use super::fragments::{Fragment, Fragments};
use super::{Syntax, TIMELINE_COLUMNS, TimelineFormat};
use crate::identify::Controller;
use crate::model::{Channel, Direction, Model, Value};
use crate::text::push_number;
use crate::time::Time;
use crate::timeline::Change;
use crate::usb::Devices;

pub(crate) struct RowFormat {
    syntax: Syntax,
    /// Held back until there is a row or an end, so that a failed run prints nothing.
    header: String,
    /// By device: the fields from `device` to `direction`.
    middles: Vec<Option<(&'static Model, [Fragment; 2])>>,
    endings: Fragments,
}

impl RowFormat {
    pub fn new(syntax: Syntax) -> Self {
        let header = match syntax {
            Syntax::Csv => format!("{TIMELINE_COLUMNS},direction,channel,value,raw\n"),
            Syntax::JsonLines => String::new(),
        };
        Self { syntax, header, middles: Vec::new(), endings: Fragments::default() }
    }
}

impl TimelineFormat for RowFormat {
    fn change(&mut self, change: &Change<'_>, out: &mut Vec<u8>) {
        let syntax = self.syntax;
        let Controller { id, model, .. } = change.controller;
        let middles = match self.middles.get(id.index()) {
            Some(Some((known, middles))) if std::ptr::eq(*known, model) => middles,
            _ => {
                out.extend(std::mem::take(&mut self.header).bytes());
                self.middles.resize(self.middles.len().max(id.index() + 1), None);
                let middle = |direction| Fragment::new(&middle(syntax, change.controller, direction));
                &self.middles[id.index()].insert((model, Direction::BOTH.map(middle))).1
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
        middles[change.direction as usize].push_to(out);
        let shared = start..out.len();
        for (channel, raw) in change.rows() {
            if out.len() > shared.end {
                out.extend_from_within(shared.clone());
            }
            self.endings.push(channel, raw, out, || ending(syntax, channel, raw));
        }
    }

    fn finish(&mut self, _end: Time, _devices: &Devices, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(self.header.as_bytes())
    }
}

fn middle(syntax: Syntax, Controller { address, model, .. }: Controller, direction: Direction) -> String {
    let direction = direction.name();
    match syntax {
        Syntax::Csv => format!(",{address},{model},{direction},"),
        Syntax::JsonLines => format!(r#","device":"{address}","model":"{model}","direction":"{direction}","#),
    }
}

fn ending(syntax: Syntax, channel: &Channel, raw: u16) -> String {
    let (name, value, raw) = (channel.name(), channel.value(raw), channel.raw_hex(raw));
    match (syntax, value) {
        (Syntax::Csv, _) => format!("{name},{value},{raw}\n"),
        (Syntax::JsonLines, Value::Number(_)) => {
            format!("\"channel\":\"{name}\",\"value\":{value},\"raw\":\"{raw}\"}}\n")
        }
        (Syntax::JsonLines, _) => {
            format!("\"channel\":\"{name}\",\"value\":\"{value}\",\"raw\":\"{raw}\"}}\n")
        }
    }
}
