//! Collects one controller's outputs from a capture.

use std::collections::BTreeMap;

use anyhow::{Error, Result, anyhow, bail};

use super::Script;
use super::script::last_order;
use crate::identify::{Controller, Device, DeviceId, Event};
use crate::model::{Meaning, Model, State, TimedRequest, TimedRequests};
use crate::scan::Scan;
use crate::text::{Remark, counted, listed};
use crate::usb::{Direction, Stamp, TransferKind};

/// What the host sent to one attachment, or to one controller over all of its attachments.
#[derive(Default)]
struct Sent {
    outputs: TimedRequests,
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
        let Some(controller) = event.controller else {
            return;
        };
        let transfer = &event.transfer;
        let is_report =
            transfer.kind == TransferKind::Interrupt && transfer.direction() == Direction::Input;
        if is_report || event.meaning == Meaning::Routine {
            return;
        }
        let sent = self.by_attachment.entry(controller.id).or_default();
        let recorded = TimedRequest::recorded(
            transfer.stamp,
            event.meaning,
            transfer.setup,
            &transfer.data,
        );
        let Some(output) = recorded else {
            sent.skipped += 1;
            return;
        };
        if transfer.setup != output.request.control_setup() {
            sent.rewritten += 1;
        }
        sent.outputs.push(output);
    }

    /// The script of the one controller that has outputs. The scan must have found a controller.
    pub fn finish(mut self, scan: &Scan, mut say: impl FnMut(Remark)) -> Result<Script> {
        let mut driven = Vec::new();
        let mut skipped_in_all = 0;
        for attachments in scan.attachment_groups() {
            let sent = self.take(&attachments, scan);
            skipped_in_all += sent.skipped;
            if !sent.outputs.is_empty() {
                driven.push((attachments[0], sent));
            }
        }

        let skipped = match &driven[..] {
            [(_, only)] => only.skipped,
            _ => skipped_in_all,
        };
        if skipped > 0 {
            say(Remark::warning(format_args!(
                "skipped {}: only complete outputs of the model's own are ever sent",
                counted(skipped, "transfer")
            )));
        }
        let (model, sent) = match &driven[..] {
            [] => return Err(lack_of_outputs(scan, skipped)),
            [(controller, sent)] => (controller.model, sent),
            several => {
                let names = several.iter().map(|(controller, _)| {
                    format!("the {} at {}", controller.model, controller.address)
                });
                bail!(
                    "{} has outputs for {}; choose with --device BUS.ADDRESS",
                    scan.name,
                    listed(names, "and")
                );
            }
        };
        if sent.rewritten > 0 {
            say(Remark::note(format_args!(
                "{} recorded in another request will be sent as the {model}'s own request, with \
                 the recorded data",
                counted(sent.rewritten, "output")
            )));
        }
        Ok(Script::recorded(model, sent.outputs.iter()))
    }

    /// What one controller was sent over all of its attachments.
    fn take(&mut self, attachments: &[Controller], scan: &Scan) -> Sent {
        let mut total = Sent::default();
        let mut stops = Vec::new();
        for controller in attachments {
            let Some(sent) = self.by_attachment.remove(&controller.id) else {
                continue;
            };
            total.skipped += sent.skipped;
            total.rewritten += sent.rewritten;
            if sent.outputs.is_empty() {
                continue;
            }
            // The stops of the last attachment are not needed, because the replay ends before them.
            for output in stops.into_iter().chain(sent.outputs.iter()) {
                total.outputs.push(output);
            }
            let device = &scan.reader.devices()[controller.id];
            stops = stops_at_unplug(controller.model, device, &sent.outputs);
        }
        total
    }
}

/// An unplug stopped the motors that were running. In a replay, outputs have to do that.
fn stops_at_unplug(model: &Model, device: &Device, outputs: &TimedRequests) -> Vec<TimedRequest> {
    let mut panel = State::default();
    let mut stamp = Stamp::default();
    for output in outputs.iter() {
        panel.apply(&output.request.update());
        stamp = output.stamp;
    }
    stamp.time = device.left_at.unwrap_or(device.last_time);
    let running = panel.running_motors(model);
    let stops = model.requests(
        running,
        &panel.with_motors_off(model),
        last_order(outputs.iter()),
    );
    stops
        .into_iter()
        .map(|request| TimedRequest { stamp, request })
        .collect()
}

fn lack_of_outputs(scan: &Scan, skipped: u64) -> Error {
    let name = &scan.name;
    let controllers = scan.controllers();
    let takes_any = controllers
        .iter()
        .any(|controller| controller.model.takes_outputs());
    if !takes_any && let Some(Controller { model, .. }) = controllers.first() {
        anyhow!("{name} has no outputs to replay: the {model} takes none that denshark can send")
    } else if skipped > 0 {
        anyhow!("{name} has no outputs to replay, only those that were skipped")
    } else {
        anyhow!("{name} has no outputs to replay; capture while a game drives the controller")
    }
}
