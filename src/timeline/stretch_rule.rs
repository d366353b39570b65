//! What an unplug does to a stretch. `timeline --while` and the browser share this rule.
//!
//! An unplug ends the stretch and forgets the controller's values. No stretch begins while the
//! controller is away, and after its return only what has been sent since the unplug counts.

use super::search::{Search, Truth};
use crate::identify::Presence;
use crate::model::State;

/// The rule, as it stands for one controller.
#[derive(Default)]
pub(crate) struct StretchRule {
    /// While the controller is away, this has what its return will make of the search. A return
    /// is known only after the payload that shows it.
    on_return: Option<Truth>,
}

impl StretchRule {
    /// Takes in what a payload makes of the search, and returns what counts for a stretch.
    pub fn follow(&mut self, truth: Truth) -> Truth {
        let Some(on_return) = &mut self.on_return else {
            return truth;
        };
        *on_return = match truth {
            Truth::Continues => Truth::Begins,
            other => other,
        };
        Truth::False
    }

    /// Takes in an unplug or a return, and returns what counts for a stretch.
    pub fn follow_presence(
        &mut self,
        presence: Presence,
        state: &mut State,
        search: Option<&mut Search>,
    ) -> Truth {
        match presence {
            Presence::Attached => self.on_return.take().unwrap_or(Truth::False),
            Presence::Gone => {
                *state = State::default();
                if let Some(search) = search {
                    search.forget();
                }
                self.on_return = Some(Truth::False);
                Truth::False
            }
        }
    }
}
