//! Recognises a handle that has the same values as a built-in model's handle.

use crate::analysis::fields::{Field, FieldKind, StreamLayout};
use crate::model::{Channel, Level, Model, Named, Notation, Role};

/// The ends and the middle of an axis, which any gamepad sends.
const COMMON_VALUES: [u16; 3] = [0x00, 0x80, 0xff];
/// This many matches with a table's irregular values are unlikely to be chance.
const TELLING_VALUES: usize = 3;

pub(super) struct KnownHandle {
    pub model: &'static Model,
    /// The handle's channel, followed by any other channels that read the same bits.
    pub channels: &'static [Channel],
}

impl KnownHandle {
    /// Finds the built-in handle that fits the field. Returns `None` if none fits, or if several
    /// fit and name the values differently.
    pub fn of(field: &Field, stream: &StreamLayout) -> Option<Self> {
        let may_be_handle = matches!(
            field.kind,
            FieldKind::Notches { .. } | FieldKind::Number(_) | FieldKind::Other(_)
        );
        let is_too_wide = field.place.bytes().count() > 2;
        if !may_be_handle || is_too_wide || !stream.carrier.is_input_endpoint() {
            return None;
        }
        let mut fitting = Self::all().filter(|known| known.fits(field, stream));
        let first = fitting.next()?;
        let names_alike = |other: Self| {
            let has_same_name =
                |raw: &u16| other.handle().value(*raw) == first.handle().value(*raw);
            field.values.iter().all(has_same_name)
        };
        let is_unambiguous = fitting.all(names_alike);
        is_unambiguous.then_some(first)
    }

    /// The handle's own channel.
    pub fn handle(&self) -> &'static Channel {
        &self.channels[0]
    }

    fn all() -> impl Iterator<Item = Self> {
        Model::all().iter().copied().flat_map(Self::of_model)
    }

    fn of_model(model: &'static Model) -> impl Iterator<Item = Self> {
        let inputs = model.reports().map_or(&[][..], |stream| stream.channels);
        inputs
            .chunk_by(|channel, next| channel.place == next.place)
            .filter(|channels| channels[0].role() == Role::Handle)
            .map(move |channels| Self { model, channels })
    }

    fn fits(&self, field: &Field, stream: &StreamLayout) -> bool {
        self.is_compatible_with(field) && self.is_shown_by(field, stream)
    }

    /// Whether the table has every value of the field, and the field has room for every value of
    /// the table.
    fn is_compatible_with(&self, field: &Field) -> bool {
        let handle = self.handle();
        let notches = names_of(handle).iter().map(|name| name.last);
        let transition = handle.coding.special.map(|(raw, _)| raw);
        let has_room = notches
            .chain(transition)
            .all(|raw| raw & !field.place.mask() == 0);
        let is_in_table = |raw: &u16| handle.level(*raw) != Level::Unknown;
        has_room && field.values.iter().all(is_in_table)
    }

    /// Whether the field showed enough of the table to rule out chance.
    fn is_shown_by(&self, field: &Field, stream: &StreamLayout) -> bool {
        if self.handle().coding.has_zones {
            // Any axis passes through an analogue handle's zones. So the field must also reach the
            // first and last zone, or be beside another handle of the same model.
            return self.has_ends_reached_by(field) || self.has_notched_sibling_in(stream);
        }
        let table = names_of(self.handle());
        let reached = || table.iter().filter(|name| has_reached(field, name));
        let is_whole = table.len() > TELLING_VALUES && reached().count() == table.len();
        // Many switches count 1, 2, 3, so a table that counts up matches only if all of its values
        // were seen.
        let counts_up = table
            .windows(2)
            .all(|pair| pair[0].first + 1 == pair[1].first);
        if counts_up {
            return is_whole && matches!(field.kind, FieldKind::Notches { .. });
        }
        let telling = reached().filter(|name| !COMMON_VALUES.contains(&name.first));
        is_whole || telling.count() >= TELLING_VALUES
    }

    /// Whether the field reached the first and the last zone of each of the channels.
    fn has_ends_reached_by(&self, field: &Field) -> bool {
        self.channels.iter().all(|channel| {
            let zones = names_of(channel);
            let ends = [zones.first(), zones.last()];
            ends.into_iter()
                .flatten()
                .all(|zone| has_reached(field, zone))
        })
    }

    /// Whether some field of the stream is a notched handle of the same model.
    fn has_notched_sibling_in(&self, stream: &StreamLayout) -> bool {
        Self::of_model(self.model)
            .filter(|sibling| !sibling.handle().coding.has_zones)
            .any(|sibling| {
                stream
                    .fields
                    .iter()
                    .any(|field| sibling.fits(field, stream))
            })
    }
}

fn has_reached(field: &Field, name: &Named) -> bool {
    let range = name.first..=name.last;
    field.values.iter().any(|raw| range.contains(raw))
}

/// A channel's named values. A number has none.
pub(super) fn names_of(channel: &Channel) -> &'static [Named] {
    if let Notation::Names(names) = channel.coding.notation {
        names
    } else {
        &[]
    }
}
