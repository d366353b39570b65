//! Finds the reports that a device sends after being attached, before it has filled in every byte.

use super::history::{DistinctPayload, OPENING_PAYLOADS, StreamHistory};
use super::notches::{self, MAX_NOTCHES};
use super::series::Series;
use crate::model::{Payload, Place};

/// One strong sign that a byte was not filled in, or two weak ones, mark a start-up report.
const STRONG: u32 = 2;
const WEAK: u32 = 1;
const NONE: u32 = 0;
/// Only this many attachments, the last ones, are examined. Earlier attachments are only searched
/// for the same start-up reports.
const MAX_EXAMINED_ATTACHMENTS: usize = 8;

/// One attachment's start-up.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct StartUpReports {
    /// The start-up reports in order, without repeats.
    pub unfinished: Vec<Payload>,
    pub is_last_repeated: bool,
    pub first_finished: Payload,
}

/// An attachment's first different payloads.
struct Opening<'a> {
    /// The index of the opening's first payload among the history's kept payloads.
    start: usize,
    payloads: &'a [DistinctPayload],
}

/// What one change in an opening says about the report before it.
struct Signs {
    /// How strong the evidence is that the change filled bytes in.
    of_filling: u32,
    /// Whether a control moved, which shows that the device has started up.
    of_use: bool,
}

/// Takes the start-up reports out of a history.
pub(super) fn remove(history: &mut StreamHistory) -> Vec<StartUpReports> {
    let openings = openings(history);
    // A start-up report's values look usual if a later attachment sends them again, so the last
    // attachments are examined.
    let mut known: Vec<Payload> = Vec::new();
    for opening in openings.iter().rev().take(MAX_EXAMINED_ATTACHMENTS) {
        let unfinished = &opening.payloads[..opening.unfinished_count(history)];
        known.extend(unfinished.iter().map(|kept| kept.payload));
    }

    let mut found = Vec::new();
    let mut is_unfinished = vec![false; history.kept.len()];
    for opening in openings {
        let Some(reports) = opening.start_up_reports(&known) else {
            continue;
        };
        is_unfinished[opening.start..][..reports.unfinished.len()].fill(true);
        if !found.contains(&reports) {
            found.push(reports);
        }
    }
    // `retain` visits each payload once, in order.
    let mut is_unfinished = is_unfinished.into_iter();
    history.kept.retain(|_| is_unfinished.next() == Some(false));
    found
}

fn openings(history: &StreamHistory) -> Vec<Opening<'_>> {
    let mut openings = Vec::new();
    let mut start = 0;
    for attachment in history
        .kept
        .chunk_by(|_, next| !next.is_first_of_attachment)
    {
        let payloads = &attachment[..attachment.len().min(OPENING_PAYLOADS)];
        openings.push(Opening { start, payloads });
        start += attachment.len();
    }
    openings
}

impl Opening<'_> {
    /// The `known` start-up reports that this opening begins with, if any. The opening's last
    /// payload never counts as a start-up report, because a finished report has to follow.
    fn start_up_reports(&self, known: &[Payload]) -> Option<StartUpReports> {
        let (_, candidates) = self.payloads.split_last()?;
        let count = candidates
            .iter()
            .take_while(|kept| known.contains(&kept.payload))
            .count();
        let (unfinished, finished) = self.payloads.split_at(count);
        Some(StartUpReports {
            is_last_repeated: unfinished.last()?.count > 1,
            unfinished: unfinished.iter().map(|kept| kept.payload).collect(),
            first_finished: finished[0].payload,
        })
    }

    /// How many of the payloads are start-up reports. Start-up can continue as long as each change
    /// only fills bytes in. Start-up ends with the last report whose bytes the next change clearly
    /// fills in.
    fn unfinished_count(&self, history: &StreamHistory) -> usize {
        let mut count = 0;
        for index in 1..self.payloads.len() {
            // A byte that a short report lacks is not an unfilled byte.
            if self.payloads[index - 1].length != self.payloads[index].length {
                break;
            }
            let signs = self.signs_at(index, history);
            if signs.of_filling >= STRONG {
                count = index;
            }
            if signs.of_use {
                break;
            }
        }
        count
    }

    /// Judges the change that leads to the payload at `index`.
    fn signs_at(&self, index: usize, history: &StreamHistory) -> Signs {
        let first = &self.payloads[0];
        let from = &self.payloads[index - 1];
        let to = &self.payloads[index];
        let fills_several = from.payload == Payload::ZEROS && to.payload.nonzero_bytes() > 1;
        let mut signs = Signs {
            of_filling: if fills_several { WEAK } else { NONE },
            of_use: false,
        };
        for byte in (0..from.length).map(Place::byte) {
            let before = byte.read(&from.payload);
            let after = byte.read(&to.payload);
            if before == after {
                continue;
            }
            let later = history.series_from(self.start + index, byte);
            let evidence = if before == byte.read(&first.payload) {
                evidence_of_filling(before, after, &later)
            } else {
                NONE
            };
            signs.of_filling += evidence;
            // Counters and sensors change whether or not the device has started up.
            signs.of_use |= evidence == NONE && later.values.len() <= MAX_NOTCHES;
        }
        signs
    }
}

/// How strong the evidence is that a byte's first change only filled it in. The more that change
/// differs from the later ones, the stronger the evidence is.
fn evidence_of_filling(before: u16, after: u16, later: &Series) -> u32 {
    let is_blank = matches!(before, 0 | 0xff);
    let recurs = later.has(before);
    match notches::transition(later) {
        Some(transition) if transition == after => return NONE,
        // The byte reached a notch without passing the transition.
        Some(_) if is_blank && !recurs => return STRONG,
        Some(_) => return WEAK,
        None => {}
    }
    let distance = u32::from(before.abs_diff(after));
    if distance < 8 {
        return NONE;
    }
    if is_blank && !recurs {
        if is_unlike_later_changes(before, after, later) {
            return STRONG;
        }
        if distance > 2 * later.usual_step(i32::from) {
            return WEAK;
        }
    }
    let reaches_usual_value = later.rests_at(after) || (!recurs && later.visits(after) > 1);
    if reaches_usual_value && (is_blank || !recurs) {
        WEAK
    } else {
        NONE
    }
}

/// Whether the byte never again moves nearly as far, never returns near `before`, or never changes.
fn is_unlike_later_changes(before: u16, after: u16, later: &Series) -> bool {
    let distance = u32::from(before.abs_diff(after));
    let is_much_shorter = |(from, to): (u16, u16)| u32::from(from.abs_diff(to)) * 2 < distance;
    let is_leap = later.runs.len() > 3 && later.steps().all(is_much_shorter);

    let is_far = |value: &u16| value.abs_diff(before) >= 16;
    let is_outlier = later.values.len() > MAX_NOTCHES && later.values.iter().all(is_far);

    let is_constant = later.values.len() == 1
        && after.count_ones() > 1
        && later.runs.iter().any(|run| run.payloads > 4);
    is_leap || is_outlier || is_constant
}
