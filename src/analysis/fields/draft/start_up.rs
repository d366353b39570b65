//! A draft's `start_up` key.

use crate::analysis::fields::{Field, FieldKind, StreamLayout};
use crate::model::Payload;
use crate::text::joined;

/// The fields for the keys `zero` and `then_zero`, by their indices.
pub(super) struct StartUpRule {
    zero: Vec<usize>,
    then_zero: Vec<usize>,
}

impl StartUpRule {
    /// A rule that picks out exactly the stream's start-up reports, if there is one.
    pub fn of(stream: &StreamLayout, fields: &[&Field]) -> Option<Self> {
        let is_filled_in = |index: &usize| {
            let place = fields[*index].place;
            let mut start_ups = stream.start_ups.iter();
            start_ups.all(|start_up| place.read(&start_up.first_finished) != 0)
        };
        let filled_in: Vec<_> = (0..fields.len()).filter(is_filled_in).collect();
        // Prefer a field that is never zero in normal use. Otherwise the rule could hide a later
        // capture's first reports.
        let mut candidates = filled_in.clone();
        candidates.sort_by_key(|index| fields[*index].values.contains(&0));
        candidates
            .into_iter()
            .find_map(|first| Self::starting_with(first, stream, fields, &filled_in))
    }

    /// Builds a rule under which start-up is the reports whose field `first` is zero, and perhaps
    /// one more report.
    fn starting_with(
        first: usize,
        stream: &StreamLayout,
        fields: &[&Field],
        filled_in: &[usize],
    ) -> Option<Self> {
        let is_zero = |index: usize, report: &Payload| fields[index].place.read(report) == 0;
        let mut zero_reports = Vec::new();
        let mut next_reports = Vec::new();
        for start_up in &stream.start_ups {
            let unfinished = &start_up.unfinished;
            let count = unfinished
                .iter()
                .take_while(|report| is_zero(first, report))
                .count();
            let (zeros, rest) = unfinished.split_at(count);
            match rest {
                [] => {}
                // `then_zero` describes exactly one report, which follows at least one other.
                [next] if !zeros.is_empty() && !start_up.is_last_repeated => {
                    next_reports.push(next)
                }
                _ => return None,
            }
            zero_reports.extend(zeros);
        }

        let is_zero_in = |reports: &[&Payload], index: usize| {
            !reports.is_empty() && reports.iter().all(|report| is_zero(index, report))
        };
        let is_zero_handle = |index: usize| {
            let is_handle = matches!(fields[index].kind, FieldKind::Notches { .. });
            is_handle && is_zero_in(&zero_reports, index)
        };
        let zero = (0..fields.len())
            .filter(|index| *index == first || is_zero_handle(*index))
            .collect();
        let then_zero: Vec<_> = filled_in
            .iter()
            .copied()
            .filter(|index| is_zero_in(&next_reports, *index))
            .collect();
        if !next_reports.is_empty() && then_zero.is_empty() {
            return None;
        }
        Some(Self { zero, then_zero })
    }

    pub fn key<'a>(&self, name_of: impl Fn(usize) -> &'a str) -> String {
        let quoted_name = |index: &usize| format!("\"{}\"", name_of(*index));
        let zero = joined(self.zero.iter().map(quoted_name), ", ");
        if self.then_zero.is_empty() {
            return format!("start_up = {{ zero = [{zero}] }}");
        }
        let then_zero = joined(self.then_zero.iter().map(quoted_name), ", ");
        format!("start_up = {{ zero = [{zero}], then_zero = [{then_zero}] }}")
    }
}
