//! The names of a draft's channels.

use std::collections::BTreeSet;

use crate::analysis::fields::{Field, FieldKind};

/// Gives out each name once.
pub(super) struct Namer {
    given: BTreeSet<String>,
    /// The names in the report descriptor, which no other channel may take.
    reserved: BTreeSet<String>,
    has_one_hat: bool,
}

impl Namer {
    pub fn new<'a>(fields: impl Iterator<Item = &'a Field> + Clone) -> Self {
        let usages = fields.clone().filter_map(Field::usage);
        let hats = fields.filter(|field| matches!(field.kind, FieldKind::Hat { .. }));
        Self {
            given: BTreeSet::new(),
            reserved: usages.map(str::to_owned).collect(),
            has_one_hat: hats.count() == 1,
        }
    }

    /// How many names have been given out.
    pub fn count(&self) -> usize {
        self.given.len()
    }

    pub fn has_given(&self, name: &str) -> bool {
        self.given.contains(name)
    }

    /// Returns the name itself or, if that is taken, the name with `_2` or a higher number.
    pub fn exact(&mut self, name: &str) -> String {
        if self.has_given(name) {
            return self.numbered_from(name, 2);
        }
        self.give(name.to_owned())
    }

    /// Returns `button_1`, then `button_2` and so on. If there is only one hat, it is named plain
    /// `dpad`.
    pub fn numbered(&mut self, stem: &str) -> String {
        if stem == "dpad" && self.has_one_hat && !self.reserved.contains(stem) {
            return self.exact(stem);
        }
        self.numbered_from(stem, 1)
    }

    fn numbered_from(&mut self, stem: &str, first: usize) -> String {
        let mut number = first;
        loop {
            let name = format!("{stem}_{number}");
            if !self.reserved.contains(&name) && !self.has_given(&name) {
                return self.give(name);
            }
            number += 1;
        }
    }

    fn give(&mut self, name: String) -> String {
        self.given.insert(name.clone());
        name
    }
}
