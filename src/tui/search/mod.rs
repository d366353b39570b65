//! Searches such as `brake=emergency`, `atc_limit falls` and `rumble_left=on and speed>200`.
//!
//! A [`Query`] joins conditions with `and`. Each [`condition`] parses itself, and finds the ranges of a
//! history in which it is true. [`completion`] offers the words that could come next.

mod completion;
mod condition;

use std::ops::Range;

pub(super) use self::completion::candidates;
use self::condition::Condition;
use super::history::History;
use crate::model::Model;

/// One or more conditions that must all be true at once.
pub(super) struct Query {
    first: Condition,
    others: Vec<Condition>,
}

impl Query {
    /// The error is a sentence for the user.
    pub fn parse(text: &str, model: &Model) -> Result<Self, String> {
        let words: Vec<&str> = text.split_whitespace().collect();
        let (mut conditions, mut rest) = (Vec::new(), &words[..]);
        loop {
            let (condition, length) = leading_condition(rest, model)?;
            conditions.push(condition);
            match rest.get(length + 1..) {
                Some(after_and) => rest = after_and,
                None => return Ok(Self { first: conditions.remove(0), others: conditions }),
            }
        }
    }

    /// The channel that the search names first.
    pub fn channel(&self) -> usize {
        self.first.channel
    }

    /// The entries at which the whole search becomes true, in order.
    pub fn matches(&self, history: &History) -> Vec<usize> {
        let mut all_true = self.first.true_ranges(history);
        for condition in &self.others {
            all_true = overlaps(&all_true, &condition.true_ranges(history));
        }
        all_true.into_iter().map(|range| range.start).collect()
    }
}

fn is_and(word: &str) -> bool {
    word.eq_ignore_ascii_case("and") || word == "&&"
}

/// The condition that the words start with, and how many words it has.
fn leading_condition(words: &[&str], model: &Model) -> Result<(Condition, usize), String> {
    let parse =
        |length: usize| Condition::parse(&words[..length].join(" "), model).map(|found| (found, length));
    // A model file may name a value `doors and horn`, so each later `and` is tried as the end too.
    let mut ends = (0..=words.len()).filter(|end| words.get(*end).is_none_or(|word| is_and(word)));
    let shortest = ends.next().unwrap_or_default();
    if shortest == 0 {
        return Err("Put a condition on each side of `and`, as in rumble_left=on and speed>200.".to_owned());
    }
    parse(shortest).or_else(|problem| match ends.find_map(|end| parse(end).ok()) {
        Some(found) => Ok(found),
        None if words[..shortest].iter().any(|word| word.eq_ignore_ascii_case("or")) => {
            Err("A search takes `and`, but not `or`; search for one condition after the other.".to_owned())
        }
        None => Err(problem),
    })
}

/// Where two ascending lists of ranges overlap.
fn overlaps(mut a: &[Range<usize>], mut b: &[Range<usize>]) -> Vec<Range<usize>> {
    let mut shared = Vec::new();
    while let ([in_a, rest_of_a @ ..], [in_b, rest_of_b @ ..]) = (a, b) {
        let overlap = in_a.start.max(in_b.start)..in_a.end.min(in_b.end);
        if !overlap.is_empty() {
            shared.push(overlap);
        }
        if in_a.end <= in_b.end {
            a = rest_of_a;
        } else {
            b = rest_of_b;
        }
    }
    shared
}
