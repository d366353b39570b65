//! Writes a field as a channel of a drafted model file.

use super::coding::{self, DraftCoding, MOTOR_HINT};
use super::keys::place_keys;
use super::known_handles::KnownHandle;
use super::names::Namer;
use crate::analysis::fields::{Field, FieldKind, StreamLayout, wording};
use crate::model::{Payload, is_simulation_control};
use crate::usb::Direction;

pub(super) struct DraftChannel {
    pub name: String,
    /// The channel's section of the file. For an analogue handle, the section includes further
    /// channels that read the same bits.
    pub text: String,
}

/// The channel for an output that is switched by a function byte.
pub(super) fn switch(function: u16, namer: &mut Namer) -> String {
    let name = namer.numbered("lamp");
    let head = head(Direction::Output, &name, "lamp");
    format!("\n{head}\nfunction = {function}\n{MOTOR_HINT}")
}

impl DraftChannel {
    /// Drafts a channel that can also decode the `start_up` reports.
    pub fn new(
        field: &Field,
        stream: &StreamLayout,
        start_up: &[&Payload],
        namer: &mut Namer,
    ) -> Self {
        let start_up: Vec<_> = start_up
            .iter()
            .map(|report| field.place.read(report))
            .collect();
        if let Some(known) = KnownHandle::of(field, stream) {
            return Self::known(field, &known, &start_up, namer);
        }
        let direction = stream.direction();
        let coding = match direction {
            Direction::Input => coding::of_input(field, &start_up),
            Direction::Output => coding::of_output(field, namer),
        };
        let DraftCoding { role, keys } = coding.unwrap_or_else(|| coding::plain_number(field));
        let name = match field.usage() {
            Some(usage) => namer.exact(usage),
            None => namer.numbered(name_stem(field, role)),
        };
        let mut lines = vec![comment(field), head(direction, &name, role)];
        lines.extend(place_keys(field));
        lines.extend(keys);
        Self {
            name,
            text: lines.join("\n"),
        }
    }

    /// Takes the names and the whole table of a built-in model's handle. A Simulation Control keeps
    /// its name.
    fn known(field: &Field, known: &KnownHandle, start_up: &[u16], namer: &mut Namer) -> Self {
        let handle = known.handle();
        let name = match field.usage() {
            Some(usage) if is_simulation_control(usage) => namer.exact(usage),
            _ => namer.exact(handle.name()),
        };
        let origin = format!(
            "# These are values of the {}'s {}.",
            known.model,
            handle.name()
        );
        let DraftCoding { role, keys } = coding::of_known(field, handle, start_up);
        let mut lines = vec![comment(field), origin, head(Direction::Input, &name, role)];
        lines.extend(place_keys(field));
        lines.extend(keys);

        for other in &known.channels[1..] {
            let other_name = namer.exact(other.name());
            let DraftCoding { role, keys } = coding::of_known(field, other, start_up);
            let head = head(Direction::Input, &other_name, role);
            lines.push(format!("\n{head}\nsame_bits_as = \"{name}\""));
            lines.extend(keys);
        }
        Self {
            name,
            text: lines.join("\n"),
        }
    }
}

/// The word that a channel is named after, if the descriptor gives it no name.
fn name_stem(field: &Field, role: &'static str) -> &'static str {
    match field.kind {
        FieldKind::Counter => "counter",
        FieldKind::Bcd { .. } => "readout",
        FieldKind::Other(_) | FieldKind::Noise(_) => "bits",
        _ if field.is_filler() => "bits",
        _ => role,
    }
}

/// A blank line, and a comment that says what the capture showed of the field.
fn comment(field: &Field) -> String {
    let place = wording::place(field);
    let description = wording::describe(field);
    format!("\n# {place}, {}: {description}", field.kind.name())
}

fn head(direction: Direction, name: &str, role: &str) -> String {
    let direction = direction.name();
    format!("[[{direction}.channel]]\nname = \"{name}\"\nrole = \"{role}\"")
}
