//! TOML values that know their line, so that the message about a mistake can name the line.

use std::fmt::Display;
use std::ops::RangeInclusive;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::typing;
use crate::text::{Inert, Quoted, did_you_mean, listed};

/// What is wrong with a model file. The message is worded to follow the file's name and a colon.
#[derive(Debug, thiserror::Error)]
#[error("line {line}: {cause}")]
pub(crate) struct ModelFileProblem {
    line: usize,
    cause: String,
}

pub(super) type Checked<T> = Result<T, ModelFileProblem>;

/// A value of any type, and the key that it stands under.
#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    file: &'a str,
    key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
}

/// A table whose keys are all known ones.
#[derive(Clone, Copy)]
pub(super) struct Table<'a> {
    pub whole: Node<'a>,
    nodes: &'a DeTable<'a>,
}

/// The number of the line that a byte of the file is in, counted from 1.
fn line_at(file: &str, offset: usize) -> usize {
    let before = file.bytes().take(offset);
    before.filter(|byte| *byte == b'\n').count() + 1
}

fn problem_at(file: &str, offset: usize, cause: impl Display) -> ModelFileProblem {
    ModelFileProblem {
        line: line_at(file, offset),
        cause: cause.to_string(),
    }
}

pub(super) fn parse_document(file: &str) -> Checked<Spanned<DeValue<'_>>> {
    let table = DeTable::parse(file).map_err(|error| syntax_problem(file, &error))?;
    Ok(Spanned::new(0..0, DeValue::Table(table.into_inner())))
}

/// Explains why a file is not TOML. A well-known typing mistake is preferred to the parser's words.
fn syntax_problem(file: &str, error: &toml::de::Error) -> ModelFileProblem {
    let offset = error.span().map_or(0, |span| span.start);
    let line = line_at(file, offset);
    let typing_mistake = file.lines().nth(line - 1).and_then(typing::cause_in_line);
    let cause = typing_mistake.unwrap_or_else(|| Inert(error.message()).to_string());
    ModelFileProblem {
        line,
        cause: format!("this is not valid TOML: {cause}"),
    }
}

impl<'a> Node<'a> {
    pub fn root(file: &'a str, value: &'a Spanned<DeValue<'a>>) -> Self {
        Self {
            file,
            key: "model file",
            value,
        }
    }

    /// The same value, under another name in messages.
    pub fn called(self, key: &'a str) -> Self {
        Self { key, ..self }
    }

    pub fn problem(self, cause: impl Display) -> ModelFileProblem {
        problem_at(self.file, self.value.span().start, cause)
    }

    /// Like [`Self::problem`], and also names any character in the value that only looks like a
    /// plain one.
    pub fn spelling_problem(self, cause: impl Display) -> ModelFileProblem {
        match self.as_text().and_then(typing::look_alike) {
            Some(look_alike) => self.problem(format_args!("{cause}; {look_alike}")),
            None => self.problem(cause),
        }
    }

    /// Fails with `cause` unless `is_right`.
    pub fn ensure(self, is_right: bool, cause: impl Display) -> Checked<()> {
        if is_right {
            Ok(())
        } else {
            Err(self.problem(cause))
        }
    }

    pub fn must_be(self, what: impl Display) -> ModelFileProblem {
        self.spelling_problem(format_args!("{} must be {what}", self.key))
    }

    /// One key of a table, whatever its other keys are.
    pub fn peek(self, key: &'a str) -> Option<Self> {
        let table = self.value.get_ref().as_table()?;
        let value = table.get(key)?;
        Some(Self { key, value, ..self })
    }

    /// Like [`Self::peek`], for the items of a list. A list that is left out counts as empty.
    pub fn peek_list(self, key: &'a str) -> Vec<Self> {
        self.peek(key).map(Self::one_or_list).unwrap_or_default()
    }

