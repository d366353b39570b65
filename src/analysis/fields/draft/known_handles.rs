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
    pub channels: Vec<&'static Channel>,
}

impl KnownHandle {
    /// Finds the built-in handle that fits the field. Returns `None` if none fits, or if several fit and name
    /// the values differently.
    pub fn of(field: &Field, stream: &StreamLayout) -> Option<Self> {
        let may_be_handle = matches!(
            field.kind,
            FieldKind::Notches { .. } | FieldKind::Number(_) | FieldKind::Other(_)
        );
        if !may_be_handle || !stream.carrier.is_input_endpoint() || field.place.bytes().count() > 2
        {
            return None;
        }
        let mut fitting =
            Self::all().filter(|known| known.holds(field) && known.is_shown_by(field, stream));
        let first = fitting.next()?;
        let names = |known: &Self| {
            field
                .values
                .iter()
                .map(|raw| known.channels[0].value(*raw))
                .collect::<Vec<_>>()
        };
        fitting
            .all(|other| names(&other) == names(&first))
            .then_some(first)
    }

    fn all() -> impl Iterator<Item = Self> {
        Model::all().iter().flat_map(|model| {
            let inputs = model.reports().map_or(&[][..], |stream| stream.channels);
            let readings = inputs
                .chunk_by(|a, b| a.place == b.place)
                .filter(|same| same[0].role() == Role::Handle);
            readings.map(|same| Self {
                model,
                channels: same.iter().collect(),
            })
        })
    }

    /// Whether the table has every value of the field, and the field has room for every value of the table.
    fn holds(&self, field: &Field) -> bool {
        let handle = self.channels[0];
        let mut raws = names_of(handle)
            .iter()
            .map(|name| name.last)
            .chain(handle.coding.special.map(|(raw, _)| raw));
        raws.all(|raw| raw & !field.place.mask() == 0)
            && field
                .values
                .iter()
                .all(|raw| handle.level(*raw) != Level::Unknown)
    }

    /// Whether the field showed enough of the table to rule out chance.
    fn is_shown_by(&self, field: &Field, stream: &StreamLayout) -> bool {
        let (handle, table) = (self.channels[0], names_of(self.channels[0]));
        let has_reached = |name: &Named| {
            field
                .values
                .iter()
                .any(|raw| (name.first..=name.last).contains(raw))
        };
        if handle.coding.has_zones {
            // Any axis passes through an analogue handle's zones. So the field must also reach the first and
            // last zone, or be beside another handle of the same model.
            let ends = self
                .channels
                .iter()
                .flat_map(|channel| [names_of(channel).first(), names_of(channel).last()]);
            let mut notched = Self::all().filter(|other| {
                other.model.has_name_of(self.model) && !other.channels[0].coding.has_zones
            });
            return ends.flatten().all(has_reached)
                || notched.any(|other| {
                    stream
                        .fields
                        .iter()
                        .any(|beside| other.holds(beside) && other.is_shown_by(beside, stream))
                });
        }
        // Many switches count 1, 2, 3, so a table that counts up matches only if all of its values were seen.
        let counts_up = table
            .windows(2)
            .all(|pair| pair[0].first + 1 == pair[1].first);
        let telling = table
            .iter()
            .filter(|name| has_reached(name) && !COMMON_VALUES.contains(&name.first))
            .count();
        let is_whole = table.len() > TELLING_VALUES && table.iter().all(has_reached);
        if counts_up {
            is_whole && matches!(field.kind, FieldKind::Notches { .. })
        } else {
            is_whole || telling >= TELLING_VALUES
        }
    }
}

/// A channel's named values. A number has none.
pub(super) fn names_of(channel: &Channel) -> &'static [Named] {
    if let Notation::Names(names) = channel.coding.notation {
        names
    } else {
        &[]
    }
}
