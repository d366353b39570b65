//! What has been decided about one device, and how its transfers are read.

use super::evidence::{Evidence, MoreTraffic};
use super::tally::Tally;
use super::{Basis, Controller, Device, DeviceKind, DeviceSummary, Selection};
use crate::model::{Interpreter, Meaning, Model, TaitoProduct};
use crate::usb::{Frame, Setup, StatedIds, Status, UsbTransfer};

/// A [`DeviceKind`], together with what it takes to go on reading a device of that kind.
enum Judgement {
    Undecided(Evidence),
    Controller(Controller, Box<Interpreter>),
    UnknownProduct,
    Other,
}

/// One device's judgement, and what has been learnt under it.
pub(super) struct JudgedDevice {
    judgement: Judgement,
    pub is_selected: bool,
    tally: Tally,
    was_mistaken: bool,
    /// The models that still fitted when the capture ended without proof of any of them.
    unproved_models: Vec<&'static Model>,
    /// The ids that the judgement went by. A change in them has the device judged again.
    judged_ids: Option<StatedIds>,
    /// The product string that the judgement went by.
    judged_product: Option<String>,
}

impl JudgedDevice {
    pub fn new(device: &Device, selection: Selection) -> Self {
        let mut judged = Self {
            judgement: Judgement::Other,
            is_selected: false,
            tally: Tally::default(),
            was_mistaken: false,
            unproved_models: Vec::new(),
            judged_ids: None,
            judged_product: None,
        };
        judged.judge(device, selection);
        judged
    }

    pub fn kind(&self) -> DeviceKind {
        match self.judgement {
            Judgement::Undecided(_) => DeviceKind::Undecided,
            Judgement::Controller(controller, _) => DeviceKind::Controller(controller),
            Judgement::UnknownProduct => DeviceKind::UnknownProduct,
            Judgement::Other => DeviceKind::Other,
        }
    }

    pub fn is_decided(&self) -> bool {
        !matches!(self.judgement, Judgement::Undecided(_))
    }

    /// Whether the device's traffic so far could have come from this model.
    pub fn could_be(&self, model: &Model, device: &Device) -> bool {
        match &self.judgement {
            Judgement::Controller(controller, _) => {
                controller.model.has_name_of(model) || controller.basis == Basis::Flag
            }
            Judgement::Undecided(evidence) => !device.has_bulk_data && evidence.allows(model),
            Judgement::UnknownProduct | Judgement::Other => false,
        }
    }

    pub fn summary<'a>(&'a self, device: &'a Device) -> DeviceSummary<'a> {
        let likely = match &self.judgement {
            _ if device.has_bulk_data => Vec::new(),
            Judgement::Undecided(evidence) => evidence.likely(),
            _ => self.unproved_models.clone(),
        };
        DeviceSummary {
            device,
            kind: self.kind(),
            is_selected: self.is_selected,
            likely,
            tally: &self.tally,
            was_mistaken: self.was_mistaken,
        }
    }

    /// Gives a transfer its meaning, and counts it.
    pub fn interpret(&mut self, transfer: &UsbTransfer<'_>) -> Meaning {
        let Judgement::Controller(controller, interpreter) = &mut self.judgement else {
            return Meaning::Routine;
        };
        let meaning = interpreter.read(transfer);
        // A tableless model may have gained channels with this transfer.
        controller.model = interpreter.model();
        self.tally.count(transfer, meaning);
        meaning
    }

    /// Counts the failure of an OUT transfer that was interpreted before its status was known.
    pub fn count_refusal(&mut self, setup: Option<Setup>, status: Status, frame: Frame) {
        let Judgement::Controller(Controller { model, .. }, _) = self.judgement else {
            return;
        };
        let with_any_report_id = |_: &_| true;
        let is_output =
            setup.is_none_or(|setup| model.stream_meant_by(setup, with_any_report_id).is_some());
        if is_output {
            self.tally.count_outcome(status, frame);
        }
    }

    /// Adds a transfer to the evidence about an undecided device, and gives up once no model fits.
    pub fn weigh(&mut self, transfer: &UsbTransfer<'_>, device: &Device, selection: Selection) {
        let Judgement::Undecided(evidence) = &mut self.judgement else {
            return;
        };
        evidence.weigh(transfer);
        if evidence.is_hopeless() || device.has_bulk_data || device.is_hub {
            self.give_up(device, selection);
        }
    }

