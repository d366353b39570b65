//! The possible results of identifying a device.

use super::tally::Tally;
use super::{Device, DeviceId};
use crate::model::{Interpreter, Model};
use crate::usb::DeviceAddress;

/// How a controller was identified.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Basis {
    Descriptor,
    Traffic,
    Flag,
    /// The controller is not a real device. It represents the one that a sequence is written for.
    Sequence,
}

impl Basis {
    /// The words that follow a model's name in text.
    pub const fn explanation(self) -> &'static str {
        match self {
            Self::Descriptor => "by its descriptor",
            Self::Traffic => "inferred from its traffic",
            Self::Sequence => "as the sequence would drive it",
            Self::Flag => "as --model says",
        }
    }

    pub const fn name(self) -> &'static str {
        match self {
            Self::Descriptor => "descriptor",
            Self::Traffic => "traffic",
            Self::Flag => "flag",
            Self::Sequence => "sequence",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Controller {
    pub id: DeviceId,
    pub address: DeviceAddress,
    pub model: &'static Model,
    pub basis: Basis,
}

impl Controller {
    pub fn interpreter(self) -> Interpreter {
        match self.basis {
            Basis::Flag => Interpreter::on_any_endpoint(self.model),
            _ => Interpreter::new(self.model),
        }
    }
}

/// What a device has been found to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DeviceKind {
    /// The device has given no descriptor, and not yet enough traffic.
    Undecided,
    Controller(Controller),
    /// The device has Taito's vendor id or a controller's ids, but matches no model.
    UnknownProduct,
    Other,
}

impl DeviceKind {
    pub fn controller(self) -> Option<Controller> {
        if let Self::Controller(controller) = self {
            Some(controller)
        } else {
            None
        }
    }
}

/// All that is known of one device, once the capture has been read.
#[derive(Clone, Debug)]
pub(crate) struct DeviceSummary<'a> {
    pub device: &'a Device,
    pub kind: DeviceKind,
    pub is_selected: bool,
    /// The models worth trying, for a device that was not identified as a controller.
    pub likely: Vec<&'static Model>,
    pub tally: &'a Tally,
    /// Whether the device was decoded as a controller before a late descriptor showed that it is
    /// not one.
    pub was_mistaken: bool,
}

impl DeviceSummary<'_> {
    pub fn selected_controller(&self) -> Option<Controller> {
        if self.is_selected {
            self.kind.controller()
        } else {
            None
        }
    }
}

/// Groups the attachments that are probably one physical controller: those of one model that follow
/// one another. Two that are attached at once are two groups.
pub(crate) fn attachment_groups(summaries: &[DeviceSummary<'_>]) -> Vec<Vec<Controller>> {
    let mut groups: Vec<(&Device, Vec<Controller>)> = Vec::new();
    for summary in summaries {
        let Some(controller) = summary.selected_controller() else {
            continue;
        };
        let continues = |(last, group): &&mut (&Device, Vec<Controller>)| {
            let is_same_address = last.address == controller.address;
            let comes_later = last.last_time <= summary.device.first.time;
            group[0].model.has_name_of(controller.model) && (is_same_address || comes_later)
        };
        match groups.iter_mut().find(continues) {
            Some((last, group)) => {
                *last = summary.device;
                group.push(controller);
            }
            None => groups.push((summary.device, vec![controller])),
        }
    }
    groups.into_iter().map(|(_, group)| group).collect()
}
