//! The value of the plug-in's `denshark.devices` preference for a capture.

use std::collections::BTreeMap;

use crate::identify::{DeviceSummary, Event};
use crate::model::{Catalogue, Meaning};
use crate::text::joined;
use crate::usb::Setup;

/// Finds the controllers that the plug-in would miss, since it knows a controller only once it has
/// seen the descriptor.
#[derive(Default)]
pub(crate) struct DevicesPreference {
    /// Indexed by device id.
    orders: Vec<DescriptorOrder>,
}

/// Whether a device's descriptor came before its first payload.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum DescriptorOrder {
    #[default]
    NeitherYet,
    OnlyPayloads,
    Before,
    After,
}

impl DevicesPreference {
    pub fn push(&mut self, event: &Event<'_>) {
        let index = event.device.index();
        if self.orders.len() <= index {
            self.orders.resize(index + 1, DescriptorOrder::default());
        }
        let is_descriptor =
            |setup: Setup| setup == Setup::get_descriptor(Setup::DEVICE_DESCRIPTOR, setup.length);
        let order = &mut self.orders[index];
        *order = match (
            *order,
            event.transfer.setup.is_some_and(is_descriptor),
            event.meaning,
        ) {
            (DescriptorOrder::NeitherYet, true, _) => DescriptorOrder::Before,
            (DescriptorOrder::OnlyPayloads, true, _) => DescriptorOrder::After,
            (DescriptorOrder::NeitherYet, _, Meaning::Payload(_)) => DescriptorOrder::OnlyPayloads,
            (unchanged, ..) => unchanged,
        };
    }

    /// The preference's value, such as `1.5=shinkansen,1.6=type2`, or `None` if the descriptors are enough.
    pub fn value<'a>(
        &self,
        catalogue: Catalogue,
        summaries: impl Iterator<Item = &'a DeviceSummary<'a>>,
    ) -> Option<String> {
        // The preference applies to the first controller at an address, so later ones cannot be named.
        let (mut first, mut missed) = (BTreeMap::new(), BTreeMap::new());
        for DeviceSummary { device, kind, .. } in summaries {
            let is_in_time = self.orders.get(device.id.index()) != Some(&DescriptorOrder::After);
            let stated_ids = device.stated_ids.filter(|_| is_in_time);
            let described =
                stated_ids.and_then(|own| catalogue.by_stated_ids(own, device.product.as_deref()));
            let model = kind.controller().map(|controller| controller.model);
            let Some(model) = model.filter(|model| !model.is_tableless()) else {
                continue;
            };
            if first
                .entry(device.address)
                .or_insert(model)
                .has_name_of(model)
                && !model.is_named_among(described)
            {
                missed.insert(device.address, model);
            }
        }
        let items = missed
            .iter()
            .map(|(address, model)| format!("{address}={model}"));
        (!missed.is_empty()).then(|| joined(items, ","))
    }
}