    /// Decides an undecided device by its traffic, if that is enough or if no more will come.
    pub fn conclude(&mut self, device: &Device, selection: Selection, more: MoreTraffic) {
        let Judgement::Undecided(evidence) = &self.judgement else {
            return;
        };
        if !device.has_bulk_data
            && let Some((model, basis)) = evidence.conclusion(selection.model, more)
        {
            self.set_model(device, model, basis, selection);
        } else if more == MoreTraffic::WillNotCome {
            self.unproved_models = evidence.likely();
            self.give_up(device, selection);
        }
    }

    /// Judges the device again if its ids or its product string have changed.
    pub fn rejudge(&mut self, device: &Device, selection: Selection) {
        if self.judged_ids != device.stated_ids || self.judged_product != device.product {
            let was_decoded = self.tally.reports + self.tally.outputs > 0;
            self.judge(device, selection);
            self.was_mistaken |= was_decoded && self.kind().controller().is_none();
        }
        if let Judgement::Controller(_, interpreter) = &mut self.judgement {
            interpreter.learn(&device.hid);
        }
    }

    /// Judges the device by the user's flags and by its descriptor.
    fn judge(&mut self, device: &Device, selection: Selection) {
        self.judged_ids = device.stated_ids;
        self.judged_product.clone_from(&device.product);

        let catalogue = selection.catalogue();
        let id = device.stated_ids.map(|stated| stated.id);
        let described = device
            .stated_ids
            .and_then(|stated| catalogue.by_stated_ids(stated, device.product.as_deref()));
        // Where other devices share a model's ids, the user's choice stands in for the product
        // string.
        let vouched_for = selection.model.filter(|model| {
            let mut own_ids = model.ids.iter();
            own_ids.any(|own| Some(own.id) == id && own.product.is_some())
        });
        let may_be_a_model = id.is_none_or(|id| catalogue.models().any(|model| model.has_id(id)));

        if let Some(model) = selection.forced(device.address) {
            let basis = if selection.sequence_of.is_some() {
                Basis::Sequence
            } else {
                Basis::Flag
            };
            self.set_model(device, model, basis, selection);
        } else if device.address.is_default() {
            self.give_up(device, selection);
        } else if let Some(model) = described {
            self.set_model(device, model, Basis::Descriptor, selection);
        } else if let Some(model) = vouched_for {
            self.set_model(device, model, Basis::Flag, selection);
        } else if may_be_a_model {
            self.judgement = Judgement::Undecided(Evidence::new(catalogue, id));
            self.is_selected = selection.includes(device.address, None);
        } else {
            self.give_up(device, selection);
        }
    }

    fn set_model(
        &mut self,
        device: &Device,
        model: &'static Model,
        basis: Basis,
        selection: Selection,
    ) {
        let model = match selection.model {
            Some(asked) if asked.is_tableless() => asked,
            _ => model,
        };
        let mut controller = Controller {
            id: device.id,
            address: device.address,
            model,
            basis,
        };
        let mut interpreter = match std::mem::replace(&mut self.judgement, Judgement::Other) {
            // The earlier interpreter knows whether start-up has ended, and how a model has grown.
            Judgement::Controller(_, earlier) if earlier.model().has_name_of(model) => earlier,
            _ => Box::new(controller.interpreter()),
        };
        controller.model = interpreter.model();
        interpreter.learn(&device.hid);
        self.is_selected = selection.includes(device.address, Some(controller.model));
        self.judgement = Judgement::Controller(controller, interpreter);
    }

    /// Decides that no model's table fits.
    fn give_up(&mut self, device: &Device, selection: Selection) {
        let has_taitos_ids = device
            .stated_ids
            .is_some_and(|stated| TaitoProduct::may_be_controller(stated.id));
        let is_unknown_product = has_taitos_ids && !device.address.is_default();
        if is_unknown_product && (selection.unknown_as_raw || selection.is_tableless()) {
            return self.set_model(device, Model::raw(), Basis::Descriptor, selection);
        }
        self.judgement = if is_unknown_product {
            Judgement::UnknownProduct
        } else {
            Judgement::Other
        };
        self.is_selected = selection.includes(device.address, None);
    }
}
