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
    text.to_owned() + &" ".repeat(width.saturating_sub(screen_width(text)))
}

/// The text in at most `width` columns. If it had to be cut, it ends in an ellipsis.
pub(crate) fn shortened(text: &str, width: usize) -> Cow<'_, str> {
    match width.checked_sub(screen_width(ELLIPSIS)) {
        _ if screen_width(text) <= width => text.into(),
        Some(room) => (text.unicode_truncate(room).0.to_owned() + ELLIPSIS).into(),
        None => "".into(),
    }
}

/// The text as lines of at most `width` columns. It breaks at spaces, and within a word only if
/// that word is wider than a line.
pub(crate) fn wrapped(text: &str, width: usize) -> Vec<&str> {
    let (mut lines, mut rest) = (Vec::new(), text.trim());
    while let Some(first) = rest.chars().next() {
        let (fitting, _) = rest.unicode_truncate(width);
        let ends_with_a_word = rest[fitting.len()..]
            .chars()
            .next()
            .is_none_or(|next| next == ' ');
        let last_space = fitting.rfind(' ').filter(|_| !ends_with_a_word);
        let (line, after) =
            rest.split_at(last_space.unwrap_or(fitting.len()).max(first.len_utf8()));
        lines.push(line.trim_end());
        rest = after.trim_start();
    }
    lines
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