    pub fn as_text(self) -> Option<&'a str> {
        self.value.get_ref().as_str()
    }

    pub fn text(self) -> Checked<&'a str> {
        self.as_text().ok_or_else(|| self.must_be("text in quotes"))
    }

    fn flag(self) -> Checked<bool> {
        match self.value.get_ref().as_bool() {
            Some(flag) => Ok(flag),
            None if self.as_text().is_some() => Err(self.must_be("true or false, without quotes")),
            None => Err(self.must_be("true or false")),
        }
    }

    pub fn number(self, allowed: RangeInclusive<u16>) -> Checked<u16> {
        let description = format!(
            "a whole number from {} to {}",
            allowed.start(),
            allowed.end()
        );
        self.number_that(|number| allowed.contains(&number), description)
    }

    /// A number that passes a test, which `description` puts into words for the error message.
    pub fn number_that(
        self,
        is_allowed: impl Fn(u16) -> bool,
        description: impl Display,
    ) -> Checked<u16> {
        if let Some(number) = self.as_number().filter(|number| is_allowed(*number)) {
            return Ok(number);
        }
        let advice = match (self.as_text(), self.digits_read_as_hex()) {
            (Some(_), _) => ", without quotes".to_owned(),
            (_, Some(hex)) if is_allowed(hex) => {
                format!("; {hex:x} is decimal, so for hex write {hex:#04x}")
            }
            _ => String::new(),
        };
        Err(self.must_be(format_args!("{description}{advice}")))
    }

    pub fn as_number(self) -> Option<u16> {
        self.as_wide_number()?.try_into().ok()
    }

    pub fn as_wide_number(self) -> Option<u32> {
        let integer = self.value.get_ref().as_integer()?;
        u32::from_str_radix(integer.as_str(), integer.radix()).ok()
    }

    /// What a decimal number would be if its writer meant hex and left out the `0x`.
    pub fn digits_read_as_hex(self) -> Option<u16> {
        let integer = self.value.get_ref().as_integer()?;
        if integer.radix() != 10 {
            return None;
        }
        u16::from_str_radix(integer.as_str(), 16).ok()
    }

    /// The value that goes with the node's text, which must be one of the names in `choices`.
    pub fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Checked<T> {
        for &(name, value) in choices {
            if self.as_text() == Some(name) {
                return Ok(value);
            }
        }
        let names = choices.iter().map(|(name, _)| format!("\"{name}\""));
        Err(self.must_be(listed(names, "or")))
    }

    pub fn list(self) -> Checked<Vec<Self>> {
        let Some(items) = self.value.get_ref().as_array() else {
            return Err(self.must_be("a list in [brackets], or sections with [[double brackets]]"));
        };
        Ok(items.iter().map(|value| Self { value, ..self }).collect())
    }

    /// A list, or a single value that stands for a list of one.
    pub fn one_or_list(self) -> Vec<Self> {
        self.list().unwrap_or_else(|_| vec![self])
    }

    /// The node as a table, which may have only these keys.
    pub fn table(self, keys: &[&str]) -> Checked<Table<'a>> {
        let Some(nodes) = self.value.get_ref().as_table() else {
            let known = listed(keys, "and");
            return Err(self.must_be(format_args!("a table, whose keys are {known}")));
        };
        for key in nodes.keys() {
            let name: &str = key.get_ref();
            if !keys.contains(&name) {
                let cause = self.unknown_key(name, keys);
                return Err(problem_at(self.file, key.span().start, cause));
            }
        }
        Ok(Table { whole: self, nodes })
    }

    fn unknown_key(self, name: &str, keys: &[&str]) -> String {
        let cause = format!(
            "{} is not among the keys of {}, which are {}",
            Quoted(name),
            self.key,
            listed(keys, "and")
        );
        match did_you_mean(name, keys.iter().copied()) {
            Some(question) => format!("{cause}; {question}"),
            None => cause,
        }
    }
}

impl<'a> Table<'a> {
    pub fn get(self, key: &'a str) -> Option<Node<'a>> {
        Some(Node {
            key,
            value: self.nodes.get(key)?,
            ..self.whole
        })
    }

    pub fn has(self, key: &'a str) -> bool {
        self.get(key).is_some()
    }

    pub fn require(self, key: &'a str) -> Checked<Node<'a>> {
        let Some(node) = self.get(key) else {
            let cause = format!("this {} needs the key {key}", self.whole.key);
            return Err(self.whole.problem(cause));
        };
        Ok(node)
    }

    pub fn optional<T>(
        self,
        key: &'a str,
        read: impl FnOnce(Node<'a>) -> Checked<T>,
    ) -> Checked<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// Reads a number, or returns `None` if the key is left out.
    pub fn optional_number(
        self,
        key: &'a str,
        allowed: RangeInclusive<u16>,
    ) -> Checked<Option<u16>> {
        self.optional(key, |node| node.number(allowed))
    }

    /// Reads a flag. A flag that is left out counts as false.
    pub fn flag(self, key: &'a str) -> Checked<bool> {
        Ok(self.optional(key, Node::flag)?.unwrap_or(false))
    }

    /// The items of a list. A list that is left out counts as empty.
    pub fn list(self, key: &'a str) -> Checked<Vec<Node<'a>>> {
        Ok(self.optional(key, Node::list)?.unwrap_or_default())
    }

    /// Reads each item of a [list](Self::list).
    pub fn each<T>(
        self,
        key: &'a str,
        read: impl FnMut(Node<'a>) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        self.list(key)?.into_iter().map(read).collect()
    }

    /// Fails if the table has any of these keys.
    pub fn refuse(self, keys: &[&'a str], reason: impl Display) -> Checked<()> {
        match keys.iter().find_map(|key| self.get(key)) {
            Some(node) => Err(node.problem(format_args!("{} does not go with {reason}", node.key))),
            None => Ok(()),
        }
    }
}
