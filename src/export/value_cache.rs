//! Remembers the text of each value, since a timeline repeats the same few values many times.

use foldhash::HashMap;

use crate::identify::{Controller, DeviceId};
use crate::model::{Channel, Model};

/// A 16-bit channel has many values, so all are forgotten once there are this many.
const MAX_VALUES: usize = 1 << 16;

/// Writing every row anew would take a fifth more instructions for CSV, and more still for text.
#[derive(Default)]
pub(super) struct ValueCache {
    /// The text by device, channel index and bits, with the version of the model that it was written for.
    texts: HashMap<(DeviceId, u16, u16), (&'static Model, Vec<u8>)>,
}

impl ValueCache {
    /// Appends the text for a value. Only the first time, `write` is called to write it.
    pub fn push(
        &mut self,
        controller: &Controller,
        channel: &Channel,
        raw: u16,
        out: &mut Vec<u8>,
        write: impl FnOnce(&mut Vec<u8>),
    ) {
        let key = (controller.id, channel.index() as u16, raw);
        if let Some((_, text)) = self
            .texts
            .get(&key)
            .filter(|(model, _)| *model == controller.model)
        {
            return out.extend_from_slice(text);
        }
        if self.texts.len() == MAX_VALUES {
            self.texts.clear();
        }
        let start = out.len();
        write(out);
        self.texts
            .insert(key, (controller.model, out[start..].to_vec()));
    }
}
