//! Follows one search through the payloads of every controller.

use super::Search;
use crate::identify::Controller;
use crate::model::Model;

pub(in crate::timeline) struct Searches {
    /// The search as it was typed, since each controller's model gives it its own meaning.
    text: String,
    by_device: Vec<Option<ModelSearch>>,
}

struct ModelSearch {
    model: &'static Model,
    /// A model that lacks the channels has no search. A tableless one may gain them later.
    search: Option<Search>,
}

impl Searches {
    pub fn new(text: &str) -> Self {
        Self {
            text: text.to_owned(),
            by_device: Vec::new(),
        }
    }

    /// The controller's search, once its model has the channels that the search names.
    pub fn of(&mut self, controller: Controller) -> Option<&mut Search> {
        let index = controller.id.index();
        let model = controller.model;
        if index >= self.by_device.len() {
            self.by_device.resize_with(index + 1, || None);
        }
        let parse = || Search::parse(&self.text, model).ok();
        let known = self.by_device[index].get_or_insert_with(|| ModelSearch {
            model,
            search: parse(),
        });
        if known.model != model {
            let has_only_grown = known.model.has_name_of(model);
            if known.search.is_none() || !has_only_grown {
                known.search = parse();
            }
            known.model = model;
        }
        known.search.as_mut()
    }
}
