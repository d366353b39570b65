//! Recognises a controller by its traffic, when the capture has no descriptor.
//!
//! Each model's reading of the traffic is scored. A payload fits if every value is in the
//! model's tables. It earns points only if another kind of device would hardly send it.

use super::Basis;
use crate::model::{Direction, Interpreter, Meaning, Model, Role, Traffic, Update};
use crate::usb::{Transfer, UsbId};

const POINTS_TO_RECOGNISE: u32 = 4;
const POINTS_PER_OUTPUT: u32 = 2;
/// A faulty adapter is still recognised if this many payloads fit for each that does not.
const FITS_PER_MISFIT: u32 = 4;
/// A model is given up once the misfits lead by this many.
const HOPELESS_LEAD: u32 = 16;
/// A keyboard's empty reports look like start-up reports too, but they never stop.
const MAX_START_UP_REPORTS: u32 = 8;

#[derive(Clone, Debug)]
struct Score {
    interpreter: Interpreter,
    fits: u32,
    misfits: u32,
    points: u32,
    start_ups: u32,
    last_report: u64,
}

#[derive(Clone, Debug)]
pub(super) struct Evidence {
    scores: Vec<Score>,
}

impl Evidence {
    /// `id` narrows the choice, for an MTC whose cartridge is not known.
    pub fn new(id: Option<UsbId>) -> Self {
        let models = Model::all().iter().filter(|model| id.is_none_or(|id| id == model.id));
        let score = |model| Score {
            interpreter: Interpreter::new(model),
            fits: 0,
            misfits: 0,
            points: 0,
            start_ups: 0,
            last_report: 0,
        };
        Self { scores: models.copied().map(score).collect() }
    }

    pub fn weigh(&mut self, transfer: &Transfer<'_>) {
        self.scores.retain_mut(|score| {
            score.weigh(transfer);
            score.misfits < score.fits.saturating_add(HOPELESS_LEAD)
        });
    }

    pub fn is_hopeless(&self) -> bool {
        self.scores.is_empty()
    }

    /// Whether the traffic could be this model's. So could no traffic at all.
    pub fn allows(&self, model: &Model) -> bool {
        self.score(model).is_some_and(|score| score.misfits <= score.fits)
    }

    /// The model, if the traffic is enough to say. Less is enough for one that the user asked for.
    pub fn conclusion(
        &self,
        wanted: Option<&'static Model>,
        is_final: bool,
    ) -> Option<(&'static Model, Basis)> {
        let is_distinctive = |score: &Score| score.interpreter.model().traffic == Traffic::Distinctive;
        let mut recognised =
            self.scores.iter().filter(|score| is_distinctive(score) && score.reaches(POINTS_TO_RECOGNISE));
        if let (Some(only), None) = (recognised.next(), recognised.next()) {
            return Some((only.interpreter.model(), Basis::Traffic));
        }
        let score = self.score(wanted?)?;
        let needed = if is_final || is_distinctive(score) { 1 } else { POINTS_TO_RECOGNISE };
        score.reaches(needed).then_some((score.interpreter.model(), Basis::Flag))
    }

    /// The models that fit best, if any is worth a try.
    pub fn likely(&self) -> Vec<&'static Model> {
        let plausible = || self.scores.iter().filter(|score| score.points > 0 && score.misfits <= score.fits);
        let fewest = plausible().map(|score| score.misfits).min();
        plausible()
            .filter(|score| Some(score.misfits) == fewest)
            .map(|score| score.interpreter.model())
            .collect()
    }

    fn score(&self, model: &Model) -> Option<&Score> {
        self.scores.iter().find(|score| score.interpreter.model() == model)
    }
}

impl Score {
    fn reaches(&self, points: u32) -> bool {
        self.points >= points && self.fits >= self.misfits.saturating_mul(FITS_PER_MISFIT)
    }

    fn weigh(&mut self, transfer: &Transfer<'_>) {
        match self.interpreter.read(transfer) {
            Meaning::Routine | Meaning::Cut(_) => {}
            Meaning::StartUp if self.start_ups < MAX_START_UP_REPORTS => self.start_ups += 1,
            // The Type 2's 00 00 sets nothing, and real software sends it.
            Meaning::Payload(update) if update.channels.is_empty() => {}
            Meaning::Payload(update) if self.fits(update) => {
                self.fits = self.fits.saturating_add(1);
                self.points = self.points.saturating_add(self.points_for(update));
                if update.direction == Direction::Input {
                    self.last_report = update.word;
                }
            }
            _ => self.misfits = self.misfits.saturating_add(1),
        }
    }

    fn fits(&self, update: Update) -> bool {
        let model = self.interpreter.model();
        model.unknown_in(update.channels, update.word).is_empty()
            && (update.word & !model.used_bits(update.direction) == 0 || model.is_hid)
            && !(update.direction == Direction::Input && model.has_wrong_marker(update.word))
    }

    /// Zeros and button bits are valid for any device, so a report counts only if it is new and
    /// enough of its other bytes hit a table.
    fn points_for(&self, update: Update) -> u32 {
        if update.direction == Direction::Output {
            return POINTS_PER_OUTPUT;
        }
        let model = self.interpreter.model();
        let telling =
            update.word & model.used_bits(Direction::Input) & !model.bits(model.with_role(Role::Button));
        let needed = if model.traffic == Traffic::Distinctive { 3 } else { 2 };
        let hits = telling.to_le_bytes().iter().filter(|byte| **byte != 0).count();
        u32::from(hits >= needed && update.word != self.last_report)
    }
}
