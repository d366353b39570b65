//! What has been decided about one device, and how its transfers are read.

use super::evidence::Evidence;
use super::tally::Tally;
use super::{Basis, Controller, Device, DeviceKind, Selection};
use crate::model::{Interpreter, Meaning, Model, TaitoProduct};
use crate::usb::{Frame, Setup, StatedIds, Status, UsbTransfer};

pub(super) struct Judgement {
    pub kind: DeviceKind,
    pub is_selected: bool,
    pub evidence: Option<Box<Evidence>>,
    pub tally: Tally,
    pub was_mistaken: bool,
    /// The identity that the device was judged by, and its product string.
    judged_by: (Option<StatedIds>, Option<String>),
    interpreter: Option<Interpreter>,
}

impl Judgement {
    pub fn new(device: &Device, selection: Selection) -> Self {
        let mut judgement = Self {
            kind: DeviceKind::Other,
            is_selected: false,
            evidence: None,
            tally: Tally::default(),
            was_mistaken: false,
            judged_by: (None, None),
            interpreter: None,
        };
        judgement.judge(device, selection);
        judgement
    }

    pub fn interpret(&mut self, transfer: &UsbTransfer<'_>) -> Meaning {
        let (Some(interpreter), DeviceKind::Controller(controller)) =
            (&mut self.interpreter, &mut self.kind)
        else {
            return Meaning::Routine;
        };
        let meaning = interpreter.read(transfer);
        if controller.model.is_tableless() {
            controller.model = interpreter.model();
        }
        self.tally.count(transfer, meaning);
        meaning
    }

    /// Counts the failure of an OUT transfer that was interpreted before its status was known.
    pub fn count_refusal(&mut self, setup: Option<Setup>, status: Status, frame: Frame) {
        let is_output = |controller: Controller| {
            setup.is_none_or(|setup| controller.model.stream_meant_by(setup, |_| true).is_some())
        };
        if self.kind.controller().is_some_and(is_output) {
            self.tally.count_outcome(status, frame);
        }
    }

    /// Identifies the device again if its identity or product string has changed.
    pub fn rejudge(&mut self, device: &Device, selection: Selection) {
        if self.judged_by.0 != device.stated_ids || self.judged_by.1 != device.product {
            let was_decoded = self.tally.reports + self.tally.outputs > 0;
            self.judge(device, selection);
            self.was_mistaken |= was_decoded && self.kind.controller().is_none();
        }
        self.pass_on_hid_descriptors(device);
    }

    fn judge(&mut self, device: &Device, selection: Selection) {
        self.judged_by = (device.stated_ids, device.product.clone());
        let (id, catalogue) = (
            device.stated_ids.map(|stated_ids| stated_ids.id),
            selection.catalogue(),
        );
        // If other devices share a model's ids, the user's choice of model replaces the product string check.
        let vouched = selection.model.filter(|model| {
            model
                .ids
                .iter()
                .any(|own| Some(own.id) == id && own.product.is_some())
        });
        if let Some(model) = selection.forced(device.address) {
            self.set_model(
                device,
                model,
                if selection.is_sequence {
                    Basis::Sequence
                } else {
                    Basis::Flag
                },
                selection,
            );
        } else if device.address.is_default() {
            self.give_up(device, selection);
        } else if let Some(model) = device
            .stated_ids
            .and_then(|stated_ids| catalogue.by_stated_ids(stated_ids, device.product.as_deref()))
        {
            self.set_model(device, model, Basis::Descriptor, selection);
        } else if let Some(model) = vouched {
            self.set_model(device, model, Basis::Flag, selection);
        } else if id.is_none_or(|id| catalogue.models().any(|model| model.has_id(id))) {
            self.kind = DeviceKind::Undecided;
            self.is_selected = selection.includes(device.address, None);
            self.evidence = Some(Box::new(Evidence::new(catalogue, id)));
            self.interpreter = None;
        } else {
            self.give_up(device, selection);
        }
    }

    pub fn set_model(
        &mut self,
        device: &Device,
        model: &'static Model,
        basis: Basis,
        selection: Selection,
    ) {
        let model = selection
            .model
            .filter(|asked| asked.is_tableless())
            .unwrap_or(model);
        // Keep the existing interpreter: it knows whether start-up has ended, and how a raw model has grown.
        let under_way = self
            .interpreter
            .take()
            .filter(|interpreter| interpreter.model().has_name_of(model));
        let model = under_way.as_ref().map_or(model, Interpreter::model);
        let controller = Controller {
            id: device.id,
            address: device.address,
            model,
            basis,
        };
        self.interpreter = Some(under_way.unwrap_or_else(|| controller.interpreter()));
        self.kind = DeviceKind::Controller(controller);
        self.is_selected = selection.includes(device.address, Some(model));
        self.evidence = None;
        self.pass_on_hid_descriptors(device);
    }

    fn pass_on_hid_descriptors(&mut self, device: &Device) {
        if let Some(interpreter) = &mut self.interpreter {
            interpreter.learn(&device.hid);
        }
    }

    /// Decides that no model fits.
    pub fn give_up(&mut self, device: &Device, selection: Selection) {
        let is_unknown_product = !device.address.is_default()
            && device
                .stated_ids
                .is_some_and(|stated_ids| TaitoProduct::may_be_controller(stated_ids.id));
        if is_unknown_product && (selection.unknown_as_raw || selection.is_tableless()) {
            return self.set_model(device, Model::raw(), Basis::Descriptor, selection);
        }
        self.kind = if is_unknown_product {
            DeviceKind::UnknownProduct
        } else {
            DeviceKind::Other
        };
        self.is_selected = selection.includes(device.address, None);
        self.evidence = None;
        self.interpreter = None;
    }
}
