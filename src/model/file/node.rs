//! TOML values that know their line, so that a mistake can name it.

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

fn mistake_at(file: &str, offset: usize, cause: impl Display) -> ModelFileProblem {
    let line = file
        .bytes()
        .take(offset)
        .filter(|byte| *byte == b'\n')
        .count()
        + 1;
    ModelFileProblem {
        line,
        cause: cause.to_string(),
    }
}

pub(super) fn parse_document(file: &str) -> Checked<Spanned<DeValue<'_>>> {
    let table = DeTable::parse(file).map_err(|error| {
        let ModelFileProblem { line, cause } = mistake_at(
            file,
            error.span().map_or(0, |span| span.start),
            Inert(error.message()),
        );
        let cause = file
            .lines()
            .nth(line - 1)
            .and_then(typing::cause_in_line)
            .unwrap_or(cause);
        ModelFileProblem {
            line,
            cause: format!("this is not valid TOML: {cause}"),
        }
    })?;
    Ok(Spanned::new(0..0, DeValue::Table(table.into_inner())))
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
        mistake_at(self.file, self.value.span().start, cause)
    }

    /// Like [`Self::problem`], and also names any character in the value that only looks like a plain one.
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
        Some(Self {
            key,
            value: self.value.get_ref().as_table()?.get(key)?,
            ..self
        })
    }

    pub fn as_text(self) -> Option<&'a str> {
        self.value.get_ref().as_str()
    }

    pub fn text(self) -> Checked<&'a str> {
        self.as_text().ok_or_else(|| self.must_be("text in quotes"))
    }

    pub fn flag(self) -> Checked<bool> {
        let quotes = if self.as_text().is_some() {
            ", without quotes"
        } else {
            ""
        };
        self.value
            .get_ref()
            .as_bool()
            .ok_or_else(|| self.must_be(format_args!("true or false{quotes}")))
    }

    pub fn number(self, allowed: RangeInclusive<u16>) -> Checked<u16> {
        let description = format!(
            "a whole number from {} to {}",
            allowed.start(),
            allowed.end()
        );
        self.number_that(|number| allowed.contains(&number), description)
    }

    /// A number that passes a test, which `description` puts into words for the mistake.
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
        let decimal = self
            .value
            .get_ref()
            .as_integer()
            .filter(|integer| integer.radix() == 10)?;
        u16::from_str_radix(decimal.as_str(), 16).ok()
    }

    pub fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Checked<T> {
        let chosen = choices
            .iter()
            .find(|(name, _)| self.as_text() == Some(name));
        let names = || listed(choices.iter().map(|(name, _)| format!("\"{name}\"")), "or");
        chosen
            .map(|(_, value)| *value)
            .ok_or_else(|| self.must_be(names()))
    }

    pub fn list(self) -> Checked<Vec<Self>> {
        let items = self.value.get_ref().as_array();
        let items = items.ok_or_else(|| {
            self.must_be("a list in [brackets], or sections with [[double brackets]]")
        })?;
        Ok(items.iter().map(|value| Self { value, ..self }).collect())
    }

    /// A list, or a single value that stands for a list of one.
    pub fn one_or_list(self) -> Vec<Self> {
        self.list().unwrap_or_else(|_| vec![self])
    }

    pub fn table(self, keys: &[&str]) -> Checked<Table<'a>> {
        let known = || listed(keys, "and");
        let nodes = self.value.get_ref().as_table();
        let nodes = nodes
            .ok_or_else(|| self.must_be(format_args!("a table, whose keys are {}", known())))?;
        match nodes
            .keys()
            .find(|key| !keys.contains(&key.get_ref().as_ref()))
        {
            None => Ok(Table { whole: self, nodes }),
            Some(key) => {
                let mut cause = format!(
                    "{} is not among the keys of {}, which are {}",
                    Quoted(key.get_ref()),
                    self.key,
                    known()
                );
                if let Some(question) = did_you_mean(key.get_ref(), keys.iter().copied()) {
                    cause = format!("{cause}; {question}");
                }
                Err(mistake_at(self.file, key.span().start, cause))
            }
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

    pub fn require(self, key: &'a str) -> Checked<Node<'a>> {
        self.get(key).ok_or_else(|| {
            self.whole
                .problem(format_args!("this {} needs the key {key}", self.whole.key))
        })
    }

    pub fn optional<T>(
        self,
        key: &'a str,
        read: impl FnOnce(Node<'a>) -> Checked<T>,
    ) -> Checked<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// Reads each item of a list. A list that is left out counts as empty.
    pub fn each<T>(
        self,
        key: &'a str,
        read: impl FnMut(Node<'a>) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        self.optional(key, Node::list)?
            .into_iter()
            .flatten()
            .map(read)
            .collect()
    }

    /// Fails if the table has any of these keys.
    pub fn refuse(self, keys: &[&'a str], reason: impl Display) -> Checked<()> {
        match keys.iter().find_map(|key| self.get(key)) {
            Some(node) => Err(node.problem(format_args!("{} does not go with {reason}", node.key))),
            None => Ok(()),
        }
    }
}
