//! What a user asks to have played, and the plan for playing it on one model.

use std::borrow::Cow;

use anyhow::{Context, Result, ensure};

use super::captured::CapturedOutputs;
use super::{Plan, PlanOptions, Script};
use crate::capture::InputFile;
use crate::identify::Selection;
use crate::model::{Model, PairOrder, Role};
use crate::scan::Scan;
use crate::sequence::{Playing, Sequence};
use crate::text::{Remark, listed, name_of};
use crate::time::Time;

/// The outputs of a capture or a sequence.
pub(crate) struct Show {
    pub name: String,
    outputs: Outputs,
}

/// A sequence becomes a script only once the attached model is known.
enum Outputs {
    Recorded(Script),
    Written(Sequence),
}

impl Show {
    pub fn written(file: InputFile, selection: Selection) -> Result<Self> {
        let name = file.name().to_owned();
        Ok(Self {
            outputs: Outputs::Written(Sequence::read(file, selection).context(name.clone())?),
            name,
        })
    }

    /// Reads all of a capture's outputs. It fails if the capture ends before `from`.
    pub fn recorded(
        mut scan: Scan,
        from: Option<Time>,
        progress: impl Fn(&Scan),
        mut say: impl FnMut(Remark),
    ) -> Result<Self> {
        let mut captured = CapturedOutputs::default();
        scan.read_all(|event| captured.push(event), progress);
        scan.require_controller(&mut say)?;
        scan.finish(&mut say)?;
        require_start(&scan.name, from, scan.end())?;
        Ok(Self {
            outputs: Outputs::Recorded(captured.finish(&scan, say)?),
            name: scan.name,
        })
    }

    /// The models that it can be played on without translation.
    pub fn models(&self) -> &[&'static Model] {
        match &self.outputs {
            Outputs::Recorded(script) => std::slice::from_ref(&script.model),
            Outputs::Written(sequence) => &sequence.models,
        }
    }

    /// The warnings from reading a sequence.
    pub fn remarks(&self) -> Vec<Remark> {
        self.about_sequence(|sequence| sequence.remarks.clone())
    }

    /// The warnings about what playing a sequence would do.
    pub fn doubts(&self, options: PlanOptions) -> Vec<Remark> {
        let playing = Playing {
            no_rumble: options.no_rumble,
            hold: options.hold,
        };
        self.about_sequence(|sequence| sequence.doubts(playing))
    }

    fn about_sequence(&self, remarks: impl FnOnce(&Sequence) -> Vec<Remark>) -> Vec<Remark> {
        let Outputs::Written(sequence) = &self.outputs else {
            return Vec::new();
        };
        let in_file = |Remark { kind, text }| Remark {
            kind,
            text: format!("{}: {text}", self.name),
        };
        remarks(sequence).into_iter().map(in_file).collect()
    }

    /// The outputs for one of [`Self::models`]. A recording keeps its own byte order.
    pub fn script(&self, model: &'static Model, order: PairOrder) -> Result<Cow<'_, Script>> {
        Ok(match &self.outputs {
            Outputs::Recorded(script) => Cow::Borrowed(script),
            Outputs::Written(sequence) => {
                Cow::Owned(Script::written(sequence, model, order).context(self.name.clone())?)
            }
        })
    }

    /// A model that is not among [`Self::models`] is played the channels that both have.
    pub fn plan(
        &self,
        model: &'static Model,
        options: PlanOptions,
        say: impl FnOnce(Remark),
    ) -> Result<Plan> {
        let (name, own) = (
            &self.name,
            if model.is_named_among(self.models().iter().copied()) {
                model
            } else {
                self.models()[0]
            },
        );
        let order = options.stated_order.unwrap_or_default();
        let mut script = self.script(own, order)?;
        if let Outputs::Written(_) = self.outputs {
            require_start("it", options.window.from, script.end()).context(name.clone())?;
        }
        if !own.has_name_of(model) {
            let shared = listed(
                script
                    .shared_with(model)
                    .into_iter()
                    .map(|(_, theirs)| theirs.name()),
                "and",
            );
            ensure!(
                !shared.is_empty(),
                "{name}: the {model} has none of the {own}'s outputs"
            );
            say(Remark::note(format_args!(
                "translating {shared} from the {own} to the {model}"
            )));
            script = Cow::Owned(script.translated(model, order));
        }
        Plan::new(&script, options).with_context(|| {
            format!("{name}: there are no outputs to replay up to --to; give a later time")
        })
    }
}

/// Says so if `--no-rumble` has no motor to leave off.
pub(crate) fn no_motor_remark(model: &Model, no_rumble: bool) -> Option<Remark> {
    (no_rumble && model.with_role(Role::Motor).is_empty()).then(|| match model.file().map(name_of) {
        Some(file) => Remark::warning(format_args!(
            "--no-rumble changes nothing, because {file} marks no output as a motor; give each motor's channel role = \"motor\""
        )),
        None => Remark::note(format!("--no-rumble changes nothing, because the {model} has no motor")),
    })
}

fn require_start(name: &str, from: Option<Time>, end: Time) -> Result<()> {
    let from = from.unwrap_or(end);
    ensure!(
        from <= end,
        "{name} ends at {}, before --from {}",
        end.brief(),
        from.brief()
    );
    Ok(())
}
