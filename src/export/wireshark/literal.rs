//! Writes data as Lua source. All text from a model passes through here, so none of it can become
//! code.

use std::fmt::{self, Display, Write};

/// A table that is longer than this gets a line per item.
const LINE_WIDTH: usize = 100;

/// A Lua expression in plain ASCII.
#[derive(Clone, Debug)]
pub(super) struct Literal(String);

impl Literal {
    /// An item with this value is left out of a record.
    const NIL: &str = "nil";

    pub fn hex(number: impl Into<u32>) -> Self {
        Self(format!("{:#04x}", number.into()))
    }

    pub fn list(items: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self::table(items.into_iter().map(|item| item.into().0).collect())
    }

    pub fn map(pairs: impl IntoIterator<Item = (Self, Self)>) -> Self {
        let items = pairs
            .into_iter()
            .map(|(key, value)| format!("[{key}] = {value}"));
        Self::table(items.collect())
    }

    fn table(items: Vec<String>) -> Self {
        let line = items.join(", ");
        if line.len() <= LINE_WIDTH && !line.contains('\n') {
            return Self(format!("{{{line}}}"));
        }
        let indented = items.join(",\n").replace('\n', "\n  ");
        Self(format!("{{\n  {indented},\n}}"))
    }
}

/// A Lua table with named items, which are added one at a time.
pub(super) struct Record {
    items: Vec<String>,
}

impl Record {
    pub fn new() -> Self {
        Self { items: Vec::new() }
    }

    /// Adds an item, unless its value is `None` or false.
    pub fn with(mut self, key: &'static str, value: impl Into<Literal>) -> Self {
        let Literal(value) = value.into();
        if value != Literal::NIL {
            self.items.push(format!("{key} = {value}"));
        }
        self
    }
}

impl From<Record> for Literal {
    fn from(record: Record) -> Self {
        Self::table(record.items)
    }
}

impl From<&str> for Literal {
    fn from(text: &str) -> Self {
        let mut quoted = String::from('"');
        for byte in text.bytes() {
            let is_plain = matches!(byte, b' '..=b'~') && !matches!(byte, b'"' | b'\\');
            if is_plain {
                quoted.push(byte.into());
            } else {
                _ = write!(quoted, "\\{byte:03}");
            }
        }
        Self(quoted + "\"")
    }
}

impl From<u8> for Literal {
    fn from(byte: u8) -> Self {
        Self::hex(byte)
    }
}

impl From<i32> for Literal {
    fn from(number: i32) -> Self {
        Self(number.to_string())
    }
}

impl From<u32> for Literal {
    fn from(number: u32) -> Self {
        Self(number.to_string())
    }
}

impl From<usize> for Literal {
    fn from(number: usize) -> Self {
        Self(number.to_string())
    }
}

/// Lua takes `nil` for false, so a false flag need not be written.
impl From<bool> for Literal {
    fn from(flag: bool) -> Self {
        let source = if flag { "true" } else { Self::NIL };
        Self(source.to_owned())
    }
}

impl<T: Into<Self>> From<Option<T>> for Literal {
    fn from(value: Option<T>) -> Self {
        match value {
            Some(value) => value.into(),
            None => Self(Self::NIL.to_owned()),
        }
    }
}

impl Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_leave_its_quotes() {
        assert_eq!(
            Literal::from("a\"\\\n1ō]]").to_string(),
            r#""a\034\092\0101\197\141]]""#
        );
    }
}
