//! Remembers how each value was written, since a timeline says the same few things over and over.

use foldhash::HashMap;

use crate::model::Channel;

/// Bounded by the number of values that the channels' bits can take.
#[derive(Default)]
pub(super) struct Fragments(HashMap<(usize, u16), Box<[u8]>>);

impl Fragments {
    #[inline]
    pub fn get(&mut self, channel: &'static Channel, raw: u16, render: impl FnOnce() -> String) -> &[u8] {
        self.0
            .entry((std::ptr::from_ref(channel).addr(), raw))
            .or_insert_with(|| render().into_bytes().into())
    }
}
