//! The names that a model file may give.
//!
//! The names go into CSV, JSON, VCD, SVG, Lua and terminals. Allowing only what is plain text in
//! all of those formats spares every writer its own escaping, and a spreadsheet finds no formula in
//! them.

use super::node::{Checked, Node};
use crate::text::{Inert, Quoted, listed, same_name};

const MAX_NAME_CHARACTERS: usize = 32;
const MAX_TITLE_CHARACTERS: usize = 80;

pub(super) struct NameRule {
    /// What may follow the first character, besides letters and digits.
    punctuation: &'static str,
    may_start_with_digit: bool,
    reserved: &'static [&'static str],
}

pub(super) const MODEL: NameRule = NameRule {
    punctuation: "_-",
    may_start_with_digit: false,
    reserved: &["raw"],
};

/// A channel is also a column of a wide table, so it cannot have the name of another column.
pub(super) const CHANNEL: NameRule = NameRule {
    punctuation: "_",
    may_start_with_digit: false,
    reserved: &["time", "frame", "device", "model", "channel", "value"],
};

pub(super) const VALUE: NameRule = NameRule {
    punctuation: "_-+./() ",
    may_start_with_digit: true,
    reserved: &["unknown", "transition", "blank"],
};

impl NameRule {
    pub fn read(&self, node: Node<'_>) -> Checked<&'static str> {
        let name = node.text()?;
        if !self.allows_spelling(name) {
            let or_digit = if self.may_start_with_digit {
                " or digit"
            } else {
                ""
            };
            return Err(node.spelling_problem(format_args!(
                "{} cannot be a name; it must start with a letter{or_digit}, \
                 and have at most {MAX_NAME_CHARACTERS} letters, digits and \"{}\"",
                Quoted(name),
                self.punctuation
            )));
        }
        if self.reserved.iter().any(|word| same_name(word, name)) {
            let reserved = listed(self.reserved, "or");
            return Err(node.problem(format_args!(
                "{} has a meaning already; use any name but {reserved}",
                Quoted(name)
            )));
        }
        Ok(name.to_owned().leak())
    }

    fn allows_spelling(&self, name: &str) -> bool {
        let may_start = if self.may_start_with_digit {
            char::is_alphanumeric
        } else {
            char::is_alphabetic
        };
        let is_allowed =
            |character: char| character.is_alphanumeric() || self.punctuation.contains(character);
        name.starts_with(may_start)
            && name.chars().all(is_allowed)
            && !name.ends_with(' ')
            && name.chars().count() <= MAX_NAME_CHARACTERS
    }
}

/// Free text for people, such as a title.
pub(super) fn phrase(node: Node<'_>) -> Checked<&'static str> {
    let text = node.text()?;
    let has_allowed_length = (1..=MAX_TITLE_CHARACTERS).contains(&text.chars().count());
    let needs_escaping = Inert(text).to_string() != text;
    if !has_allowed_length || needs_escaping {
        return Err(node.must_be(format_args!(
            "one line of 1 to {MAX_TITLE_CHARACTERS} characters, without control characters"
        )));
    }
    Ok(text.to_owned().leak())
}
