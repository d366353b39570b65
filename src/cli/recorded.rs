//! The outputs that a capture holds for one controller, to be replayed.

use anyhow::{Result, bail, ensure};

use super::input::Input;
use super::messages;
use super::pass::CapturePass;
use crate::identify::{Controller, ReadOptions, plug_in_groups};
use crate::replay::{Script, ScriptBuilder};
use crate::text::{counted, listed};
use crate::time::Time;
use crate::timeline::Filter;

/// `from` is only checked to be within the capture.
pub(super) fn recorded_script(input: Input, from: Option<Time>) -> Result<Script> {
    let mut builder = ScriptBuilder::default();
    let mut pass =
        CapturePass::quietly(input, Filter::default(), ReadOptions::default(), |event| builder.push(event))?;
    pass.require_controller()?;
    let (name, end) = (pass.name.clone(), pass.reader.summary().latest);
    let all = plug_in_groups(&pass.reader.listings());
    pass.conclude()?;
    if let Some(from) = from {
        ensure!(from <= end, "{name} ends at {}, before --from {}", end.brief(), from.brief());
    }
    let describe =
        |plug_ins: &&Vec<Controller>| format!("the {} at {}", plug_ins[0].model, plug_ins[0].address);
    let playable: Vec<_> = all.iter().filter(|plug_ins| builder.has_outputs(plug_ins)).collect();
    let skipped = match playable[..] {
        [only] => builder.skipped(only),
        _ => all.iter().map(|plug_ins| builder.skipped(plug_ins)).sum(),
    };
    if skipped > 0 {
        messages::warning(format_args!(
            "skipped {}: nothing is ever sent but a whole output request of the model's own",
            counted(skipped, "transfer")
        ));
    }
    match playable[..] {
        [only] => {
            if let rewritten @ 1.. = builder.rewritten(only) {
                messages::note(format_args!(
                    "{} recorded in another request will be sent as the {}'s own request, with the recorded data",
                    counted(rewritten, "output"),
                    only[0].model
                ));
            }
            Ok(builder.finish(only))
        }
        [] if all.iter().all(|plug_ins| !plug_ins[0].model.takes_outputs()) => {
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
