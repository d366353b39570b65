//! The `hid` model: the channels that a device's report descriptors declare, and raw ones for the
//! other bits.
//!
//! The model grows as the [`raw`](super::raw) model does, by a stream for each kind of report that
//! the capture shows.

use foldhash::HashSet;

use super::growth::{Growth, NewChannel, Tableless};
use super::{
    Carrier, Channel, DeclaredControl, MAX_CHANNELS, MAX_PAYLOAD_BYTES, Model, Payload, Place,
    ReportLayout, raw,
};
use crate::usb::{Endpoint, HidInterfaces, ReportKind, ReportRequest};

static EMPTY: Model = Model::without_table(Tableless::Hid, "hid", "HID device");

impl Model {
    /// The `hid` model before it has met any traffic.
    pub(crate) fn hid() -> &'static Self {
        &EMPTY
    }
}

/// Adds streams to one device's `hid` model.
#[derive(Clone, Debug)]
pub(super) struct HidModelBuilder {
    interfaces: HidInterfaces,
    layouts: Vec<ReportLayout>,
    /// The streams that the limits left no room for. Trying again would only take time.
    refused: HashSet<StreamKey>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct StreamKey {
    carrier_name: String,
    report_id: Option<u8>,
}

impl HidModelBuilder {
    pub fn new(interfaces: &HidInterfaces) -> Self {
        Self {
            interfaces: interfaces.clone(),
            layouts: ReportLayout::all_of(interfaces),
            refused: HashSet::default(),
        }
    }

    pub fn is_up_to_date(&self, interfaces: &HidInterfaces) -> bool {
        self.interfaces.revision() == interfaces.revision()
    }

    /// A model that has channels for this payload, as far as the limits allow.
    pub fn covering(
        &mut self,
        model: &'static Model,
        carrier: Carrier,
        data: &[u8],
    ) -> &'static Model {
        let data = &data[..data.len().min(MAX_PAYLOAD_BYTES)];
        let (known, report_id) = match carrier {
            Carrier::Endpoint(endpoint) => match model.stream(carrier, data) {
                Some(known) => (Some(known), known.report_id),
                None if self.declares_report_ids(endpoint) => (None, data.first().copied()),
                None => (None, None),
            },
            Carrier::Request(setup) if setup.is_hid_routine() => return model,
            Carrier::Request(setup) => {
                let requested_id = ReportRequest::of(setup).and_then(|request| request.id);
                let report_id = requested_id.filter(|id| data.first() == Some(id));
                (model.stream_with_id(carrier, report_id), report_id)
            }
        };
        if known.is_some_and(|known| known.covers(data)) || model.is_full() {
            return model;
        }
        let key = StreamKey {
            carrier_name: carrier.to_string(),
            report_id,
        };
        if self.refused.contains(&key) {
            return model;
        }
        let growth = self.growth(model, carrier, report_id, data);
        if let Some(grown) = model.grown(growth) {
            return grown;
        }
        // A payload without data gives no channel either, but the stream's next payload may, so the
        // stream is not refused.
        if !data.is_empty() {
            self.refused.insert(key);
        }
        model
    }

    fn declares_report_ids(&self, endpoint: Endpoint) -> bool {
        let Some(interface) = self.interfaces.of_endpoint(endpoint) else {
            return false;
        };
        let reports = interface.reports.as_deref().unwrap_or_default();
        reports.iter().any(|report| report.id.is_some())
    }

    /// The channels that a model lacks for this payload: the named controls if the stream is new,
    /// and raw channels for the bits that the controls leave.
    fn growth(
        &self,
        model: &Model,
        carrier: Carrier,
        report_id: Option<u8>,
        data: &[u8],
    ) -> Growth {
        let known = model.stream_with_id(carrier, report_id);
        let layouts = self.layouts_on(carrier);
        let layout = layouts.iter().find(|layout| layout.id == report_id);
        let named: Vec<_> = layout
            .iter()
            .flat_map(|layout| layout.named_controls())
            .collect();
        let controls: Vec<_> = named.iter().map(|(_, control)| *control).collect();

        let mut added = Vec::new();
        if known.is_none() {
            for &(name, control) in named.iter().take(MAX_CHANNELS) {
                added.push(NewChannel {
                    name: name.to_owned(),
                    kind: Some(control.kind),
                    place: control.place,
                });
            }
        }

        let named_length = controls
            .last()
            .map_or(0, |control| control.bits.end.div_ceil(8) as usize);
        // Many reports end in zeros, which get channels only when they change, unless they are
        // declared beside controls.
        let declared_length = match layout {
            Some(layout) if !controls.is_empty() => layout.length,
            _ => 1,
        };
        let length = declared_length
            .min(data.len())
            .max(named_length)
            .max(raw::length_without_zeros(data));

        let is_only_report = layouts.len() == 1 && layout.is_some();
        let prefix = match report_id {
            Some(id) if !is_only_report => format!("{carrier}_id{id:02x}"),
            _ => carrier.to_string(),
        };
        let ignored = bytes_of_wide_controls(&controls);
        let taken = taken_bits(&controls, &ignored, report_id);
        let raw_channels = raw::missing_channels(carrier, &prefix, known, length, &taken);
        added.extend(raw_channels.take(self.room_for_raw_channels(model)));
        Growth {
            carrier,
            report_id,
            added,
            shortest: named_length as u32,
            ignored,
        }
    }

    /// The reports that the descriptor declares for an endpoint.
    fn layouts_on(&self, carrier: Carrier) -> Vec<&ReportLayout> {
        let Carrier::Endpoint(endpoint) = carrier else {
            return Vec::new();
        };
        let Some(interface) = self.interfaces.of_endpoint(endpoint) else {
            return Vec::new();
        };
        let kind = ReportKind::on_endpoint(endpoint);
        self.layouts
            .iter()
            .filter(|layout| layout.interface == interface.number && layout.kind == kind)
            .collect()
    }

    /// How many more raw channels a model may have. Raw channels must leave room for the named
    /// controls, whose report may be the last to come.
    fn room_for_raw_channels(&self, model: &Model) -> usize {
        let named_controls = self.layouts.iter().flat_map(ReportLayout::named_controls);
        let reserved = named_controls.take(MAX_CHANNELS / 2).count();
        let is_raw = |channel: &&Channel| Model::is_raw_channel(channel.name());
        let used = model.channels().iter().filter(is_raw).count();
        (MAX_CHANNELS - reserved).saturating_sub(used)
    }
}

/// All bits of the controls that are wider than a channel. The bits above the channel's 16 are
/// zeros or repeat the sign, so they need no raw channel.
fn bytes_of_wide_controls(controls: &[&DeclaredControl]) -> Vec<Place> {
    controls
        .iter()
        .filter(|control| control.bits.len() > 16)
        .flat_map(|control| control.bytes())
        .collect()
}

/// A payload in which the bits that get no raw channel are set.
fn taken_bits(controls: &[&DeclaredControl], ignored: &[Place], report_id: Option<u8>) -> Payload {
    let mut taken = Payload::ZEROS;
    for control in controls {
        control.place.write(&mut taken, u16::MAX);
    }
    for place in ignored {
        place.write(&mut taken, u16::MAX);
    }
    if report_id.is_some() {
        Place::REPORT_ID.write(&mut taken, u16::MAX);
    }
    taken
}
