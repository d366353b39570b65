//! Follows a scan's events, and keeps a usage for each attachment.

use std::collections::BTreeMap;

use super::Usage;
use crate::identify::{DeviceId, DeviceSummary, Event};
use crate::scan::Scan;
use crate::time::Time;
use crate::timeline::Filter;

/// A device, and its usage if it is a controller.
pub(crate) struct UsedDevice<'a> {
    pub summary: DeviceSummary<'a>,
    pub usage: Option<Usage>,
}

pub(crate) struct Usages {
    filter: Filter,
    /// Each device's usage, indexed by device id.
    by_device: Vec<Option<Box<Usage>>>,
}

impl Usages {
    pub fn new(filter: Filter) -> Self {
        Self {
            filter,
            by_device: Vec::new(),
        }
    }

    pub fn push(&mut self, event: &Event<'_>) {
        let Some(controller) = event.controller else {
            return;
        };
        if self.filter.window.ends_before(event.transfer.stamp.time) {
            return;
        }
        let index = controller.id.index();
        if self.by_device.len() <= index {
            self.by_device.resize_with(index + 1, || None);
        }
        let slot = &mut self.by_device[index];
        // A late descriptor can change a device's model, and a raw model grows.
        if let Some(usage) = slot
            && !usage.model.has_name_of(controller.model)
        {
            *slot = None;
        }
        let usage = slot.get_or_insert_with(|| Box::new(Usage::new(controller.model)));
        usage.model = controller.model;
        usage.push(event, &self.filter);
    }

    /// Every selected device of the scan, in order of appearance.
    pub fn of_selected_devices(self, scan: &Scan) -> Vec<UsedDevice<'_>> {
        let mut usages = self.finish(scan);
        let mut devices = Vec::new();
        for summary in scan.reader.device_summaries() {
            if !summary.is_selected {
                continue;
            }
            let usage = match summary.kind.controller() {
                Some(controller) => {
                    let collected = usages.remove(&controller.id);
                    Some(collected.unwrap_or_else(|| Usage::new(controller.model)))
                }
                None => None,
            };
            devices.push(UsedDevice { summary, usage });
        }
        devices
    }

    /// The usage of each attachment that had any traffic.
    pub(in crate::analysis) fn finish(self, scan: &Scan) -> BTreeMap<DeviceId, Usage> {
        let mut usages = BTreeMap::new();
        for (device, usage) in scan.reader.devices().all().iter().zip(self.by_device) {
            let Some(mut usage) = usage else { continue };
            let is_there_at =
                |from: Time| from <= scan.end() && device.left_at.is_none_or(|left| left > from);
            if self.filter.window.from.is_some_and(is_there_at) {
                usage.note_starting_levels();
            }
            let wanted = self.filter.channels_of(usage.model);
            usage.keep_only(wanted);
            usages.insert(device.id, *usage);
        }
        usages
    }
}
