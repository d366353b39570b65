//! Finds the events that usbmon recorded twice: on usbmon0, and on their own bus's interface.
//!
//! The two copies are microseconds apart in time, but can be far apart in the file, because
//! each interface is written in batches.

use std::hash::BuildHasher;
use std::mem;

use foldhash::HashMap;
use foldhash::fast::FixedState;

use super::urb::Urb;
use crate::time::Time;

/// The length of a time slot. Copies are looked for in an event's own slot and the two beside it.
pub(crate) const SLOT_MICROS: u32 = 4000;
/// Only this many bytes of two events' data are compared.
pub(crate) const COMPARED_BYTES: usize = 64;
/// Events are remembered in two generations of this size.
const GENERATION: usize = 1 << 15;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    /// A hash of all that two copies of an event have in common.
    event: u64,
    slot: i64,
}

/// An event whose second copy has not been seen yet.
struct FirstCopy {
    interface: u32,
    /// How many identical events in the slot still lack their second copy.
    count: u32,
}

#[derive(Default)]
pub(super) struct Duplicates {
    recent: HashMap<Key, FirstCopy>,
    older: HashMap<Key, FirstCopy>,
}

impl Duplicates {
    pub fn is_second_copy(&mut self, urb: &Urb<'_>, interface: u32, time: Time) -> bool {
        let event = hash_of(urb);
        let slot = time.as_micros().div_euclid(SLOT_MICROS.into());
        for slot in [slot - 1, slot, slot + 1] {
            let key = Key { event, slot };
            for generation in [&mut self.older, &mut self.recent] {
                if let Some(first) = generation.get_mut(&key)
                    && first.interface != interface
                {
                    first.count -= 1;
                    if first.count == 0 {
                        generation.remove(&key);
                    }
                    return true;
                }
            }
        }
        self.remember(Key { event, slot }, interface);
        false
    }

    fn remember(&mut self, key: Key, interface: u32) {
        if self.recent.len() == GENERATION {
            mem::swap(&mut self.recent, &mut self.older);
            self.recent.clear();
        }
        let unmatched = self.recent.entry(key).or_insert(FirstCopy {
            interface,
            count: 0,
        });
        unmatched.count = unmatched.count.saturating_add(1);
    }
}

fn hash_of(urb: &Urb<'_>) -> u64 {
    let data = &urb.data[..urb.data.len().min(COMPARED_BYTES)];
    let compared = (
        urb.id,
        urb.address,
        urb.endpoint,
        urb.stage,
        urb.length,
        data,
    );
    FixedState::default().hash_one(compared)
}
