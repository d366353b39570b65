//! A spreadsheet's cell as plain text.

pub(crate) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|digit| digit.is_ascii_digit())
}

/// A cell without its padding, and with a Japanese keyboard's full-width forms as ASCII.
pub(crate) fn plain_cell(cell: &str) -> String {
    const FULL_WIDTH_OFFSET: u32 = '！' as u32 - '!' as u32;
    let narrow = |character: char| match character {
        '！'..='～' => {
            char::from_u32(u32::from(character) - FULL_WIDTH_OFFSET).unwrap_or(character)
        }
        '−' => '-',
        _ => character,
    };
    let is_padding =
        |character: char| character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}');
    let cell = cell.trim_matches(is_padding);
    // The CSV reader leaves quotes that follow a space, and spreadsheets mark text with an apostrophe.
    let cell = cell
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
        .unwrap_or(cell);
    cell.trim_start_matches('\'').chars().map(narrow).collect()
}
