//! Explains the mistakes that come from how a model file was typed or saved.
//!
//! Such a file looks right on the screen, so the TOML parser's own complaint would not help.

use crate::text::Quoted;

/// Why a line is not TOML, if the cause is a well-known one.
pub(super) fn cause_in_line(line: &str) -> Option<String> {
    if line.starts_with("{\\rtf") {
        return Some("the file was saved as rich text; save it as plain text".to_owned());
    }
    if line.starts_with("```") {
        return Some("this line marks a block of code in Markdown; delete it".to_owned());
    }
    let code = without_strings_and_comment(line);
    if let Some(cause) = look_alike(&code) {
        return Some(cause);
    }
    // Values stand after an equals sign, or on a later line of a list.
    let values = match code.split_once('=') {
        Some((_, values)) => values,
        None => code.trim_start().strip_prefix('[')?,
    };
    values
        .split([' ', '\t', ',', '[', ']', '{', '}'])
        .filter(|word| !word.is_empty())
        .find_map(misspelt_value)
}

/// The parts of a line that TOML reads as syntax. A string that is never closed stays in the
/// result.
fn without_strings_and_comment(line: &str) -> String {
    let mut code = String::new();
    let mut rest = line;
    while let Some(start) = rest.find(['"', '\'', '#']) {
        let (mark, after_mark) = rest[start..].split_at(1);
        code += &rest[..start];
        if mark == "#" {
            return code;
        }
        match after_mark.split_once(mark) {
            Some((_, after_string)) => rest = after_string,
            None => return code + mark + after_mark,
        }
    }
    code + rest
}

/// Names the first character that looks like a plain one but is not, and says what to type instead.
/// Word processors, web pages and Japanese keyboards put such characters in.
pub(super) fn look_alike(text: &str) -> Option<String> {
    text.chars().find_map(explain_character)
}

fn explain_character(character: char) -> Option<String> {
    let code = u32::from(character);
    let explain =
        |name: &str, remedy: &str| Some(format!("there is {name} (U+{code:04X}) here; {remedy}"));
    match character {
        '“' | '”' | '„' | '‘' | '’' | '‚' => {
            explain("a curly quote", "type a straight \"")
        }
        '«' | '»' | '「' | '」' | '″' => explain("a typographic quote", "type a straight \""),
        '\u{a0}' | '\u{2007}' | '\u{202f}' => explain("a non-breaking space", "type a plain space"),
        '\u{3000}' => explain("a full-width space", "type a plain space"),
        '\u{2000}'..='\u{200a}' => explain("a typographic space", "type a plain space"),
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => {
            explain("an invisible character", "type that part again")
        }
        '\u{2010}'..='\u{2015}' | '−' => explain("a typographic dash", "type a plain -"),
        '×' => explain("a multiplication sign", "type the letter x"),
        '、' => explain("a Japanese comma", "type a plain ,"),
        '！'..='～' => {
            let plain = char::from_u32(code - u32::from('！') + u32::from('!'))?;
            explain("a full-width character", &format!("type a plain {plain}"))
        }
        _ => None,
    }
}

/// Explains a number or a flag that is written as other languages, or denshark's own dumps, write
/// it.
fn misspelt_value(word: &str) -> Option<String> {
    let lower = word.to_ascii_lowercase();
    if matches!(lower.as_str(), "true" | "false") {
        return (lower != word).then(|| format!("{word} must be in lower case: {lower}"));
    }
    let digits = word.strip_prefix("0X").unwrap_or(word);
    let is_hex =
        (1..=4).contains(&digits.len()) && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    let is_decimal =
        word == "0" || (!word.starts_with('0') && word.bytes().all(|digit| digit.is_ascii_digit()));
    if !is_hex || is_decimal {
        return None;
    }
    Some(format!(
        "{} is not a number in TOML; if it is hex, write 0x{digits}, \
         and if it is text, put it in quotes",
        Quoted(word)
    ))
}
