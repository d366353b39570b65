//! The `hid` model: the channels that a device's report descriptors declare, and raw ones for the other bits.
//!
//! It grows as the [`raw`](super::raw) model does, by a stream for each kind of report that the capture shows.

use foldhash::HashSet;

use super::growth::{Growth, NewChannel};
use super::{Carrier, MAX_CHANNELS, MAX_PAYLOAD_BYTES, Model, Payload, Place, ReportLayout, raw};
use crate::usb::{HidInterfaces, ReportKind, ReportRequest};

static EMPTY: Model = Model::without_table("hid", "HID device", true);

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
    /// The streams that the limits left no room for, by name and report id. Trying again would only take time.
    refused: HashSet<(String, Option<u8>)>,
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
        let (known, id) = match carrier {
            Carrier::Endpoint(endpoint) => match model.stream(carrier, data) {
                Some(known) => (Some(known), known.report_id),
                None => {
                    let reports = self
                        .interfaces
                        .of_endpoint(endpoint)
                        .and_then(|own| own.reports.as_deref().ok());
                    let has_ids = reports
                        .unwrap_or_default()
                        .iter()
                        .any(|report| report.id.is_some());
                    (None, data.first().copied().filter(|_| has_ids))
                }
            },
            Carrier::Request(setup) if setup.is_hid_routine() => return model,
            Carrier::Request(setup) => {
                let id = ReportRequest::of(setup)
                    .and_then(|request| request.id)
                    .filter(|id| data.first() == Some(id));
                (model.stream_with_id(carrier, id), id)
            }
        };
        if known.is_some_and(|known| known.covers(data)) || model.is_full() {
            return model;
        }
        let stream = (carrier.to_string(), id);
        let grown = (!self.refused.contains(&stream))
            .then(|| self.grown(model, carrier, id, data))
            .flatten();
        // A payload without data gives no channel either, but the next one may.
        if grown.is_none() && !data.is_empty() {
            self.refused.insert(stream);
        }
        grown.unwrap_or(model)
    }

    fn grown(
        &self,
        model: &'static Model,
        carrier: Carrier,
        id: Option<u8>,
        data: &[u8],
    ) -> Option<&'static Model> {
        let (known, siblings) = (model.stream_with_id(carrier, id), self.layouts_on(carrier));
        let layout = siblings.iter().find(|layout| layout.id == id);
        let named: Vec<_> = layout
            .iter()
            .flat_map(|layout| layout.named_controls())
            .collect();
        let mut added = Vec::new();
        if known.is_none() {
            added.extend(
                named
                    .iter()
                    .take(MAX_CHANNELS)
                    .map(|(name, control)| NewChannel {
                        name: (*name).to_owned(),
                        kind: Some(control.kind),
                        place: control.place,
                    }),
            );
        }

        let mut taken = Payload::ZEROS;
        let sign_bits: Vec<_> = named
            .iter()
            .filter(|(_, control)| control.bits.len() > 16)
            .flat_map(|(_, control)| control.bytes())
            .collect();
        let places = named
            .iter()
            .map(|(_, control)| control.place)
            .chain(sign_bits.iter().copied());
        for place in places.chain(id.map(|_| Place::byte(0))) {
            place.write(&mut taken, u16::MAX);
        }
        let named_length = named
            .last()
            .map_or(0, |(_, control)| control.bits.end.div_ceil(8) as usize);
        // Many reports end in zeros, which get channels only when they change, unless they are declared beside controls.
        let declared_length = layout
            .filter(|_| !named.is_empty())
            .map_or(1, |layout| layout.length);
        let length = declared_length
            .min(data.len())
            .max(named_length)
            .max(raw::length_without_zeros(data));

        let is_only_report = siblings.len() == 1 && layout.is_some();
        let prefix = id
            .filter(|_| !is_only_report)
            .map_or(carrier.to_string(), |id| format!("{carrier}_id{id:02x}"));
        let lanes = raw::lanes(carrier, &prefix, known, length, &taken);
        added.extend(lanes.take(self.room_for_lanes(model)));
        model.grown(Growth {
            carrier,
            report_id: id,
            added,
            shortest: named_length as u32,
            ignored: sign_bits,
        })
    }

    /// The reports that the descriptor declares for an endpoint.
    fn layouts_on(&self, carrier: Carrier) -> Vec<&ReportLayout> {
        let Carrier::Endpoint(endpoint) = carrier else {
            return Vec::new();
        };
        let wanted = self
            .interfaces
            .of_endpoint(endpoint)
            .map(|own| (own.number, ReportKind::on_endpoint(endpoint)));
        self.layouts
            .iter()
            .filter(|layout| Some((layout.interface, layout.kind)) == wanted)
            .collect()
    }

    /// Raw channels must leave room for the named controls, whose report may be the last to come.
    fn room_for_lanes(&self, model: &Model) -> usize {
        let named = self
            .layouts
            .iter()
            .flat_map(ReportLayout::named_controls)
            .take(MAX_CHANNELS / 2)
            .count();
        let lanes = model
            .channels()
            .iter()
            .filter(|channel| Model::is_raw_channel(channel.name()))
            .count();
        (MAX_CHANNELS - named).saturating_sub(lanes)
    }
}
