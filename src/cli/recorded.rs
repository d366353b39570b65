//! Collects one controller's outputs from a capture, for replay.

use std::time::Duration;

use anyhow::{Result, bail, ensure};

use super::input::Input;
use super::pass::CapturePass;
use super::warnings::{self, CaptureSoFar};
use super::{advice, messages};
use crate::capture::ReadStatus;
use crate::identify::{Controller, ReadOptions, attachment_groups};
use crate::replay::{Script, ScriptBuilder};
use crate::text::{Remark, counted, listed};
use crate::time::Time;
use crate::timeline::Filter;

/// Reads all of a capture's outputs. It fails if the capture ends before `from`.
pub(super) fn recorded_script(input: Input, from: Option<Time>) -> Result<Script> {
    let mut builder = ScriptBuilder::default();
    let mut pass = CapturePass::quietly(input, Filter::default(), ReadOptions::default(), |chunk| {
        chunk.events.iter().for_each(|event| builder.push(event))
    })?;
    pass.require_controller()?;
    let (name, end) = (pass.name.clone(), pass.reader.summary().latest);
    let all = attachment_groups(&pass.reader.identified_devices());
    pass.conclude()?;
    if let Some(from) = from {
        ensure!(from <= end, "{name} ends at {}, before --from {}", end.brief(), from.brief());
    }
    let mut remarks = Vec::new();
    let script = only_script(builder, &all, &name, &mut remarks);
    messages::remarks(remarks);
    script
}

/// Like [`recorded_script`], for when the browser has the terminal. It shows no progress, and
/// returns its warnings.
pub(super) fn recorded_script_silently(input: Input) -> Result<(Script, Vec<Remark>)> {
    let (name, selection, mut builder) = (input.name.clone(), input.selection, ScriptBuilder::default());
    let mut reader = input.into_reader(ReadOptions::default());
    loop {
        let chunk = reader.advance(Duration::MAX);
        chunk.events.iter().for_each(|event| builder.push(event));
        if chunk.status? == ReadStatus::End {
            break;
        }
    }
    let capture = CaptureSoFar { name: &name, reader: &reader, selection, filter: &Filter::default() };
    let all = attachment_groups(&reader.identified_devices());
    ensure!(!all.is_empty(), advice::nothing_found(capture));
    let mut remarks = warnings::all(capture);
    Ok((only_script(builder, &all, &name, &mut remarks)?, remarks))
}

/// The script of the one controller that has outputs. `all` has each controller's attachments.
fn only_script(
    builder: ScriptBuilder,
    all: &[Vec<Controller>],
    name: &str,
    remarks: &mut Vec<Remark>,
) -> Result<Script> {
    let describe = |attachments: &&Vec<Controller>| {
        format!("the {} at {}", attachments[0].model, attachments[0].address)
    };
    let playable: Vec<_> = all.iter().filter(|attachments| builder.has_outputs(attachments)).collect();
    let skipped = match playable[..] {
        [only] => builder.skipped(only),
        _ => all.iter().map(|attachments| builder.skipped(attachments)).sum(),
    };
    if skipped > 0 {
        remarks.push(Remark::warning(format_args!(
            "skipped {}: only complete outputs of the model's own are ever sent",
            counted(skipped, "transfer")
        )));
    }
    match playable[..] {
        [only] => {
            if let rewritten @ 1.. = builder.rewritten(only) {
                remarks.push(Remark::note(format_args!(
                    "{} recorded in another request will be sent as the {}'s own request, with the recorded data",
                    counted(rewritten, "output"),
                    only[0].model
                )));
            }
            Ok(builder.finish(only))
        }
        [] if all.iter().all(|attachments| !attachments[0].model.takes_outputs()) => {
            bail!(
                "{name} has no outputs to replay: the {} takes none that denshark can send",
                all[0][0].model
            )
        }
        [] if skipped > 0 => bail!("{name} has no outputs to replay, only those that were skipped"),
        [] => bail!("{name} has no outputs to replay; capture while a game drives the controller"),
        _ => bail!(
            "{name} has outputs for {}; choose with --device BUS.ADDRESS",
            listed(playable.iter().map(describe), "and")
        ),
    }
}
