//! A spreadsheet's cell as plain text.

pub(crate) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|digit| digit.is_ascii_digit())
}

/// Whether the text ends with a number such as `0.25`.
pub(crate) fn ends_with_decimal(text: &str) -> bool {
    let is_outside_number = |character: char| !character.is_ascii_digit() && character != '.';
    let number = text.rsplit(is_outside_number).next().unwrap_or_default();
    number
        .split_once('.')
        .is_some_and(|(whole, fraction)| is_digits(whole) && is_digits(fraction))
}

/// A cell without its padding, and with a Japanese keyboard's full-width forms as ASCII.
pub(crate) fn plain_cell(cell: &str) -> String {
    let cell = cell.trim_matches(is_padding);
    // To CSV, quotes that follow a space are text.
    let cell = between_quotes(cell).unwrap_or(cell);
    // Spreadsheets mark text with an apostrophe.
    let cell = cell.trim_start_matches('\'');
    cell.chars().map(narrow).collect()
}

fn is_padding(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}')
}

fn between_quotes(text: &str) -> Option<&str> {
    text.strip_prefix('"')?.strip_suffix('"')
}

/// The ASCII form of a full-width character or a minus sign. Any other character stays as it is.
fn narrow(character: char) -> char {
    const FULL_WIDTH_OFFSET: u32 = '！' as u32 - '!' as u32;
    match character {
        '！'..='～' => {
            char::from_u32(u32::from(character) - FULL_WIDTH_OFFSET).unwrap_or(character)
        }
        '−' => '-',
        _ => character,
    }
}
