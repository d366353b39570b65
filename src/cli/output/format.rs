//! The formats that a command's data can have.

use clap::ValueEnum;

use crate::export::Syntax;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(in crate::cli) enum Format {
    Text,
    Csv,
    Json,
    Jsonl,
    Vcd,
    Svg,
    Toml,
}

impl Format {
    pub fn syntax(self) -> Option<Syntax> {
        match self {
            Self::Csv => Some(Syntax::Csv),
            Self::Jsonl => Some(Syntax::JsonLines),
            _ => None,
        }
    }

    pub fn name(self) -> String {
        let value = self.to_possible_value().expect("no format is skipped");
        value.get_name().to_owned()
    }
}
