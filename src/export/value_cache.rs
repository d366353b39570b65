//! Remembers the text of each value, since a timeline repeats the same few values many times.

use foldhash::HashMap;

use crate::identify::{Controller, DeviceId};
use crate::model::{Channel, Model};

/// A 16-bit channel has many values, so all are forgotten once there are this many.
const MAX_VALUES: usize = 1 << 16;

/// Writing every row anew would take a fifth more instructions for CSV, and more still for text.
#[derive(Default)]
pub(super) struct ValueCache {
    texts: HashMap<ValueKey, CachedText>,
}

#[derive(PartialEq, Eq, Hash)]
struct ValueKey {
    device: DeviceId,
    channel_index: u16,
    raw: u16,
}

struct CachedText {
    /// The version of the model that the text was written for.
    model: &'static Model,
    text: Vec<u8>,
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
        let key = ValueKey {
            device: controller.id,
            channel_index: channel.index() as u16,
            raw,
        };
        if let Some(cached) = self.texts.get(&key)
            && cached.model == controller.model
        {
            out.extend_from_slice(&cached.text);
            return;
        }
        if self.texts.len() == MAX_VALUES {
            self.texts.clear();
        }
        let start = out.len();
        write(out);
        let cached = CachedText {
            model: controller.model,
            text: out[start..].to_vec(),
        };
        self.texts.insert(key, cached);
    }
}
