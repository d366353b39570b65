//! Measures, pads and cuts text by the columns that it takes on a terminal.
//!
//! A Japanese character takes two columns and a combining accent takes none, so neither `len` nor
//! a format such as `{:<12}` can align a name that a user chose.

use std::borrow::Cow;

use unicode_truncate::UnicodeTruncateStr;
use unicode_width::UnicodeWidthStr;

/// Ends text that has been cut. It takes one column.
pub(crate) const ELLIPSIS: &str = "…";

/// How many columns the text takes.
pub(crate) fn screen_width(text: &str) -> usize {
    text.width()
}

/// The text with spaces after it, so that it takes at least `width` columns.
pub(crate) fn padded(text: &str, width: usize) -> String {
    let missing = width.saturating_sub(screen_width(text));
    text.to_owned() + &" ".repeat(missing)
}

/// The text in at most `width` columns. If it had to be cut, it ends in an ellipsis.
pub(crate) fn shortened(text: &str, width: usize) -> Cow<'_, str> {
    if screen_width(text) <= width {
        return text.into();
    }
    let Some(room) = width.checked_sub(screen_width(ELLIPSIS)) else {
        return "".into();
    };
    let (fitting, _) = text.unicode_truncate(room);
    (fitting.to_owned() + ELLIPSIS).into()
}

/// The text as lines of at most `width` columns. It breaks at spaces, and within a word only if
/// that word is wider than a line.
pub(crate) fn wrapped(text: &str, width: usize) -> Vec<&str> {
    let mut lines = Vec::new();
    let mut rest = text.trim();
    while let Some(first) = rest.chars().next() {
        // A line takes at least one character, even if that is too wide, so that the loop ends.
        let end = first_line_end(rest, width).max(first.len_utf8());
        let (line, after) = rest.split_at(end);
        lines.push(line.trim_end());
        rest = after.trim_start();
    }
    lines
}

/// The offset at which the text's first line of at most `width` columns ends.
fn first_line_end(text: &str, width: usize) -> usize {
    let (fitting, _) = text.unicode_truncate(width);
    let after = &text[fitting.len()..];
    let ends_with_a_word = after.is_empty() || after.starts_with(' ');
    if ends_with_a_word {
        fitting.len()
    } else {
        fitting.rfind(' ').unwrap_or(fitting.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_characters_take_two_columns_and_accents_none() {
        assert_eq!(
            ["brake", "ブレーキ", "ﾏｽｺﾝ", "Ryojo\u{304}hen"].map(screen_width),
            [5, 8, 4, 8]
        );
    }

    #[test]
    fn padding_fills_up_to_the_width_and_never_cuts() {
        assert_eq!([padded("速度", 6), padded("速度", 3)], ["速度  ", "速度"]);
    }

    #[test]
    fn cut_text_ends_in_an_ellipsis_and_keeps_whole_characters() {
        let cuts = [8, 7, 6, 2, 1, 0].map(|width| shortened("ブレーキ", width));
        assert_eq!(cuts, ["ブレーキ", "ブレー…", "ブレ…", "…", "…", ""]);
        assert_eq!(shortened("Ryojo\u{304}hen", 6), "Ryojo\u{304}…");
    }

    #[test]
    fn wrapping_breaks_at_spaces_and_loses_nothing() {
        assert_eq!(
            wrapped("line 3: speed takes 0–999", 13),
            ["line 3: speed", "takes 0–999"]
        );
        assert_eq!(wrapped("a ブレーキ", 5), ["a", "ブレ", "ーキ"]);
        assert_eq!(wrapped("速度", 0), ["速", "度"]);
    }
}
