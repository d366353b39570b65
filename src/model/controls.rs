//! Inputs by name, as the driver of a train sets them.

use smallvec::SmallVec;

use super::{Carrier, Channel, ChannelSet, Model, Payload, Setting, Stream};
use crate::usb::Endpoint;

/// Turns settings into reports. A channel that is never set stays at rest.
pub(crate) struct Controls {
    reports: Vec<Report>,
    /// The channels of the report that is sent when nothing is touched.
    main: ChannelSet,
}

struct Report {
    stream: &'static Stream,
    endpoint: Endpoint,
    payload: Payload,
}

impl Controls {
    pub fn new(model: &Model) -> Self {
        let at_rest = |(stream, endpoint): (&'static Stream, Endpoint)| Report {
            stream,
            endpoint,
            payload: stream.compose(Channel::rest_raw),
        };
        Self {
            reports: model.report_streams().map(at_rest).collect(),
            main: model.reports().map(Stream::all).unwrap_or_default(),
        }
    }

    /// Applies settings that belong together, and returns each report that has one of them.
    pub fn update(&mut self, settings: &[Setting]) -> impl Iterator<Item = (Endpoint, &[u8])> {
        // Where channels share their bits, the one with the most levels is the most exact. It is
        // written last, and so decides.
        let mut in_order = SmallVec::<[Setting; 8]>::from_slice(settings);
        in_order.sort_by_key(|setting| setting.channel.top());
        for setting in in_order {
            let has_it =
                |report: &&mut Report| report.stream.all().contains(setting.channel.index());
            if let Some(report) = self.reports.iter_mut().find(has_it) {
                report.set(setting);
            }
        }
        let touched = match settings {
            [] => self.main,
            _ => Setting::channels(settings),
        };
        let reports = self.reports.iter();
        reports
            .filter(move |report| !(report.stream.all() & touched).is_empty())
            .map(|report| (report.endpoint, report.payload.data(report.stream.length())))
    }
}

impl Report {
    /// An analogue handle that is in the named zone already stays where it is.
    fn set(&mut self, Setting { channel, raw }: Setting) {
        let names_only_zone = channel.raw_at(channel.level(raw)) == Some(raw);
        let is_in_zone = channel.is_same_zone(channel.raw(&self.payload), raw);
        if !(names_only_zone && is_in_zone) {
            channel.place.write(&mut self.payload, raw);
        }
    }
}

impl Model {
    /// The streams that arrive on an endpoint, each with that endpoint.
    fn report_streams(&self) -> impl Iterator<Item = (&'static Stream, Endpoint)> + use<> {
        self.streams
            .iter()
            .filter_map(|stream| match stream.carrier {
                Carrier::Endpoint(endpoint) if stream.carrier.is_input_endpoint() => {
                    Some((stream, endpoint))
                }
                _ => None,
            })
    }

    /// The inputs that a report carries.
    pub(super) fn reported(&self) -> ChannelSet {
        let streams = self.report_streams();
        streams.fold(ChannelSet::EMPTY, |set, (stream, _)| set | stream.all())
    }
}
