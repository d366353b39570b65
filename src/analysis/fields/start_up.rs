//! Finds the reports that a device sends after being attached, before it has filled in every byte.

use super::history::{HeldPayload, OPENING_PAYLOADS, StreamHistory};
use super::notches::{self, MAX_NOTCHES};
use super::series::Series;
use crate::model::{Payload, Place};

/// One strong sign that a byte was not filled in, or two weak ones, mark a start-up report.
const STRONG: u32 = 2;
const WEAK: u32 = 1;
/// Only this many attachments, the last ones, are examined. Earlier attachments are only searched for the same
/// start-up reports.
const MAX_EXAMINED_ATTACHMENTS: usize = 8;

/// One attachment's start-up.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct StartUpReports {
    /// The start-up reports in order, without repeats.
    pub unfinished: Vec<Payload>,
    pub is_last_repeated: bool,
    pub first_finished: Payload,
}

/// Takes the start-up reports out of a history.
pub(super) fn remove(history: &mut StreamHistory) -> Vec<StartUpReports> {
    let attachments = history
        .kept
        .chunk_by(|_, next| !next.is_first_of_attachment);
    let openings: Vec<_> = attachments
        .map(|kept| &kept[..kept.len().min(OPENING_PAYLOADS)])
        .collect();
    let starts: Vec<_> = (0..history.kept.len())
        .filter(|index| *index == 0 || history.kept[*index].is_first_of_attachment)
        .collect();

    // A start-up report's values look usual if a later attachment sends them again, so the last attachments are examined.
    let examined = starts
        .iter()
        .zip(&openings)
        .rev()
        .take(MAX_EXAMINED_ATTACHMENTS);
    let mut known: Vec<Payload> = Vec::new();
    for (start, opening) in examined {
        known.extend(
            opening[..unfinished_count(history, *start, opening)]
                .iter()
                .map(|kept| kept.payload),
        );
    }

    let (mut found, mut is_unfinished) = (Vec::new(), vec![false; history.kept.len()]);
    for (start, opening) in starts.into_iter().zip(openings) {
        let unfinished = opening[..opening.len() - 1].iter().map(|kept| kept.payload);
        let unfinished: Vec<_> = unfinished
            .take_while(|payload| known.contains(payload))
            .collect();
        is_unfinished[start..start + unfinished.len()].fill(true);
        let is_last_repeated = opening[..unfinished.len()]
            .last()
            .is_some_and(|last| last.count > 1);
        let reports = StartUpReports {
            is_last_repeated,
            first_finished: opening[unfinished.len()].payload,
            unfinished,
        };
        if !reports.unfinished.is_empty() && !found.contains(&reports) {
            found.push(reports);
        }
    }
    let mut is_unfinished = is_unfinished.into_iter();
    history.kept.retain(|_| is_unfinished.next() == Some(false));
    found
}

/// How many of an attachment's first reports are start-up reports. Start-up can continue as long as each change
/// only fills bytes in. It ends with the last report that shows clear signs of that.
fn unfinished_count(history: &StreamHistory, start: usize, opening: &[HeldPayload]) -> usize {
    let mut count = 0;
    // Stop at a change of length, because a byte that a short report lacks is not an unfilled byte.
    for (index, pair) in opening
        .windows(2)
        .take_while(|pair| pair[0].length == pair[1].length)
        .enumerate()
    {
        let fills_several =
            pair[0].payload == Payload::ZEROS && pair[1].payload.nonzero_bytes() > 1;
        let (mut evidence, mut is_in_use) = (if fills_several { WEAK } else { 0 }, false);
        for place in (0..pair[0].length).map(Place::byte) {
            let [first, before, after] =
                [&opening[0], &pair[0], &pair[1]].map(|kept| place.read(&kept.payload));
            if before == after {
                continue;
            }
            let later = history.series_after(start + index + 1, place);
            let own = if before == first {
                evidence_of_filling(before, after, &later)
            } else {
                0
            };
            // Counters and sensors change whether or not the device has started up.
            is_in_use |= own == 0 && later.values.len() <= MAX_NOTCHES;
            evidence += own;
        }
        if evidence >= STRONG {
            count = index + 1;
        }
        if is_in_use {
            break;
        }
    }
    count
}

/// How strong the evidence is that a byte's first change only filled it in. The more that change differs from
/// the later ones, the stronger it is.
fn evidence_of_filling(before: u16, after: u16, later: &Series) -> u32 {
    let (is_blank, recurs) = (matches!(before, 0 | 0xff), later.has(before));
    let distance = u32::from(before.abs_diff(after));
    let is_stray_blank = is_blank && !recurs && distance >= 8;
    match notches::transition(later) {
        Some(transition) if transition == after => return 0,
        // The byte reached a notch without passing the transition.
        Some(_) if is_blank && !recurs => return STRONG,
        Some(_) => return WEAK,
        None => {}
    }
    let is_leap = later.runs.len() > 3
        && later
            .steps()
            .all(|(from, to)| u32::from(from.abs_diff(to)) * 2 < distance);
    let is_outlier = later.values.len() > MAX_NOTCHES
        && later
            .values
            .iter()
            .all(|value| value.abs_diff(before) >= 16);
    let is_constant = later.values.len() == 1
        && after.count_ones() > 1
        && later.runs.iter().any(|run| run.payloads > 4);
    let is_usual = later.rests_at(after) || (!recurs && later.visits(after) > 1);
    if is_stray_blank && (is_leap || is_outlier || is_constant) {
        STRONG
    } else if (is_stray_blank && distance > 2 * later.usual_step(i32::from))
        || (is_usual && distance >= 8 && (is_blank || !recurs))
    {
        WEAK
    } else {
        0
    }
}
