//! Decides each device's identification: by the user's flags, then its descriptor, then its traffic.

use super::evidence::Evidence;
use super::tally::Tally;
use super::{Basis, Controller, Identification, Listing, Selection};
use crate::model::{Interpreter, Meaning, Model, Resemblance, TAITO};
use crate::usb::{Device, DeviceId, Devices, Flow, Identity, Outcome, Transfer, TransferKind};

pub(super) struct DeviceRecord {
    pub identification: Identification,
    pub is_selected: bool,
    /// The identity that the device was judged by.
    identity: Option<Identity>,
    evidence: Option<Box<Evidence>>,
    interpreter: Option<Interpreter>,
    tally: Tally,
    was_mistaken: bool,
}

pub(super) struct Identifier {
    selection: Selection,
    entries: Vec<DeviceRecord>,
}

impl Identifier {
    pub fn new(selection: Selection) -> Self {
        Self { selection, entries: Vec::new() }
    }

    #[inline(always)]
    pub fn entry(&mut self, id: DeviceId) -> &mut DeviceRecord {
        &mut self.entries[id.index()]
    }

    /// Takes in what a transfer shows about its device, and returns whether that is still open.
    #[inline(always)]
    pub fn observe(&mut self, transfer: &Transfer<'_>, devices: &Devices) -> bool {
        let id = transfer.tag.device;
        let is_decided = self.entries.get(id.index()).is_some_and(|entry| entry.evidence.is_none());
        // Only a control read can bring a descriptor, which may overturn a decision.
        let may_overturn = transfer.head.kind == TransferKind::Control && transfer.flow() == Flow::In;
        (may_overturn || !is_decided) && self.weigh(transfer, &devices[id], devices)
    }

    fn weigh(&mut self, transfer: &Transfer<'_>, device: &Device, devices: &Devices) -> bool {
        self.enrol(devices);
        self.rejudge(device);
        let entry = &mut self.entries[device.id.index()];
        if let Some(evidence) = &mut entry.evidence {
            evidence.weigh(transfer);
            if evidence.is_hopeless() || device.streams || device.is_hub {
                entry.give_up(device, self.selection);
            }
        }
        entry.identification == Identification::Undecided
    }

    /// Decides by the traffic so far, if that is enough. If it is all that there will be, decides
    /// either way. Returns whether the device is decided.
    pub fn conclude(&mut self, device: &Device, is_final: bool) -> bool {
        let entry = &mut self.entries[device.id.index()];
        if entry.identification == Identification::Undecided {
            let evidence = entry.evidence.as_ref().filter(|_| !device.streams);
            if let Some((model, basis)) =
                evidence.and_then(|evidence| evidence.conclusion(self.selection.model, is_final))
            {
                entry.appoint(device, model, basis, self.selection);
            } else if is_final {
                let evidence = entry.evidence.take();
                entry.give_up(device, self.selection);
                entry.evidence = evidence;
            }
        }
        entry.identification != Identification::Undecided
    }

    /// Brings every device up to date, those that made no transfer included.
    pub fn refresh(&mut self, devices: &Devices) {
        self.enrol(devices);
        devices.all().iter().for_each(|device| self.rejudge(device));
    }

    pub fn is_newcomer(&self, device: &Device, identity: Identity) -> bool {
        let Some(entry) = self.entries.get(device.id.index()) else { return device.streams };
        let fits = |model: &Model| match (entry.identification, &entry.evidence) {
            (Identification::Controller(controller), _) => {
                controller.model == model || controller.basis == Basis::Flag
            }
            (_, evidence) => {
                !device.streams && evidence.as_ref().is_some_and(|evidence| evidence.allows(model))
            }
        };
        match Model::by_identity(identity) {
            Some(model) => !fits(model),
            // A look-alike that was there all along, unless something was just unplugged.
            None => device.last_read_failed && Model::all().iter().any(|model| fits(model)),
        }
    }

