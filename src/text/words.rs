//! Formats names, lists and untrusted text for messages.

use std::fmt::{self, Display, Write};
use std::path::Path;

/// A path for messages, safe to print.
pub(crate) fn name_of(path: &Path) -> String {
    Inert(&path.to_string_lossy()).to_string()
}

/// Text from a file or a user. It displays with every character that could control a terminal
/// escaped.
pub(crate) struct Inert<'a>(pub &'a str);

impl Display for Inert<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for character in self.0.chars() {
            let reorders = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
            let breaks_xml = matches!(character, '\u{fffe}' | '\u{ffff}');
            if character.is_control() || reorders || breaks_xml {
                write!(f, "{}", character.escape_default())?;
            } else {
                f.write_char(character)?;
            }
        }
        Ok(())
    }
}

/// A user's value inside a message. It displays escaped, in quotes, and cut to 40 characters.
pub(crate) struct Quoted<'a>(pub &'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.char_indices().nth(40) {
            Some((end, _)) => write!(f, "'{}…'", Inert(&self.0[..end])),
            None => write!(f, "'{}'", Inert(self.0)),
        }
    }
}

/// `1 packet`, `2 packets`.
pub(crate) fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    let plural = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{plural}")
}

/// The items with a separator between them.
pub(crate) fn joined(items: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    items.join(separator)
}

/// `a, b or c`, with the given last word.
pub(crate) fn listed(items: impl IntoIterator<Item = impl Display>, last_word: &str) -> String {
    let items: Vec<_> = items.into_iter().collect();
    match &items[..] {
        [] => String::new(),
        [only] => only.to_string(),
        [rest @ .., last] => format!("{} {last_word} {last}", joined(rest, ", ")),
    }
}

/// A bar of `width` characters, of which the fraction `share` is filled.
pub(crate) fn progress_bar(share: f64, width: usize) -> String {
    let done = ((share * width as f64) as usize).min(width);
    "━".repeat(done) + &"─".repeat(width - done)
}

/// Whether two names are the same but for letter case and the choice of `_`, `-` or a space.
pub(crate) fn same_name(a: &str, b: &str) -> bool {
    comparable_letters(a).eq(comparable_letters(b))
}

/// A name in lower case, with `_` between its words.
pub(super) fn comparable_letters(name: &str) -> impl Iterator<Item = char> {
    name.trim()
        .chars()
        .flat_map(char::to_lowercase)
        .map(|c| if matches!(c, '-' | ' ') { '_' } else { c })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escape_sequences_are_spelled_out() {
        assert_eq!(
            Inert("電車\x1b[2J\u{9b}\u{202e}\n").to_string(),
            r"電車\u{1b}[2J\u{9b}\u{202e}\n"
        );
    }

    #[test]
    fn long_values_are_shortened() {
        assert_eq!(
            Quoted(&"é".repeat(50)).to_string(),
            format!("'{}…'", "é".repeat(40))
        );
    }

    #[test]
    fn lists_read_as_prose() {
        assert_eq!(listed(["a"], "or"), "a");
        assert_eq!(listed(["a", "b", "c"], "or"), "a, b or c");
    }
}
