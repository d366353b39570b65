//! What a user asks to have played, and the plan for playing it on one model.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use super::captured::CapturedOutputs;
use super::{Plan, PlanOptions, Script};
use crate::model::{Model, PairOrder, Role};
use crate::scan::Scan;
use crate::sequence::{Notes, Playing, Sequence};
use crate::text::{Remark, listed, name_of};
use crate::time::{Time, Window};

/// The outputs of a capture or a sequence.
pub(crate) struct Show {
    pub name: String,
    outputs: Outputs,
}

/// A sequence becomes a script only once the attached model is known.
enum Outputs {
    Recorded {
        script: Script,
        /// The capture can go on after its last output.
        capture_end: Time,
    },
    Written(Sequence),
}

impl Show {
    pub fn written(name: String, sequence: Sequence) -> Self {
        let outputs = Outputs::Written(sequence);
        Self { name, outputs }
    }

    /// Reads all of a capture's outputs.
    pub fn recorded(
        mut scan: Scan,
        progress: impl Fn(&Scan),
        mut say: impl FnMut(Remark),
    ) -> Result<Self> {
        let mut captured = CapturedOutputs::default();
        scan.read_all(|event| captured.push(event), progress);
        scan.require_controller(&mut say)?;
        scan.finish(&mut say)?;
        let outputs = Outputs::Recorded {
            script: captured.finish(&scan, say)?,
            capture_end: scan.end(),
        };
        Ok(Self {
            name: scan.name,
            outputs,
        })
    }

    /// The models that it can be played on without translation.
    pub fn models(&self) -> &[&'static Model] {
        match &self.outputs {
            Outputs::Recorded { script, .. } => std::slice::from_ref(&script.model),
            Outputs::Written(sequence) => &sequence.models,
        }
    }

    /// What a sequence's author wrote beside the values.
    pub fn notes(&self) -> Arc<Notes> {
        match &self.outputs {
            Outputs::Recorded { .. } => Arc::default(),
            Outputs::Written(sequence) => Arc::clone(&sequence.notes),
        }
    }

    /// The warnings from reading a sequence.
    pub fn remarks(&self) -> Vec<Remark> {
        match &self.outputs {
            Outputs::Recorded { .. } => Vec::new(),
            Outputs::Written(sequence) => self.in_file(sequence.remarks.clone()),
        }
    }

    /// What playing the show with these options does that the user may not expect.
    pub fn doubts(&self, options: PlanOptions) -> Vec<Remark> {
        let doubts = match &self.outputs {
            Outputs::Recorded { script, .. } => Vec::from_iter(jump_note(script, options.window)),
            Outputs::Written(sequence) => sequence.doubts(Playing {
                no_rumble: options.no_rumble,
                hold: options.hold,
            }),
        };
        self.in_file(doubts)
    }

    /// The doubts about playing all of this script of the show, for a command that does not play
    /// it.
    pub fn doubts_without_flags(&self, script: &Script) -> Vec<Remark> {
        let options = PlanOptions::default();
        let mut doubts = self.doubts(options);
        if let Some(plan) = Plan::new(script, options) {
            doubts.extend(self.in_file(plan.long_run_warnings()));
        }
        doubts
    }

    /// Puts the file's name before each remark.
    pub fn in_file(&self, remarks: Vec<Remark>) -> Vec<Remark> {
        Remark::in_file(&self.name, remarks)
    }

    /// The outputs for one of [`Self::models`]. A recording keeps its own byte order.
    pub fn script(&self, model: &'static Model, order: PairOrder) -> Result<Script> {
        match &self.outputs {
            Outputs::Recorded { script, .. } => Ok(script.clone()),
            Outputs::Written(sequence) => {
                Script::written(sequence, model, order).context(self.name.clone())
            }
        }
    }

    /// A model that is not among [`Self::models`] is played the channels that both have.
    pub fn plan(
        &self,
        model: &'static Model,
        options: PlanOptions,
        say: impl FnOnce(Remark),
    ) -> Result<Plan> {
        let name = &self.name;
        let order = options.stated_order.unwrap_or_default();
        let is_own = model.is_named_among(self.models().iter().copied());
        let own = if is_own { model } else { self.models()[0] };
        let mut script = self.script(own, order)?;
        if let Some(from) = options.window.from {
            self.require_to_reach(from, &script)?;
        }
        if !is_own {
            let shared = script.shared_with(model);
            ensure!(
                !shared.is_empty(),
                "{name}: the {model} has none of the {own}'s outputs"
            );
            let shared = listed(shared.iter().map(|(_, theirs)| theirs.name()), "and");
            say(Remark::note(format_args!(
                "translating {shared} from the {own} to the {model}"
            )));
            script = script.translated(model, order);
        }
        Plan::new(&script, options).with_context(|| {
            format!("{name}: there are no outputs to replay up to --to; give a later time")
        })
    }

    fn require_to_reach(&self, from: Time, script: &Script) -> Result<()> {
        let end = match self.outputs {
            Outputs::Recorded { capture_end, .. } => capture_end.max(script.end()),
            Outputs::Written(_) => script.end(),
        };
        ensure!(
            from <= end,
            "{} ends at {}, before --from {}",
            self.name,
            end.brief(),
            from.brief()
        );
        Ok(())
    }
}

/// After a jump back, a replay's times are not those that `timeline` shows.
fn jump_note(script: &Script, window: Window) -> Option<Remark> {
    let after_jump = script.first_after_jump()?;
    if window.is_everything() {
        return None;
    }
    Some(Remark::note(format_args!(
        "--from and --to count on across the jump back, so frame {} is at {} s",
        after_jump.frame, after_jump.time
    )))
}

/// Says so if `--no-rumble` has no motor to leave off.
pub(crate) fn no_motor_remark(model: &Model) -> Option<Remark> {
    if !model.with_role(Role::Motor).is_empty() {
        return None;
    }
    Some(match model.file().map(name_of) {
        Some(file) => Remark::warning(format_args!(
            "--no-rumble changes nothing, because {file} marks no output as a motor; give each \
             motor's channel role = \"motor\""
        )),
        None => Remark::note(format_args!(
            "--no-rumble changes nothing, because the {model} has no motor"
        )),
    })
}
