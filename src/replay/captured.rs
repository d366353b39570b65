//! Collects one controller's outputs from a capture.

use std::collections::BTreeMap;

use anyhow::{Result, bail};

use super::Script;
use crate::identify::{Controller, DeviceId, Event};
use crate::model::{Meaning, TimedRequest};
use crate::scan::Scan;
use crate::text::{Remark, counted, listed};
use crate::usb::{Direction, TransferKind};

/// What the host sent to one controller.
#[derive(Default)]
struct Sent {
    outputs: Vec<TimedRequest>,
    /// How many requests were neither standard ones nor whole outputs of the model.
    skipped: u64,
    /// How many outputs were recorded in another request than the model's own.
    rewritten: u64,
}

#[derive(Default)]
pub(super) struct CapturedOutputs {
    by_attachment: BTreeMap<DeviceId, Sent>,
}

impl CapturedOutputs {
    pub fn push(&mut self, event: &Event<'_>) {
        let (Some(controller), transfer) = (event.controller, &event.transfer) else {
            return;
        };
        let is_report =
            transfer.kind == TransferKind::Interrupt && transfer.direction() == Direction::Input;
        if is_report || event.meaning == Meaning::Routine {
            return;
        }
        let sent = self.by_attachment.entry(controller.id).or_default();
        match TimedRequest::recorded(
            transfer.stamp,
            event.meaning,
            transfer.setup,
            &transfer.data,
        ) {
            Some(output) => {
                sent.rewritten += u64::from(transfer.setup != output.request.control_setup());
                sent.outputs.push(output);
            }
            None => sent.skipped += 1,
        }
    }

    /// The script of the one controller that has outputs. The scan must have found a controller.
    pub fn finish(mut self, scan: &Scan, mut say: impl FnMut(Remark)) -> Result<Script> {
        let name = &scan.name;
        let groups = scan.attachment_groups();
        let mut all: Vec<_> = groups
            .iter()
            .map(|group| (group[0], self.take(group)))
            .collect();
        let skipped_in_all = all.iter().map(|(_, sent)| sent.skipped).sum();
        all.retain(|(_, sent)| !sent.outputs.is_empty());
        let skipped = if let [(_, only)] = &all[..] {
            only.skipped
        } else {
            skipped_in_all
        };
        if skipped > 0 {
            say(Remark::warning(format_args!(
                "skipped {}: only complete outputs of the model's own are ever sent",
                counted(skipped, "transfer")
            )));
        }
        if all.len() > 1 {
            let each = all
                .iter()
                .map(|(Controller { model, address, .. }, _)| format!("the {model} at {address}"));
            bail!(
                "{name} has outputs for {}; choose with --device BUS.ADDRESS",
                listed(each, "and")
            );
        }
        match all.pop() {
            Some((Controller { model, .. }, sent)) => {
                if sent.rewritten > 0 {
                    say(Remark::note(format_args!(
                        "{} recorded in another request will be sent as the {model}'s own request, with the recorded data",
                        counted(sent.rewritten, "output")
                    )));
                }
                Ok(Script::recorded(model, sent.outputs))
            }
            None if groups.iter().all(|group| !group[0].model.takes_outputs()) => {
                let model = groups[0][0].model;
                bail!(
                    "{name} has no outputs to replay: the {model} takes none that denshark can send"
                )
            }
            None if skipped > 0 => {
                bail!("{name} has no outputs to replay, only those that were skipped")
            }
            None => {
                bail!("{name} has no outputs to replay; capture while a game drives the controller")
            }
        }
    }

    /// What one controller was sent over all of its attachments.
    fn take(&mut self, attachments: &[Controller]) -> Sent {
        let mut total = Sent::default();
        for sent in attachments
            .iter()
            .filter_map(|controller| self.by_attachment.remove(&controller.id))
        {
            total.outputs.extend(sent.outputs);
            total.skipped += sent.skipped;
            total.rewritten += sent.rewritten;
        }
        total
    }
}
