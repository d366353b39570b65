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
            stream
                .start_ups
                .iter()
                .all(|start_up| fields[*index].place.read(&start_up.first_finished) != 0)
        };
        let filled_in: Vec<_> = (0..fields.len()).filter(is_filled_in).collect();
        // Prefer a field that is never zero in normal use. Otherwise the rule could hide a later capture's
        // first reports.
        let mut candidates = filled_in.clone();
        candidates.sort_by_key(|index| fields[*index].values.contains(&0));
        candidates
            .into_iter()
            .find_map(|first| Self::starting_with(first, stream, fields, &filled_in))
    }

    /// Builds a rule under which start-up is the reports whose field `first` is zero, and perhaps one more
    /// report.
    fn starting_with(
        first: usize,
        stream: &StreamLayout,
        fields: &[&Field],
        filled_in: &[usize],
    ) -> Option<Self> {
        let (mut zero_reports, mut next_reports) = (Vec::new(), Vec::new());
        for start_up in &stream.start_ups {
            let zeros = start_up
                .unfinished
                .iter()
                .take_while(|report| fields[first].place.read(report) == 0)
                .count();
            match start_up.unfinished.split_at(zeros) {
                (_, []) => {}
                ([_, ..], [next]) if !start_up.is_last_repeated => next_reports.push(next),
                _ => return None,
            }
            zero_reports.extend(&start_up.unfinished[..zeros]);
        }
        let is_zero_in = |reports: &[&Payload], index: usize| {
            !reports.is_empty()
                && reports
                    .iter()
                    .all(|report| fields[index].place.read(report) == 0)
        };
        let is_handle = |index: usize| matches!(fields[index].kind, FieldKind::Notches { .. });
        let zero = (0..fields.len()).filter(|index| {
            *index == first || (is_handle(*index) && is_zero_in(&zero_reports, *index))
        });
        let then_zero: Vec<_> = filled_in
            .iter()
            .copied()
            .filter(|index| is_zero_in(&next_reports, *index))
            .collect();
        (next_reports.is_empty() || !then_zero.is_empty()).then(|| Self {
            zero: zero.collect(),
            then_zero,
        })
    }

    pub fn key<'a>(&self, name_of: impl Fn(usize) -> &'a str) -> String {
        let list = |indices: &[usize]| {
            joined(
                indices
                    .iter()
                    .map(|index| format!("\"{}\"", name_of(*index))),
                ", ",
            )
        };
        match &self.then_zero[..] {
            [] => format!("start_up = {{ zero = [{}] }}", list(&self.zero)),
            then_zero => {
                format!(
                    "start_up = {{ zero = [{}], then_zero = [{}] }}",
                    list(&self.zero),
                    list(then_zero)
                )
            }
        }
    }
}
