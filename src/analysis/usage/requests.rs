//! The forms of control request that a host sent to one device.

use crate::identify::Event;
use crate::model::{Meaning, Place};
use crate::time::Time;
use crate::usb::{Direction, Setup};

/// This limit keeps a host that tries every request code from filling the memory.
const MAX_FORMS: usize = 256;

#[derive(Clone, Copy, Debug)]
pub(crate) struct RequestForm {
    /// The setup packet. Bits that carry a model's channels are zero.
    pub setup: Setup,
    pub carries_outputs: bool,
    pub count: u64,
    pub refused: u64,
    pub first_time: Time,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct RequestForms {
    /// The forms, in order of first use.
    pub forms: Vec<RequestForm>,
    /// How many requests had a new form when there was no room for more.
    pub left_out: u64,
}

impl RequestForms {
    pub(super) fn add(&mut self, mut setup: Setup, event: &Event<'_>) {
        let has_table = event
            .controller
            .is_some_and(|controller| !controller.model.is_tableless());
        let mut carries_outputs = false;
        if let Meaning::Payload(stream) = event.meaning
            && has_table
        {
            setup.value &= !Place::VALUE.read(&stream.used);
            setup.index &= !Place::INDEX.read(&stream.used);
            carries_outputs = stream.direction() == Direction::Output;
        }
        // The form in use is nearly always one of the latest.
        let index = match self.forms.iter().rposition(|form| form.setup == setup) {
            Some(index) => index,
            None if self.forms.len() == MAX_FORMS => {
                self.left_out += 1;
                return;
            }
            None => {
                self.forms.push(RequestForm {
                    setup,
                    carries_outputs,
                    count: 0,
                    refused: 0,
                    first_time: event.transfer.stamp.time,
                });
                self.forms.len() - 1
            }
        };
        let form = &mut self.forms[index];
        form.count += 1;
        form.refused += u64::from(event.transfer.status().is_failure());
    }
}