    pub fn listings<'a>(&'a self, devices: &'a Devices) -> Vec<Listing<'a>> {
        // A device at address 0 is listed only if the capture shows no more of it.
        let is_listed = |device: &Device| {
            !device.address.is_default() || (device.identity.is_some() && !device.was_addressed)
        };
        let listing = |(device, entry): (&'a Device, &'a DeviceRecord)| Listing {
            device,
            identification: entry.identification,
            is_selected: entry.is_selected,
            likely: entry
                .evidence
                .as_ref()
                .filter(|_| !device.streams)
                .map(|evidence| evidence.likely())
                .unwrap_or_default(),
            tally: &entry.tally,
            was_mistaken: entry.was_mistaken,
        };
        devices.all().iter().zip(&self.entries).filter(|(device, _)| is_listed(device)).map(listing).collect()
    }

    fn enrol(&mut self, devices: &Devices) {
        for device in &devices.all()[self.entries.len()..] {
            let mut entry = DeviceRecord {
                identification: Identification::Other,
                is_selected: false,
                identity: None,
                evidence: None,
                interpreter: None,
                tally: Tally::default(),
                was_mistaken: false,
            };
            entry.judge(device, self.selection);
            self.entries.push(entry);
        }
    }

    fn rejudge(&mut self, device: &Device) {
        let entry = &mut self.entries[device.id.index()];
        if entry.identity != device.identity {
            let was_decoded = entry.tally.reports + entry.tally.outputs > 0;
            entry.judge(device, self.selection);
            entry.was_mistaken = was_decoded && entry.identification.controller().is_none();
        }
    }
}

impl DeviceRecord {
    #[inline(always)]
    pub fn interpret(&mut self, transfer: &Transfer<'_>) -> Meaning {
        let Some(interpreter) = &mut self.interpreter else { return Meaning::Routine };
        let meaning = interpreter.read(transfer);
        self.tally.count(transfer, meaning);
        meaning
    }

    /// Counts the end of a transfer that was interpreted before it had one.
    pub fn count_outcome(&mut self, outcome: &Outcome<'_>) {
        if let (Identification::Controller(controller), Some(setup)) =
            (self.identification, outcome.head.setup)
            && controller.model.resemblance(setup) == Resemblance::Same
        {
            self.tally.count_outcome(outcome.status, outcome.head.stamp.frame);
        }
    }

    fn judge(&mut self, device: &Device, selection: Selection) {
        self.identity = device.identity;
        let id = device.identity.map(|identity| identity.id);
        if let Some(model) = selection.forced(device.address) {
            self.appoint(device, model, Basis::Flag, selection);
        } else if device.address.is_default() {
            self.give_up(device, selection);
        } else if let Some(model) = device.identity.and_then(Model::by_identity) {
            self.appoint(device, model, Basis::Descriptor, selection);
        } else if id.is_none_or(|id| Model::all().iter().any(|model| model.id == id)) {
            self.identification = Identification::Undecided;
            self.is_selected = selection.includes(device.address, None);
            self.evidence = Some(Box::new(Evidence::new(id)));
        } else {
            self.give_up(device, selection);
        }
    }

    fn appoint(&mut self, device: &Device, model: &'static Model, basis: Basis, selection: Selection) {
        let controller = Controller { id: device.id, address: device.address, model, basis };
        self.identification = Identification::Controller(controller);
        self.is_selected = selection.includes(device.address, Some(model));
        self.evidence = None;
        if self.interpreter.as_ref().is_none_or(|interpreter| interpreter.model() != model) {
            self.interpreter = Some(controller.interpreter());
        }
    }

    fn give_up(&mut self, device: &Device, selection: Selection) {
        let is_taito = device.identity.is_some_and(|identity| identity.id.vendor == TAITO);
        self.identification = if is_taito && !device.address.is_default() {
            Identification::UnknownProduct
        } else {
            Identification::Other
        };
        self.is_selected = selection.includes(device.address, None);
        self.evidence = None;
        self.interpreter = None;
    }
}
