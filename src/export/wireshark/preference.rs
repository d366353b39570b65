//! The value of the plug-in's `denshark.devices` preference for a capture.

use std::collections::BTreeMap;

use crate::identify::{Device, DeviceSummary, Event};
use crate::model::{Catalogue, Meaning, Model};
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
        let is_descriptor = event.transfer.setup.is_some_and(asks_for_device_descriptor);
        let is_payload = matches!(event.meaning, Meaning::Payload(_));
        let order = &mut self.orders[index];
        *order = match *order {
            DescriptorOrder::NeitherYet if is_descriptor => DescriptorOrder::Before,
            DescriptorOrder::NeitherYet if is_payload => DescriptorOrder::OnlyPayloads,
            DescriptorOrder::OnlyPayloads if is_descriptor => DescriptorOrder::After,
            unchanged => unchanged,
        };
    }

    /// The preference's value, such as `1.5=shinkansen,1.6=type2`, or `None` if the descriptors are
    /// enough.
    pub fn value<'a>(
        &self,
        catalogue: Catalogue,
        summaries: impl Iterator<Item = &'a DeviceSummary<'a>>,
    ) -> Option<String> {
        let mut first_models = BTreeMap::new();
        let mut missed = BTreeMap::new();
        for DeviceSummary { device, kind, .. } in summaries {
            let Some(controller) = kind.controller() else {
                continue;
            };
            let model = controller.model;
            if model.is_tableless() {
                continue;
            }
            // The preference applies to the first controller at an address, so later ones cannot be
            // named.
            let first_model = *first_models.entry(device.address).or_insert(model);
            let recognised = self.recognised_model(catalogue, device);
            if first_model.has_name_of(model) && !model.is_named_among(recognised) {
                missed.insert(device.address, model);
            }
        }
        if missed.is_empty() {
            return None;
        }
        let items = missed
            .iter()
            .map(|(address, model)| format!("{address}={model}"));
        Some(joined(items, ","))
    }

    /// The model that the plug-in knows a device as by the time of its first payload.
    fn recognised_model(&self, catalogue: Catalogue, device: &Device) -> Option<&'static Model> {
        if self.orders.get(device.id.index()) == Some(&DescriptorOrder::After) {
            return None;
        }
        catalogue.by_stated_ids(device.stated_ids?, device.product.as_deref())
    }
}

fn asks_for_device_descriptor(setup: Setup) -> bool {
    setup == Setup::get_descriptor(Setup::DEVICE_DESCRIPTOR, setup.length)
}
