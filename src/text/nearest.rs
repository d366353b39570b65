//! Suggests the names that a misspelt name may stand for.

use super::words::{comparable_letters, listed};

const MAX_SUGGESTIONS: usize = 4;
/// No name is this long, and comparing longer text would only take time.
const MAX_LETTERS: usize = 64;
/// Shorter text occurs in too many names to suggest one of them.
const MIN_PART_LETTERS: usize = 3;

/// A name that is near the misspelt one.
struct Candidate<'a> {
    name: &'a str,
    /// How many letters are added, missing, wrong or swapped.
    slips: usize,
    /// Only the candidates with the lowest rank are suggested.
    rank: usize,
}

/// The question `did you mean a or b?`, or `None` if no name is near the misspelt one.
pub(crate) fn did_you_mean<'a>(
    misspelt: &str,
    names: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    let names = nearest(misspelt, names);
    (!names.is_empty()).then(|| format!("did you mean {}?", listed(names, "or")))
}

/// The few names that are nearest to a misspelt one.
///
/// A name is near if the two differ in about one letter in three, or if one contains the other.
pub(crate) fn nearest<'a>(
    misspelt: &str,
    names: impl IntoIterator<Item = &'a str>,
) -> Vec<&'a str> {
    let typed: String = comparable_letters(misspelt).take(MAX_LETTERS).collect();
    let allowed_slips = typed.chars().count().div_ceil(3);
    let contains =
        |whole: &str, part: &str| part.chars().count() >= MIN_PART_LETTERS && whole.contains(part);

    let mut near = Vec::new();
    for name in names {
        let letters: String = comparable_letters(name).collect();
        let slips = strsim::osa_distance(&typed, &letters);
        let rank = if contains(&letters, &typed) || contains(&typed, &letters) {
            // Leaving out a whole word, as in `horn` for `button_horn`, counts as one slip.
            1
        } else if slips <= allowed_slips {
            slips
        } else {
            continue;
        };
        near.push(Candidate { name, slips, rank });
    }
    let best_rank = near.iter().map(|candidate| candidate.rank).min();
    near.retain(|candidate| Some(candidate.rank) == best_rank);
    near.sort_by_key(|candidate| candidate.slips);
    near.truncate(MAX_SUGGESTIONS);
    near.iter().map(|candidate| candidate.name).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn suggestion(misspelt: &str) -> Option<String> {
        let names = "brake brake_notch power button_a button_horn \
                     rumble_left rumble_right speed_gauge speed";
        did_you_mean(misspelt, names.split(' '))
    }

    #[test]
    fn slips_of_the_finger_and_parts_of_names_find_the_nearest() {
        for (misspelt, meant) in [
            ("sped", "speed"),
            ("Pwoer", "power"),
            ("break", "brake"),
            ("horn", "button_horn"),
            ("buton-horn", "button_horn"),
            ("rumble", "rumble_left or rumble_right"),
            ("speed_kmh", "speed"),
        ] {
            assert_eq!(
                suggestion(misspelt),
                Some(format!("did you mean {meant}?")),
                "{misspelt}"
            );
        }
    }

    #[test]
    fn text_that_is_like_no_name_gets_no_suggestion() {
        for text in ["", "e", "wipers", "ノッチ", &"x".repeat(100_000)] {
            assert_eq!(suggestion(text), None);
        }
    }
}
