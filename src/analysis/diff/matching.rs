//! Decides which of A's controllers goes with which of B's.

use super::SeriesDiff;
use super::controllers::{ControllerDiff, Terms};
use super::side::ControllerSeries;

/// Comparing more pairs of controllers would take too long, so the controllers then pair in order.
const MAX_TRIED_PAIRS: usize = 64;

/// Which controllers may be compared with each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Partners {
    SameModel,
    /// The channels of two models are matched by name.
    AnyModel,
}

/// A controller with its partner, if it has one, and how they differ.
pub(super) struct Match<'a> {
    pub controllers: [Option<&'a ControllerSeries>; 2],
    pub diff: ControllerDiff,
}

/// A controller of A and one of B, by their indices.
struct Candidate<'a> {
    in_a: usize,
    in_b: usize,
    tried: Option<Match<'a>>,
}

/// Each of A's controllers, and then those of B's that are left. The most alike pair up first,
/// since two of one model can be plugged in either way round.
pub(super) fn match_up(terms: Terms<'_>, partners: Partners) -> Vec<Match<'_>> {
    let [a, b] = terms.sides.each_ref().map(|side| &side.controllers);
    let compare = |in_a: usize, in_b: usize| Match::of_both(terms, &a[in_a], &b[in_b]);
    let mut candidates = candidates(a, b, partners);
    if candidates.len() <= MAX_TRIED_PAIRS {
        for candidate in &mut candidates {
            candidate.tried = Some(compare(candidate.in_a, candidate.in_b));
        }
        candidates.sort_by_key(|candidate| candidate.tried.as_ref().map(Match::difference_count));
    }

    let mut matches_of_a: Vec<_> = a.iter().map(|_| None).collect();
    let mut is_taken = vec![false; b.len()];
    for Candidate { in_a, in_b, tried } in candidates {
        if matches_of_a[in_a].is_none() && !is_taken[in_b] {
            matches_of_a[in_a] = Some(tried.unwrap_or_else(|| compare(in_a, in_b)));
            is_taken[in_b] = true;
        }
    }

    let mut matches = Vec::new();
    for (own, found) in a.iter().zip(matches_of_a) {
        matches.push(found.unwrap_or_else(|| Match::new(terms, own, [Some(own), None])));
    }
    for (own, is_taken) in b.iter().zip(is_taken) {
        if !is_taken {
            matches.push(Match::new(terms, own, [None, Some(own)]));
        }
    }
    matches
}

fn candidates<'a>(
    a: &[ControllerSeries],
    b: &[ControllerSeries],
    partners: Partners,
) -> Vec<Candidate<'a>> {
    let mut candidates = Vec::new();
    for (in_a, one) in a.iter().enumerate() {
        for (in_b, other) in b.iter().enumerate() {
            if partners == Partners::AnyModel || one.model.has_name_of(other.model) {
                candidates.push(Candidate {
                    in_a,
                    in_b,
                    tried: None,
                });
            }
        }
    }
    candidates
}

impl<'a> Match<'a> {
    /// The differences go by the model of `namesake`.
    fn new(
        terms: Terms<'_>,
        namesake: &ControllerSeries,
        controllers: [Option<&'a ControllerSeries>; 2],
    ) -> Self {
        let diff = ControllerDiff::new(terms, namesake.model, controllers);
        Self { controllers, diff }
    }

    fn of_both(terms: Terms<'_>, a: &'a ControllerSeries, b: &'a ControllerSeries) -> Self {
        Self::new(terms, a, [Some(a), Some(b)])
    }

    fn difference_count(&self) -> usize {
        SeriesDiff::total(&self.diff.series)
    }
}
