//! Recognises a controller by its traffic, when the capture has no descriptor.
//!
//! The traffic is scored against each model. A payload fits if every value is in the model's
//! tables. It earns points only if another kind of device is unlikely to send it.

use super::Basis;
use crate::model::{Catalogue, Interpreter, Meaning, Model, Payload, Traffic, Update};
use crate::usb::{Direction, Setup, UsbId, UsbTransfer};

const POINTS_TO_RECOGNISE: u32 = 4;
const POINTS_PER_OUTPUT: u32 = 3;
/// A faulty adapter is still recognised if this many payloads fit for each that does not.
const FITS_PER_MISFIT: u32 = 4;
/// A model is ruled out once it has this many more misfits than fits.
const HOPELESS_LEAD: u32 = 16;
/// A controller's endpoint carries 8 bytes, and libusb adds one on Windows. If longer reports were
/// allowed, other devices would fit by chance too often.
pub(super) const LONGEST_REPORT: u32 = 9;

/// Whether the capture can still add to the evidence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum MoreTraffic {
    MayCome,
    WillNotCome,
}

#[derive(Clone, Debug)]
struct Score {
    interpreter: Interpreter,
    fits: u32,
    misfits: u32,
    points: u32,
    last_report: Payload,
}

#[derive(Clone, Debug)]
pub(super) struct Evidence {
    scores: Vec<Score>,
}

impl Evidence {
    /// `id` narrows the choice, for an MTC whose cartridge is not known.
    pub fn new(catalogue: Catalogue, id: Option<UsbId>) -> Self {
        let models = catalogue
            .models()
            .filter(|model| id.is_none_or(|id| model.has_id(id)));
        let score = |model| Score {
            interpreter: Interpreter::new(model),
            fits: 0,
            misfits: 0,
            points: 0,
            last_report: Payload::ZEROS,
        };
        Self {
            scores: models.map(score).collect(),
        }
    }

    pub fn weigh(&mut self, transfer: &UsbTransfer<'_>) {
        self.scores.retain_mut(|score| {
            score.weigh(transfer);
            score.misfits < score.fits.saturating_add(HOPELESS_LEAD)
        });
    }

    pub fn is_hopeless(&self) -> bool {
        self.scores.is_empty()
    }

    /// Whether the traffic could come from this model. This is also true if there has been no
    /// traffic.
    pub fn allows(&self, model: &Model) -> bool {
        self.score(model)
            .is_some_and(|score| score.misfits <= score.fits)
    }

    /// The model, if the traffic is enough to identify it. The model that the user asked for needs
    /// less evidence.
    pub fn conclusion(
        &self,
        wanted: Option<&'static Model>,
        more: MoreTraffic,
    ) -> Option<(&'static Model, Basis)> {
        let is_distinctive =
            |score: &Score| score.interpreter.model().traffic == Traffic::Distinctive;
        let mut recognised = self
            .scores
            .iter()
            .filter(|score| is_distinctive(score) && score.reaches(POINTS_TO_RECOGNISE));
        if let (Some(only), None) = (recognised.next(), recognised.next()) {
            return Some((only.interpreter.model(), Basis::Traffic));
        }
        let score = self.score(wanted?)?;
        let needed = if more == MoreTraffic::WillNotCome || is_distinctive(score) {
            1
        } else {
            POINTS_TO_RECOGNISE
        };
        score
            .reaches(needed)
            .then_some((score.interpreter.model(), Basis::Flag))
    }

    /// The models that fit best, if any is worth a try.
    pub fn likely(&self) -> Vec<&'static Model> {
        let plausible = || {
            self.scores
                .iter()
                .filter(|score| score.points > 0 && score.misfits <= score.fits)
        };
        let fewest = plausible().map(|score| score.misfits).min();
        plausible()
            .filter(|score| Some(score.misfits) == fewest)
            .map(|score| score.interpreter.model())
            .collect()
    }

    fn score(&self, model: &Model) -> Option<&Score> {
        self.scores
            .iter()
            .find(|score| score.interpreter.model().has_name_of(model))
    }
}

impl Score {
    fn reaches(&self, points: u32) -> bool {
        self.points >= points && self.fits >= self.misfits.saturating_mul(FITS_PER_MISFIT)
    }

    fn weigh(&mut self, transfer: &UsbTransfer<'_>) {
        let meaning = self.interpreter.read(transfer);
        let model = self.interpreter.model();
        let update = meaning.update(transfer.setup, &transfer.data);
        if let Some(setup) = transfer.setup {
            if let Some(update) = update {
                self.weigh_request(setup, &update);
            }
            return;
        }
        let is_plain_start_up = || {
            model
                .reports()
                .is_some_and(|stream| stream.read(None, &transfer.data).fits_but_for_zeros())
        };
        match (meaning, update) {
            (Meaning::Routine | Meaning::Cut(_) | Meaning::Failed, _) => {}
            // A keyboard's reports start with zeros too.
            (Meaning::StartUp, _) if is_plain_start_up() => {}
            (_, Some(report)) if self.fits(&report) && is_short_enough(transfer, &report) => {
                self.weigh_report(&report);
            }
            _ => self.misfits = self.misfits.saturating_add(1),
        }
    }

    /// Zeros and button bits are valid for any device, so a report that fits earns a point only if
    /// it is new, and enough of its other bytes are in a table.
    fn weigh_report(&mut self, report: &Update<'_>) {
        let needed_hits = match self.interpreter.model().traffic {
            Traffic::Distinctive => 3,
            Traffic::Ambiguous => 2,
        };
        let payload = report.payload();
        let is_new = payload != self.last_report;
        self.last_report = payload;
        let is_telling = report.direction() == Direction::Input && report.hits() >= needed_hits;
        self.add_fit(u32::from(is_new && is_telling));
    }

    /// A request comes from the host, so an unexpected one is not evidence against the model. A
    /// class request is not evidence for it either, because lighting devices receive the same
    /// requests.
    fn weigh_request(&mut self, setup: Setup, update: &Update<'_>) {
        let is_known =
            update.stream.is_own(setup) || self.interpreter.model().sender_of(setup).is_some();
        if setup.is_vendor() && !update.is_empty() && self.fits(update) {
            self.add_fit(if is_known { POINTS_PER_OUTPUT } else { 0 });
        }
    }

    fn add_fit(&mut self, points: u32) {
        self.fits = self.fits.saturating_add(1);
        self.points = self.points.saturating_add(points);
    }

    fn fits(&self, update: &Update<'_>) -> bool {
        // An emulated brake can rest at 00, which no table has, while the rest of the report is
        // right.
        let has_resting_zero = || {
            update.stream.start_up.is_some() && update.fits_but_for_zeros() && update.hits() >= 2
        };
        let has_known_values = update.fits() || has_resting_zero();
        let may_set_unused_bits = self.interpreter.model().is_hid;
        has_known_values && (may_set_unused_bits || update.unused_bits().next().is_none())
    }
}

fn is_short_enough(transfer: &UsbTransfer<'_>, report: &Update<'_>) -> bool {
    transfer.length <= LONGEST_REPORT.max(*report.stream.lengths.end())
}
